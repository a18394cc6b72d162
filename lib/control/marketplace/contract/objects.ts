/** The objects that cross the wire in both directions. Members that the contract has retired are dropped. */
import { z } from "zod";

/** Providers send null for what they leave out. */
export function optional<Schema extends z.ZodType>(schema: Schema) {
  return schema
    .nullable()
    .transform((value) => value ?? undefined)
    .optional();
}

/** Null takes the value away. So does the empty string, since a form and Vercel's SDK cannot send null. */
export function clearable<Schema extends z.ZodType>(schema: Schema) {
  return z.preprocess((value) => (value === "" ? null : value), schema.nullable()).optional();
}

export const identifier = z.string().min(1).max(256);
/** An id that goes into the path of later calls, where dots alone would name another path. */
export const pathIdentifier = identifier.regex(/[^.]/, "An id cannot be only dots.");
export const label = z.string().max(1000);
export const paragraph = z.string().max(10_000);
export const jsonObject = z.record(z.string(), z.json());
export type JsonObject = z.infer<typeof jsonObject>;

/** Dollars as text, which no float has touched. */
export const amount = z
  .string({ error: 'Give dollars as a decimal string, such as "12.50".' })
  .regex(
    /^\d{1,10}(\.\d{1,30})?$/,
    'Give dollars as a decimal string with no sign, such as "12.50".',
  );

/** Any ISO 8601 time, kept in the `Z` form, which is the only one that every provider reads. */
export const time = z.iso
  .datetime({ offset: true, error: "Give an ISO 8601 time, such as 2030-01-31T00:00:00Z." })
  .refine((text) => /^(19[7-9]|[2-8]\d\d)\d/.test(text), "Give a time between 1970 and 8999.")
  .transform((text) => new Date(text).toISOString());

export const statusSchema = z.enum([
  "ready",
  "pending",
  "onboarding",
  "suspended",
  "resumed",
  "uninstalled",
  "error",
]);
export type Status = z.infer<typeof statusSchema>;

const planDetails = z.array(z.object({ label, value: optional(label) })).max(100);

export const planSchema = z.object({
  id: identifier,
  name: label,
  description: optional(paragraph),
  type: z.preprocess(
    (type) => (type === "invoice" ? "subscription" : type),
    z.enum(["subscription", "prepayment"]),
  ),
  scope: z.enum(["resource", "installation"]).default("resource"),
  paymentMethodRequired: z.boolean().default(true),
  preauthorizationAmount: optional(z.number().nonnegative()),
  initialCharge: optional(amount),
  minimumAmount: optional(amount),
  maximumAmount: optional(amount),
  maximumAmountAutoPurchasePerPeriod: optional(amount),
  cost: optional(label),
  details: optional(planDetails),
  highlightedDetails: optional(planDetails),
  effectiveDate: optional(label),
  disabled: optional(z.boolean()),
});
export type Plan = z.infer<typeof planSchema>;

export function isFree({ type, paymentMethodRequired }: Plan): boolean {
  return type === "subscription" && !paymentMethodRequired;
}

export function usablePlans(plans: Plan[] = []): Plan[] {
  return plans.filter(({ disabled }) => !disabled);
}

const notificationSchema = z.object({
  level: z.enum(["info", "warn", "error"]),
  title: label,
  message: optional(paragraph),
  href: optional(
    paragraph.regex(/^(https?:\/\/|sso:)/, "Start a link with http://, https:// or sso:."),
  ),
});
export type Notification = z.infer<typeof notificationSchema>;
export const notificationChange = clearable(notificationSchema);

const secretValue = z.string().max(64 * 1024);

const secretSchema = z.object({
  name: identifier.regex(/^[\w.-]+$/, "Use only letters, digits, _, . and - in a secret's name."),
  value: secretValue,
  prefix: optional(identifier.or(z.literal(""))),
  environmentOverrides: optional(
    z.object({
      development: optional(secretValue),
      preview: optional(secretValue),
      production: optional(secretValue),
    }),
  ),
});
export type Secret = z.infer<typeof secretSchema>;

export const MAX_SECRETS = 100;

export const secretsSchema = z
  .array(secretSchema)
  .max(MAX_SECRETS)
  .refine(
    (secrets) => new Set(secrets.map(({ name }) => name)).size === secrets.length,
    "Two secrets have the same name.",
  );

export const installationSchema = z.object({
  billingPlan: optional(planSchema),
  notification: notificationChange,
});

export const resourceSchema = z.object({
  id: pathIdentifier,
  productId: identifier,
  name: identifier,
  metadata: jsonObject,
  status: statusSchema,
  // A bare id is a retired form.
  billingPlan: z
    .preprocess((plan) => (typeof plan === "string" ? undefined : plan), optional(planSchema))
    .optional(),
  notification: notificationChange,
  protocolSettings: optional(jsonObject),
});
export type ProviderResource = z.infer<typeof resourceSchema>;

export const balancesSchema = z.object({
  timestamp: time,
  balances: z
    .array(
      z.object({
        resourceId: optional(identifier),
        currencyValueInCents: z.number().gt(-1e13).lt(1e13),
        credit: optional(label),
        nameLabel: optional(label),
      }),
    )
    .max(1000)
    .default([]),
});
export type Balances = z.infer<typeof balancesSchema>;

/** A flag or an experiment, without its id. */
export const flagFields = z.object({
  slug: label,
  /** Its page at the provider. */
  origin: paragraph,
  category: optional(z.enum(["experiment", "flag"])),
  name: optional(label),
  description: optional(paragraph),
  isArchived: optional(z.boolean()),
  createdAt: optional(z.number()),
  updatedAt: optional(z.number()),
});
export type Flag = z.infer<typeof flagFields> & { id: string };
