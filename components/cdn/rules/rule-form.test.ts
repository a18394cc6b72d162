import fc from "fast-check";
import { expect, test } from "vitest";
import { describeActions, describeConditions } from "@/lib/protocol/routing/describe";
import { arbitraryRules, rulesOf, transform } from "@/test/support/rules";
import { fromForm, toForm } from "./rule-form";

const meaning = ({ route, srcSyntax, enabled }) => [
  route.src,
  srcSyntax,
  enabled,
  route.caseSensitive,
  route.env,
  describeConditions(route),
  describeActions(route),
];

test("opening a rule in the editor and saving it changes nothing, even what the editor has no field for", () => {
  const advanced = rulesOf([
    {
      src: "/a",
      dest: "$api/b",
      status: 404,
      env: ["api"],
      transforms: [
        transform("response.headers", "delete", { pre: "x-" }),
        transform("response.headers", "set", "x-a", "1"),
        transform("request.query", "set", "t", ["a", "b"]),
        { type: "request.path", op: "set", args: "/c" },
      ],
    },
  ]);
  fc.assert(
    fc.property(arbitraryRules, (rules) => {
      for (const rule of rules)
        expect(meaning(fromForm(toForm(rule)).input)).toEqual(meaning(rule));
    }),
    { seed: 8, examples: [[advanced]] },
  );
});
