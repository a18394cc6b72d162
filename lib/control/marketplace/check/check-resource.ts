import { randomUUID } from "node:crypto";
import { z } from "zod";
import { randomLabel } from "@/lib/control/base/ids";
import { isSuccess } from "@/lib/control/cdn/deliveries/send";
import type { Exchange } from "../client/call-provider";
import { CALLS } from "../client/calls";
import { jsonText } from "../contract/metadata-schema";
import {
  type Plan,
  type ProviderResource,
  pathIdentifier,
  type Secret,
  usablePlans,
} from "../contract/objects";
import { upsertResource } from "../model/resource";
import { storeSecrets } from "../resources/secrets";
import { inspectPlans, type Sample } from "./check-plans";
import { type CheckRun, unlessMissing, type Verdict, verdict } from "./check-run";

/** A resource that the check has made, and the section of the report that it has. */
export interface Provisioned extends Sample {
  section: string;
  plan: Plan;
  resource: ProviderResource & { secrets: Secret[] };
}

export function provisionCall(run: CheckRun, { product, metadata }: Sample, plan: Plan) {
  const name = `check-${randomLabel(8)}`;
  const body = { productId: product.slug, name, metadata, billingPlanId: plan.id };
  return CALLS.provisionResource(run.installation.id, body);
}

const withId = jsonText(z.object({ id: pathIdentifier }));

/** Records for the clean-up any resource that a provisioning call may have made, even if the call failed. */
export function noteLeftover(run: CheckRun, result: Exchange<unknown> | undefined): void {
  if (!result) return;
  const { status, text } = result;
  const id = isSuccess(status) ? withId.safeParse(text).data?.id : undefined;
  if (id) run.leftovers.add(id);
  else run.lostResource ||= status === null || isSuccess(status);
}

/** How a resource differs from what the provider was asked for, wherever it returns one. */
function resourceRemarks(run: CheckRun, { product }: Sample, resource: ProviderResource) {
  const { productId, billingPlan, status } = resource;
  return {
    fail: [
      !billingPlan &&
        !run.installation.integration.installationBilling &&
        "`billingPlan`: required, unless the integration bills whole installations.",
    ],
    warn: [
      productId !== product.slug && `\`productId\` is "${productId}", not "${product.slug}".`,
      status === "error" && 'Its `status` is "error".',
    ],
  };
}

/** Provisions a resource, and asks again as the platform does when the first answer is lost. */
export async function checkProvisioning(
  run: CheckRun,
  sample: Sample,
  plan: Plan,
): Promise<Provisioned | undefined> {
  const section = `${sample.product.name} on ${plan.name}`;
  const call = provisionCall(run, sample, plan);
  const request = { section, call, idempotencyKey: randomUUID() };
  const known = new Set(run.leftovers);
  const first = await run.step({
    ...request,
    rule: "resource.create",
    title: "Provisions a resource",
    inspect(resource) {
      const { fail, warn } = resourceRemarks(run, sample, resource);
      const planId = resource.billingPlan?.id ?? plan.id;
      return verdict({
        fail: [
          ...fail,
          known.has(resource.id) && `\`id\`: "${resource.id}" is another resource's.`,
        ],
        warn: [...warn, planId !== plan.id && `It is on the plan "${planId}", not "${plan.id}".`],
      });
    },
  });
  noteLeftover(run, first);
  if (!first?.ok) return undefined;
  const resource = first.answer;
  await run.store(async (locked) => {
    const key = { partnerId: resource.id, productId: sample.product.id };
    const report = { ...resource, billingPlan: resource.billingPlan ?? plan };
    await storeSecrets(locked, await upsertResource(locked, key, report), resource);
  });

  const again = await run.step({
    ...request,
    rule: "resource.repeat",
    title: "Provisions once for a repeated Idempotency-Key",
    note: "repeated",
    judge: (status) =>
      status === 409
        ? verdict({ warn: ["It answered 409, so a team whose first answer was lost gets none."] })
        : undefined,
    inspect: ({ id }) =>
      verdict({
        fail: [id !== resource.id && `The same key made "${resource.id}" and then "${id}".`],
      }),
  });
  noteLeftover(run, again);
  return { ...sample, section, plan, resource };
}

