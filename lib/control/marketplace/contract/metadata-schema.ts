/** The JSON Schema subset, with `ui:` hints, in which a product describes its settings. */
import { z } from "zod";

const scalar = z.union([z.string(), z.number()]);
export const metadataValue = z.union([scalar, z.boolean(), z.array(scalar)]);
export type MetadataValue = z.infer<typeof metadataValue>;
export const metadataInput = z.record(z.string(), metadataValue);
export type Metadata = z.infer<typeof metadataInput>;

/** Also takes the value as JSON text, which is how a query carries it. */
export function jsonText<Schema extends z.ZodType>(schema: Schema) {
  return z.preprocess((value) => {
    try {
      return typeof value === "string" ? JSON.parse(value || "{}") : value;
    } catch {
      return value;
    }
  }, schema);
}
export const metadataQuery = jsonText(metadataInput);

const expression = z.object({ expr: z.string() });
const condition = z.union([z.boolean(), z.enum(["create", "update"]), expression]).optional();
const hint = z.union([z.string(), expression]).optional();

const limits = {
  enum: z.array(scalar).optional(),
  pattern: z.string().max(1000).optional(),
  minLength: z.number().optional(),
  maxLength: z.number().optional(),
  minimum: z.number().optional(),
  maximum: z.number().optional(),
  exclusiveMinimum: z.number().optional(),
  exclusiveMaximum: z.number().optional(),
};

const propertySchema = z.looseObject({
  type: z.enum(["string", "number", "integer", "boolean", "array"]),
  ...limits,
  items: z.looseObject({ type: z.enum(["string", "number", "integer"]), ...limits }).optional(),
  minItems: z.number().optional(),
  maxItems: z.number().optional(),
  default: metadataValue.optional(),
  description: z.string().optional(),
  "ui:control": z.string().optional(),
  "ui:label": z.string().optional(),
  "ui:placeholder": z.string().optional(),
  "ui:description": hint,
  "ui:steps": z.array(z.number()).optional(),
  "ui:paid-only": z.boolean().optional(),
  "ui:hidden": condition,
  "ui:read-only": condition,
  "ui:disabled": condition,
  "ui:options": z
    .array(
      z.union([
        z.string(),
        z.looseObject({
          value: scalar,
          label: z.string().optional(),
          description: z.string().optional(),
          disabled: condition,
          hidden: condition,
        }),
      ]),
    )
    .optional(),
});
export type Property = z.infer<typeof propertySchema>;

export const metadataSchemaSchema = z.looseObject({
  type: z.literal("object").default("object"),
  properties: z.record(z.string(), propertySchema).default({}),
  required: z.array(z.string()).optional(),
  additionalProperties: z.unknown().optional(),
  "ui:order": z.array(z.string()).optional(),
});
export type MetadataSchema = z.infer<typeof metadataSchemaSchema>;

export type FormMode = "create" | "update";

/** Whether a `ui:` condition holds. The language of `{expr}` is not published, so it never does. */
export function holds(when: z.infer<typeof condition>, mode: FormMode): boolean {
  return when === true || when === mode;
}

export interface Option {
  value: string | number;
  label: string;
  description?: string;
  disabled: boolean;
  hidden: boolean;
}

/** The values that a property offers, in whichever of the three spellings. */
export function optionsOf(property: Property, mode: FormMode): Option[] | undefined {
  return (property["ui:options"] ?? property.enum ?? property.items?.enum)?.map((option) =>
    typeof option === "object"
      ? {
          value: option.value,
          label: option.label ?? String(option.value),
          description: option.description,
          disabled: holds(option.disabled, mode),
          hidden: holds(option.hidden, mode),
        }
      : { value: option, label: String(option), disabled: false, hidden: false },
  );
}

/** The properties, those named by `ui:order` first. */
export function orderedProperties(schema: MetadataSchema): [string, Property][] {
  const order = schema["ui:order"] ?? [];
  const rank = (key: string) => (order.includes(key) ? order.indexOf(key) : order.length);
  return Object.entries(schema.properties).sort(([a], [b]) => rank(a) - rank(b));
}

export function withDefaults({ properties }: MetadataSchema, metadata: Metadata): Metadata {
  const defaults = Object.entries(properties).flatMap(([key, property]) =>
    property.default === undefined ? [] : [[key, property.default]],
  );
  return { ...Object.fromEntries(defaults), ...metadata };
}

/** A provider's key or code in words: `readRegions` is "Read regions". */
export function inWords(key: string): string {
  const words = key
    .replace(/([a-z])([A-Z])/g, "$1 $2")
    .replace(/[_-]+/g, " ")
    .toLowerCase();
  return words.charAt(0).toUpperCase() + words.slice(1);
}

export function labelOf(key: string, property: Property): string {
  return property["ui:label"] ?? inWords(key);
}
