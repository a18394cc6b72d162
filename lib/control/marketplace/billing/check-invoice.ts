import type { Invoice, PlanSpan } from "@/lib/control/base/db/generated/client";
import { type Item, isWithin, type Period, partnerIdOf, type Submitted } from "../contract/billing";
import type { Locked } from "../model/installation";
import { WHOLE_INSTALLATION } from "../model/plans";
import { dollars, sum } from "./money";

function planProblem(spans: PlanSpan[], partnerId: string, planId: string, period: Period) {
  if (partnerId && !spans.some((span) => span.partnerId === partnerId))
    return `this installation has never had a resource "${partnerId}".`;
  const held = spans.filter(
    (span) =>
      span.planId === planId &&
      // A line for the whole installation may be on any of its plans, and a resource's on the installation's.
      (!partnerId || span.partnerId === partnerId || span.partnerId === WHOLE_INSTALLATION) &&
      span.startedAt.toISOString() <= period.end &&
      (span.endedAt?.toISOString() ?? period.start) >= period.start,
  );
  if (held.some(({ planType }) => planType === "subscription")) return undefined;
  return held.length > 0
    ? `the plan "${planId}" is prepaid, and Selvedge invoices its purchases itself.`
    : `the plan "${planId}" was not active for ${subjectName(partnerId)} in the period.`;
}

function subjectName(partnerId: string): string {
  return partnerId ? `the resource "${partnerId}"` : "the installation";
}

function lineErrors(spans: PlanSpan[], installationId: string, invoice: Submitted): string[] {
  return (["items", "discounts"] as const).flatMap((list) =>
    invoice[list].flatMap((line, index) => {
      const problem =
        line.start && line.end && line.start > line.end
          ? "`start` is after `end`."
          : planProblem(
              spans,
              partnerIdOf(line, installationId),
              line.billingPlanId,
              invoice.period,
            );
      return problem ? `\`${list}.${index}\`: ${problem}` : [];
    }),
  );
}

function arithmeticWarnings({ items, discounts }: Submitted): string[] {
  const warnings = items.flatMap(({ price, quantity, total }, index) => {
    const product = dollars(price).times(quantity);
    return product.toFixed(2) === dollars(total).toFixed(2)
      ? []
      : `\`items.${index}\`: price × quantity is ${product.toFixed()}, but the total is ${total}.`;
  });
  if (sum(discounts.map(({ amount }) => amount)).gt(sum(items.map(({ total }) => total))))
    warnings.push("The discounts exceed the items, so the total is 0.00.");
  return warnings;
}

/** A resource and a plan that both invoices charge for. */
function sharedSubject({ installationId, items }: Invoice, submitted: Submitted) {
  const subjectOf = (item: Item) =>
    `the plan "${item.billingPlanId}" of ${subjectName(partnerIdOf(item, installationId))}`;
  const billed = new Set((items as Item[]).map(subjectOf));
  return submitted.items.map(subjectOf).find((subject) => billed.has(subject));
}

/** Judges an invoice against the plans that the team has held and the live invoices before it. */
export async function checkInvoice(
  { tx, installation }: Locked,
  invoice: Submitted,
): Promise<{ errors: string[]; duplicates: string[]; warnings: string[] }> {
  const installationId = installation.id;
  const { period, externalId } = invoice;
  const spans = await tx.planSpan.findMany({ where: { installationId } });
  const errors = isWithin(invoice.invoiceDate, period)
    ? lineErrors(spans, installationId, invoice)
    : ["`invoiceDate` must lie between `period.start` and `period.end`."];
  const duplicates: string[] = [];
  const warnings = arithmeticWarnings(invoice);

  const live = { installationId, testResult: null, purchase: null };
  const sameExternalId =
    externalId && (await tx.invoice.findFirst({ where: { ...live, externalId } }));
  if (sameExternalId)
    duplicates.push(`The invoice ${sameExternalId.id} has the externalId "${externalId}".`);
  const overlapping = await tx.invoice.findMany({
    where: {
      ...live,
      state: { not: "draft" },
      periodStart: { lte: period.end },
      periodEnd: { gte: period.start },
    },
  });
  for (const other of overlapping) {
    const subject = sharedSubject(other, invoice);
    const [start, end] = [other.periodStart.toISOString(), other.periodEnd.toISOString()];
    if (subject && start === period.start && end === period.end)
      duplicates.push(`The invoice ${other.id} already covers this period for ${subject}.`);
    else if (subject && start < period.end && end > period.start)
      warnings.push(`The period overlaps that of the invoice ${other.id} for ${subject}.`);
  }
  if (!(await tx.usageDay.count({ where: { installationId, periodEnd: { gte: period.start } } })))
    warnings.push("No billing data has been sent for this period.");
  return { errors, duplicates, warnings };
}
