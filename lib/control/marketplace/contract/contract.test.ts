import fc from "fast-check";
import { expect, test } from "vitest";
import { maskBody } from "@/lib/control/cdn/deliveries/mask";
import { runs, soup } from "@/test/support/fuzz";
import { formatMoney } from "../billing/format";
import { parseJsonStream } from "./blocks";
import { checkMetadata } from "./check-metadata";
import { metadataSchemaSchema } from "./metadata-schema";

const regions = { type: "array", items: { type: "string" }, "ui:options": ["a", "b"], maxItems: 2 };
const options = {
  type: "string",
  "ui:options": [
    { value: "old", hidden: true },
    { value: "off", disabled: true },
  ],
};

test.each([
  [{ type: "string", pattern: "^[a-z]+$" }, "abc", "ab1"],
  [{ type: "string", pattern: "^(a+)+$" }, "aaa", `${"a".repeat(60)}!`],
  [{ type: "string", maxLength: 1 }, "🧵", "ab"],
  [{ type: "string", enum: ["x"] }, "x", "y"],
  [options, "old", "off"],
  [{ type: "number", minimum: 1 }, 1, 0.9],
  [{ type: "number", exclusiveMaximum: 2 }, 1.9, 2],
  [{ type: "integer" }, 2, 2.5],
  [{ type: "number" }, 1, "1"],
  [{ type: "boolean" }, false, "false"],
  [regions, ["a", "b"], ["a", "c"]],
  [regions, [], "a"],
])("the setting %j takes %j and refuses %j", (property, good, bad) => {
  const schema = metadataSchemaSchema.parse({ properties: { key: property }, required: ["key"] });
  expect(checkMetadata(schema, { key: good })).toEqual({ key: good });
  expect(() => checkMetadata(schema, { key: bad })).toThrow("metadata.key");
  expect(() => checkMetadata(schema, {})).toThrow("required");
});

test("a REPL's blocks are read from an array, from lines, and from values with nothing between them", () => {
  const blocks = [{ text: 'a "}" \\' }, { rows: [[]] }];
  const texts = blocks.map((block) => JSON.stringify(block));
  for (const text of [JSON.stringify(blocks), texts.join("\n"), texts.join("")])
    expect(parseJsonStream(text)).toEqual(blocks);
  expect(() => parseJsonStream('{"a":')).toThrow(SyntaxError);
});

test.each([
  '{"secrets":[{"name":"A","value":"hush","environmentOverrides":{"preview":"hush"}}]}',
  '{"secrets":{"secrets":[{"name":"A","value":"hush"}],"partial":true}}',
  '{"credentials":{"access_token":"hush"},"client_secret":"hush"}',
  '{"secrets":[{"name":"A","value":"hush"',
  "client_id=a&client_secret=hush",
])("the call log hides the secrets of %s", (body) => {
  expect(maskBody(body)).not.toContain("hush");
});

test.each([
  ["1234567.5", "$1,234,567.50"],
  ["-3", "-$3.00"],
  ["0.000250", "$0.00025"],
])("%s reads %s", (amount, text) => {
  expect(formatMoney(amount)).toBe(text);
});

test("a stream of JSON values is read whatever stands in them and between them", () => {
  const value = fc.record({ text: soup([...'{}[]"\\']), more: fc.jsonValue({ maxDepth: 2 }) });
  const property = fc.property(fc.array(value), fc.constantFrom("", "\r\n"), (values, gap) => {
    const texts = values.map((one) => JSON.stringify(one));
    expect(parseJsonStream(texts.join(gap))).toEqual(JSON.parse(`[${texts}]`));
  });
  fc.assert(property, runs(200));
});
