import type { Services } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import { clockNowMs } from "@/lib/control/cdn/edges/clock";
import { fieldError, SelvedgeError } from "@/lib/protocol/errors";
import { labelOf, type MetadataSchema } from "../contract/metadata-schema";
import { isFree, type Plan, usablePlans } from "../contract/objects";

/** The `partnerId` of what belongs to an installation as a whole. */
export const WHOLE_INSTALLATION = "";

interface Subject {
  installationId: string;
  partnerId: string;
}

export async function endPlanSpan(tx: Transaction, services: Services, subject: Subject) {
  const { installationId, partnerId } = subject;
  await tx.planSpan.updateMany({
    where: { installationId, partnerId, endedAt: null },
    data: { endedAt: new Date(await clockNowMs(tx, services)) },
  });
  // An automatic top-up belongs to one plan, so it ends with the plan.
  await tx.threshold.deleteMany({ where: { installationId, partnerId } });
}

/**
 * Keeps the history by which invoices are checked. A span starts in real time and ends in billing
 * time, so that it holds for a provider whether or not that follows the test clock.
 */
export async function trackPlan(
  tx: Transaction,
  services: Services,
  { installationId, partnerId, name }: Subject & { name?: string },
  plan: Plan | null,
): Promise<void> {
  const subject = { installationId, partnerId };
  const fields = { planId: plan?.id ?? null, planType: plan?.type ?? null };
  const unchanged = await tx.planSpan.updateMany({
    where: { ...subject, ...fields, endedAt: null },
    data: { resourceName: name ?? null },
  });
  if (unchanged.count > 0) return;
  await endPlanSpan(tx, services, subject);
  await tx.planSpan.create({
    data: { ...subject, ...fields, resourceName: name, startedAt: new Date() },
  });
}

/** The plan with this id, if the team may have it. Preauthorization tries the card and charges nothing. */
export async function choosePlan(
  { db }: Services,
  teamId: string,
  plans: Plan[],
  planId: string,
): Promise<Plan> {
  const refuse = (message: string) => fieldError("bad_request", "billingPlanId", message);
  const plan = plans.find(({ id }) => id === planId);
  if (!plan) {
    const offered = usablePlans(plans).map(({ id }) => id);
    throw refuse(
      `There is no plan "${planId}". The provider offers: ${offered.join(", ") || "none"}.`,
    );
  }
  if (plan.disabled) throw refuse(`The plan ${plan.name} cannot be chosen with these settings.`);
  const tried = plan.paymentMethodRequired && plan.preauthorizationAmount;
  if (tried && (await db.billingAccount.count({ where: { teamId, card: "declines" } }))) {
    const { code, message, details } = refuse(
      `The team's card declined a preauthorization of $${tried.toFixed(2)}. Choose another under Billing.`,
    );
    throw new SelvedgeError(code, message, { ...details, reason: "payment_required" });
  }
  return plan;
}

/** A setting that is `ui:paid-only` keeps its default on a free plan. */
export function requirePaidFor(
  schema: MetadataSchema,
  metadata: Record<string, unknown>,
  plan: Plan,
) {
  for (const [key, property] of Object.entries(schema.properties)) {
    const changed =
      JSON.stringify(metadata[key] || null) !== JSON.stringify(property.default || null);
    if (property["ui:paid-only"] && changed && isFree(plan)) {
      const message = `${labelOf(key, property)} needs a paid plan.`;
      throw fieldError("bad_request", `metadata.${key}`, message);
    }
  }
}
