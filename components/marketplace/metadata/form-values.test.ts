import { expect, test } from "vitest";
import { checkMetadata } from "@/lib/control/marketplace/contract/check-metadata";
import { labelOf, metadataSchemaSchema } from "@/lib/control/marketplace/contract/metadata-schema";
import { initialValues, toMetadata } from "./form-values";
import { describeValue } from "./labels";

const schema = metadataSchemaSchema.parse({
  required: ["tls", "compute"],
  properties: {
    region: {
      type: "string",
      default: "fra1",
      "ui:control": "vercel-region",
      enum: ["fra1", "sin1"],
    },
    size: { type: "number", default: 5 },
    note: { type: "string" },
    tier: { type: "string", default: "basic", "ui:hidden": "create" },
    tls: { type: "boolean" },
    compute: {
      type: "array",
      items: { type: "number" },
      "ui:control": "slider",
      "ui:steps": [0.25, 1, 4],
    },
    ports: { type: "array", items: { type: "integer" } },
  },
});
const start = initialValues(schema, "create", {});

test("an untouched form sends what it shows, and that is valid", () => {
  expect(start).toEqual({ region: "fra1", size: 5, tier: "basic", tls: false, compute: [0.25, 4] });
  expect(checkMetadata(schema, toMetadata(schema, start, {}))).toEqual(start);
});

test("a link fills in only the settings that can be seen and changed", () => {
  const given = { size: 9, tier: "gold", unknown: 1, note: { nested: true } };
  expect(initialValues(schema, "create", given)).toEqual({ ...start, size: 9 });
});

test("an existing resource gains no default, and keeps what is hidden", () => {
  expect(initialValues(schema, "update", { tier: "gold" })).toEqual({ tier: "gold" });
});

test.each([
  ["size", " 2.50 ", 2.5],
  ["size", "0", 0],
  ["size", "many", "many"],
  ["size", "", ""],
  ["size", " ", " "],
  ["note", "007", "007"],
  ["note", "", undefined],
  ["ports", "80, 443,", [80, 443]],
  ["ports", [], undefined],
])("%s typed as %j is sent as %j", (key, typed, sent) => {
  expect(toMetadata(schema, start, { [key]: typed })[key]).toEqual(sent);
});

test("settings are shown in words", () => {
  const { region, compute, tls } = schema.properties;
  expect(labelOf("readReplicas", tls)).toBe("Read replicas");
  expect(describeValue(compute, [0.1 + 0.2, 8080])).toBe("0.3 to 8080");
  expect(describeValue(tls, { minVersion: 1.2, strict: true })).toBe(
    "Min version: 1.2, Strict: On",
  );
  expect(describeValue(region, "fra1")).toBe("Frankfurt (fra1)");
  expect(describeValue({ ...region, "ui:control": "vercel-country", enum: ["DE"] }, "DE")).toBe(
    "Germany (DE)",
  );
  expect(describeValue(compute, [0.25, 4])).toBe("0.25 to 4");
  expect(describeValue(tls, false)).toBe("Off");
});
