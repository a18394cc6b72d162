/** Text that passes for a member of this name, where any text would not. */
const TEXTS = [
  [/email/i, "someone@example.test"],
  [/password/i, "a long password"],
  [/^(domain|host)/i, "walk.example.test"],
  [/^(src|source|destination|path)$/, "/walk"],
  [/^(amount|price|total)$/, "10"],
  [/^key$/, "WALK"],
];

const NOW = new Date().toISOString();
let serial = 0;

/**
 * The least value that a JSON schema accepts. `known` gives members by name at any depth: the ids of the
 * records that exist, mostly.
 */
export function sampleOf(schema, known, name = "") {
  if (name in known) return known[name];
  const [form] = schema.oneOf ?? schema.anyOf ?? [];
  if (form) return sampleOf(form, known, name);
  if ("const" in schema) return schema.const;
  if (schema.enum) return schema.enum[0];
  switch ([schema.type].flat()[0]) {
    case "object":
      return Object.fromEntries(
        (schema.required ?? []).map((key) => [key, sampleOf(schema.properties[key], known, key)]),
      );
    case "array":
      return schema.items === false ? [] : [sampleOf(schema.items ?? {}, known, name)];
    case "integer":
    case "number":
      return Math.max(1, schema.minimum ?? 1);
    case "boolean":
      return true;
    default:
      if (schema.format === "date-time") return NOW;
      if (/url$/i.test(name)) return known.originUrl;
      return TEXTS.find(([pattern]) => pattern.test(name))?.[1] ?? `walk-${++serial}`;
  }
}
