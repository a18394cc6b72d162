export const DAY_MS = 86_400_000;

/** An invoice for a resource's plan, with a line for each of `totals`, for 30 days from `start`. */
export function invoiceFor(resource, totals: string[], start = Date.now(), fields = {}) {
  const iso = (time: number) => new Date(time).toISOString();
  return {
    invoiceDate: iso(start),
    period: { start: iso(start), end: iso(start + 30 * DAY_MS) },
    items: totals.map((total, index) => ({
      resourceId: resource.partnerId,
      billingPlanId: resource.billingPlan.id,
      name: `Line ${index + 1}`,
      price: total,
      quantity: 1,
      units: "month",
      total,
    })),
    ...fields,
  };
}
