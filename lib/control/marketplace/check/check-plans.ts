import { dollars } from "../billing/money";
import { CALLS } from "../client/calls";
import type { Metadata } from "../contract/metadata-schema";
import { isFree, type Plan, usablePlans } from "../contract/objects";
import type { Product } from "../model/integration";
import { type CheckRun, type Verdict, verdict } from "./check-run";

/** A product, and the settings with which it is tried. */
export interface Sample {
  product: Product;
  metadata: Metadata;
}

/** One usable plan of each kind, since each takes another path through a provider. The free one is first. */
export function oneOfEachKind(plans: Plan[]): Plan[] {
  const kinds = [
    isFree,
    (plan: Plan) => plan.type === "subscription" && !isFree(plan),
    (plan: Plan) => plan.type === "prepayment",
  ];
  return kinds.flatMap((isKind) => usablePlans(plans).find(isKind) ?? []);
}

export function inspectPlans({ installation }: CheckRun, plans: Plan[]): Verdict {
  const { installationBilling } = installation.integration;
  return verdict({
    fail: plans.flatMap(({ id, minimumAmount: least, maximumAmount: most }, index) => [
      plans.findIndex((plan) => plan.id === id) < index && `Two plans have the id "${id}".`,
      least && most && dollars(least).gt(most) && `"${id}" has a minimum above its maximum.`,
    ]),
    warn: plans.flatMap(({ id, description, scope }) => [
      description === undefined && `"${id}" has no \`description\`, which the contract requires.`,
      scope === "installation" &&
        !installationBilling &&
        `"${id}" has the scope "installation", but the integration bills each resource.`,
    ]),
  });
}

/** The plans of a product as a team sees them before it installs, or after. */
export async function checkProductPlans(
  run: CheckRun,
  { product, metadata }: Sample,
  when: "before" | "after",
): Promise<Plan[] | undefined> {
  const answer = await run.ask({
    rule: when === "before" ? "plans.before-install" : "plans.product",
    section: "Plans",
    title: `Lists the plans of ${product.name} ${when} installation`,
    caller: when === "before" ? { ...run.system, installationId: null } : run.system,
    call: CALLS.listProductPlans(product.slug, metadata),
    inspect: ({ plans }) => inspectPlans(run, plans),
  });
  return answer?.plans;
}