function inspectResource(
  run: CheckRun,
  made: Provisioned,
  answer: ProviderResource,
  warning?: string,
) {
  const { fail, warn } = resourceRemarks(run, made, answer);
  const { id } = made.resource;
  return verdict({
    fail: [answer.id !== id && `\`id\` is "${answer.id}", not "${id}".`, ...fail],
    warn: [...warn, warning],
  });
}

/** Judges the status of a read of a resource that the provider should no longer have. */
export function judgeAbsence(status: number): Verdict | undefined {
  if (isSuccess(status)) return undefined;
  const expected = [403, 404, 410].includes(status);
  return verdict({ warn: [!expected && `It answered ${status}, where 403 or 404 is expected.`] });
}

async function checkChanges(run: CheckRun, made: Provisioned): Promise<void> {
  const { section, resource, product, metadata } = made;
  const { id } = run.installation;
  const name = `check-${randomLabel(8)}`;
  await run.ask({
    rule: "resource.update",
    section,
    title: "Renames it",
    call: CALLS.updateResource(id, resource.id, { name }),
    inspect: (answer) =>
      inspectResource(run, made, answer, answer.name === name ? undefined : "It kept its name."),
  });
  const offered = await run.ask({
    rule: "plans.resource",
    section,
    title: "Lists the plans that it can move to",
    call: CALLS.listResourcePlans(id, resource.id, metadata),
    inspect: ({ plans }) => inspectPlans(run, plans),
  });
  const other = usablePlans(offered?.plans).find(
    (plan) => plan.id !== made.plan.id && plan.scope === "resource",
  );
  if (!other) return;
  const moved = await run.ask({
    rule: "resource.change-plan",
    section,
    title: `Moves it to ${other.name}`,
    call: CALLS.updateResource(id, resource.id, { billingPlanId: other.id }),
    inspect(answer) {
      const waits = answer.billingPlan?.id === other.id || other.effectiveDate;
      return inspectResource(run, made, answer, waits ? undefined : "It kept its plan.");
    },
  });
  const key = { partnerId: resource.id, productId: product.id };
  if (moved) await run.store((locked) => upsertResource(locked, key, moved));
}

/** Reads a resource back, and changes it in every way that a team can. */
export async function checkResource(run: CheckRun, made: Provisioned): Promise<void> {
  const { section, resource } = made;
  const { id } = run.installation;
  await run.ask({
    rule: "resource.read",
    section,
    title: "Returns it",
    call: CALLS.getResource(id, resource.id),
    inspect: (answer) => inspectResource(run, made, answer),
  });
  await checkChanges(run, made);
  const old = new Map(resource.secrets.map(({ name, value }) => [name, value]));
  await run.ask({
    rule: "resource.rotate-secrets",
    section,
    title: "Rotates its secrets",
    call: CALLS.rotateSecrets(id, resource.id, { reason: "Contract check" }),
    judge: unlessMissing("rotation"),
    inspect: (answer) =>
      verdict({
        fail: [
          answer.sync &&
            old.size > 0 &&
            answer.secrets.every(({ name, value }) => old.get(name) === value) &&
            "It reported success, and no secret has a new value.",
        ],
      }),
  });
  await run.ask({
    rule: "resource.repl",
    section,
    title: "Answers in its REPL",
    call: CALLS.runRepl(id, resource.id, { input: "help", readOnly: true }),
    // The check does not know the REPL's language, so to refuse the input is to answer.
    judge: (status) => (status === 400 ? verdict({}) : unlessMissing("REPL")(status)),
  });
}
