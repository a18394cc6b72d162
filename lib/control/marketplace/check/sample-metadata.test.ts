import { expect, test } from "vitest";
import { sampleMetadata } from "./sample-metadata";

const sample = (property, given = {}) =>
  sampleMetadata({ type: "object", properties: { key: property }, required: ["key"] }, given).key;

test.each([
  [{ type: "string", default: "eu" }, "eu"],
  [{ type: "string", minLength: 8 }, "checkxxx"],
  [{ type: "string", maxLength: 2 }, "ch"],
  [{ type: "string", "ui:control": "vercel-region" }, "iad1"],
  [{ type: "string", "ui:options": [{ value: "a", disabled: true }, "b"] }, "b"],
  [{ type: "boolean" }, false],
  [{ type: "integer", minimum: 5 }, 5],
  [{ type: "number", maximum: 0.5 }, 0.5],
  [{ type: "number", exclusiveMinimum: 0, exclusiveMaximum: 1 }, 0.5],
  [{ type: "array", minItems: 2, items: { type: "string", enum: ["a", "b", "c"] } }, ["a", "b"]],
  [{ type: "array", minItems: 2, items: { type: "number" }, "ui:steps": [1, 4, 8] }, [1, 4]],
])("%j gets %j", (property, expected) => {
  expect(sample(property)).toEqual(expected);
});

test.each([
  [{ type: "string" }, "007", "007"],
  [{ type: "number" }, "1.5", 1.5],
  [{ type: "boolean" }, "true", true],
  [{ type: "array", items: { type: "integer" } }, "1, 2", [1, 2]],
])("for %j the text %j is read as %j", (property, key, expected) => {
  expect(sample(property, { key })).toEqual(expected);
});

test.each([
  ["number", ""],
  ["number", "1,5"],
  ["boolean", "yes"],
])("a %s is not guessed from %j", (type, key) => {
  expect(() => sample({ type }, { key })).toThrow("Invalid `metadata.key`");
});
