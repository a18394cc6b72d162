/** Converts between a form's values and the metadata that a provider is sent. */
import {
  type FormMode,
  holds,
  type Metadata,
  type MetadataSchema,
  type MetadataValue,
  metadataValue,
  optionsOf,
  type Property,
} from "@/lib/control/marketplace/contract/metadata-schema";

/** A slider's stops: its `ui:steps`, or else its bounds. */
export function stepsOf({ "ui:steps": steps, items }: Property): number[] {
  return steps?.length ? steps : [items?.minimum ?? 0, items?.maximum ?? 100];
}

/** What a control shows before it is touched, which for a toggle or a list is already a value. */
function restingValue(property: Property): MetadataValue | undefined {
  if (property.type === "boolean") return false;
  if (property.type !== "array") return undefined;
  if (property["ui:control"] !== "slider") return [];
  const steps = stepsOf(property);
  return [Math.min(...steps), Math.max(...steps)].slice(0, property.maxItems);
}

export function initialValues(
  schema: MetadataSchema,
  mode: FormMode,
  given: Record<string, unknown>,
): Metadata {
  const entries = Object.entries(schema.properties).flatMap(([key, property]) => {
    // A link may suggest only what the person can see and change.
    const fixed = mode === "create" && !isEditable(property, mode);
    const value = fixed ? undefined : metadataValue.safeParse(given[key]).data;
    const resting = schema.required?.includes(key) ? restingValue(property) : undefined;
    const start = mode === "create" ? (value ?? property.default ?? resting) : value;
    return start === undefined ? [] : [[key, start]];
  });
  return Object.fromEntries(entries);
}

export function isEditable(property: Property, mode: FormMode): boolean {
  return ![property["ui:hidden"], property["ui:read-only"], property["ui:disabled"]].some((when) =>
    holds(when, mode),
  );
}

/** Text that is not a number stays text, so that the operation can say so at the field. */
function typed(type: string | undefined, value: string | number): string | number {
  if (type !== "number" && type !== "integer") return String(value);
  return String(value).trim() && Number.isFinite(Number(value)) ? Number(value) : value;
}

function toValue(property: Property, value: MetadataValue): MetadataValue {
  if (typeof value === "boolean") return value;
  const itemType = property.items?.type;
  if (Array.isArray(value)) return value.map((item) => typed(itemType, item));
  if (property.type !== "array" || optionsOf(property, "create"))
    return typed(property.type, value);
  const items = String(value).split(",");
  return items.flatMap((item) => (item.trim() ? [typed(itemType, item.trim())] : []));
}

/** An empty field is left out, unless it was emptied: leaving it out would then bring its value back. */
export function toMetadata(schema: MetadataSchema, initial: Metadata, edits: Metadata): Metadata {
  const entries = Object.entries(schema.properties).flatMap(([key, property]) => {
    const edit = edits[key];
    if (edit === undefined || (String(edit) === "" && initial[key] === undefined)) return [];
    return [[key, toValue(property, edit)]];
  });
  return { ...initial, ...Object.fromEntries(entries) };
}
