import { expect, test } from "vitest";
import { firewallRuleSchema } from "@/lib/protocol/firewall/config";
import { fromForm, toForm } from "./rule-form";

const conditions = [
  { type: "user_agent", op: "inc", neg: true, value: ["KHTML, like Gecko"] },
  { type: "geo_as_number", op: "gt", value: 64496 },
  { type: "cookie", key: "beta", op: "nex" },
];
const rateLimit = { algo: "token_bucket", window: 10, limit: 5, keys: ["ip", "header:x-key"] };

test.each([
  { action: "deny", actionDuration: "5m" },
  { action: "redirect", redirect: { location: "/away", permanent: true } },
  { action: "rate_limit", rateLimit: { ...rateLimit, action: "deny" }, actionDuration: "1h" },
])("a rule with the action $action comes out of the editor as it went in", (mitigate) => {
  const rule = { name: "A", conditionGroup: [{ conditions }], action: { mitigate } };
  expect(fromForm(toForm(rule))).toEqual(rule);
});

test("what another action or condition would use is left out", () => {
  const form = toForm();
  Object.assign(form, { name: "A", action: "log", duration: "5m", location: "/x" });
  Object.assign(form.groups[0].conditions[0], { type: "geo_city", op: "ex", key: "k", value: "v" });
  expect(firewallRuleSchema.safeParse({ id: "", ...fromForm(form) }).error).toBeUndefined();
});
