import { randomUUID } from "node:crypto";
import { z } from "zod";
import { randomLabel } from "@/lib/control/base/ids";
import type { Exchange } from "../client/call-provider";
import { CALLS } from "../client/calls";
import { isSuccess } from "../client/send";
import { type Plan, type ProviderResource, pathIdentifier, type Secret } from "../contract/objects";
import { storeSecrets } from "../resources/secrets";
import { upsertResource } from "../resources/store-resource";
import type { Sample } from "./check-plans";
import { type CheckRun, verdict } from "./check-run";

/** A resource that the check has made, and the section of the report that it has. */
export interface Made extends Sample {
  section: string;
  plan: Plan;
  resource: ProviderResource & { secrets: Secret[] };
}

export function provisionCall(run: CheckRun, { product, metadata }: Sample, plan: Plan) {
  const name = `check-${randomLabel(8)}`;
  const body = { productId: product.slug, name, metadata, billingPlanId: plan.id };
  return CALLS.provisionResource(run.installation.id, body);
}

function idIn(text: string): string | undefined {
  try {
    return z.object({ id: pathIdentifier }).parse(JSON.parse(text)).id;
  } catch {
    return undefined;
  }
}

/** Notes for the clean-up whatever a request to provision may have made, however it was answered. */
export function noteLeftover(run: CheckRun, result: Exchange<unknown> | undefined): void {
  if (!result) return;
  const { status, text } = result;
  const id = isSuccess(status) ? idIn(text) : undefined;
  if (id) run.leftovers.add(id);
  else run.lostResource ||= status === null || isSuccess(status);
}

/** How a resource differs from what the provider was asked for, wherever it returns one. */
export function resourceRemarks(run: CheckRun, { product }: Sample, resource: ProviderResource) {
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
): Promise<Made | undefined> {
  const section = `${sample.product.name} on ${plan.name}`;
  const call = provisionCall(run, sample, plan);
  const request = { section, caller: run.user, call, idempotencyKey: randomUUID() };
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
