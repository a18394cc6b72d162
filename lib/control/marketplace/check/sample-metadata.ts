import { readSetting } from "@/lib/protocol/text/read-setting";
import { checkMetadata } from "../contract/check-metadata";
import {
  type Metadata,
  type MetadataSchema,
  type MetadataValue,
  optionsOf,
  type Property,
} from "../contract/metadata-schema";

const REGION = "iad1";
const TEXTS: Record<string, string> = {
  "vercel-region": REGION,
  "multi-vercel-region": REGION,
  "vercel-country": "US",
  domain: "example.com",
};
const MAX_LENGTH = 1000;

function sampleScalar(property: Property, index: number): string | number {
  const options = optionsOf(property, "create")?.filter(({ disabled }) => !disabled);
  const listed = options?.[index]?.value ?? property["ui:steps"]?.[index];
  if (listed !== undefined) return listed;
  const limits = property.type === "array" ? (property.items ?? { type: "string" }) : property;
  if (limits.type === "string") {
    const text = TEXTS[property["ui:control"] ?? ""] ?? "check";
    return text.padEnd(Math.min(limits.minLength ?? 0, MAX_LENGTH), "x").slice(0, limits.maxLength);
  }
  const { minimum, maximum = Infinity, exclusiveMinimum, exclusiveMaximum = Infinity } = limits;
  if (exclusiveMinimum === undefined) return minimum ?? Math.min(1, maximum, exclusiveMaximum - 1);
  return Math.min(exclusiveMinimum + 1, maximum, (exclusiveMinimum + exclusiveMaximum) / 2);
}

function sampleValue(property: Property | undefined): MetadataValue {
  if (!property) return "check";
  if (property.type === "boolean") return false;
  if (property.type !== "array") return sampleScalar(property, 0);
  const length = Math.min(property.minItems ?? 1, MAX_LENGTH);
  return Array.from({ length }, (_, index) => sampleScalar(property, index));
}

/**
 * Settings that a customer could have entered: those `given`, then the defaults, then a made-up value
 * for whatever else is required. Throws if that is not enough, as for a pattern.
 */
export function sampleMetadata(schema: MetadataSchema, given: Metadata): Metadata {
  const properties = new Map(Object.entries(schema.properties));
  const madeUp = (schema.required ?? [])
    .filter((key) => properties.get(key)?.default === undefined)
    .map((key) => [key, sampleValue(properties.get(key))]);
  const chosen = Object.entries(given)
    .filter(([key]) => properties.has(key))
    .map(([key, value]) => [
      key,
      typeof value === "string" ? readSetting(properties.get(key), value) : value,
    ]);
  return checkMetadata(schema, Object.fromEntries([...madeUp, ...chosen]));
}
