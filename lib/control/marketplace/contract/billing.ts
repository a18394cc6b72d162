/** The lines of invoices and of billing data. */
import { z } from "zod";
import { amount, identifier, label, optional, paragraph, time } from "./objects";

const MAX_LINES = 1000;

const line = {
  billingPlanId: identifier,
  resourceId: optional(identifier),
  name: label,
  details: optional(paragraph),
  start: optional(time),
  end: optional(time),
};

const itemSchema = z.object({
  ...line,
  price: amount,
  quantity: z.number().nonnegative(),
  units: label,
  total: amount,
});
export type Item = z.infer<typeof itemSchema>;
export const itemsSchema = z.array(itemSchema).max(MAX_LINES);

const discountSchema = z.object({ ...line, amount });
export type Discount = z.infer<typeof discountSchema>;
export const discountsSchema = z
  .array(discountSchema)
  .max(MAX_LINES)
  .nullish()
  .transform((discounts) => discounts ?? []);

const metricSchema = z.object({
  resourceId: optional(identifier),
  name: label,
  type: z.enum(["total", "interval", "rate"]),
  units: label,
  dayValue: z.number(),
  periodValue: z.number(),
  planValue: optional(z.number()),
});
export type Metric = z.infer<typeof metricSchema>;
export const usageSchema = z.array(metricSchema).max(MAX_LINES);

export const periodSchema = z.object({ start: time, end: time });
export type Period = z.infer<typeof periodSchema>;

export const invoiceSchema = z.object({
  externalId: optional(identifier),
  invoiceDate: time,
  period: periodSchema,
  items: itemsSchema,
  discounts: discountsSchema,
  memo: optional(paragraph),
});
export type Submitted = z.infer<typeof invoiceSchema>;

/** Both ends count. Times in the `Z` form sort as text. */
export function isWithin(moment: string, { start, end }: Period): boolean {
  return start <= moment && moment <= end;
}

/** The `partnerId` that a line is for. Some providers name the installation to mean all of it. */
export function partnerIdOf({ resourceId = "" }: { resourceId?: string }, installationId: string) {
  return resourceId === installationId ? "" : resourceId;
}
