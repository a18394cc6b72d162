import { expect, test } from "vitest";
import { conditionSchema, firewallRuleSchema, ipBlockSchema } from "./config";
import { findFirewallWarnings } from "./find-warnings";
import { maskAddresses } from "./mask";

/** Conditions as `type[:key] op [value]`, joined by ` & ` and ` | `, with `!` for `neg`. */
function rule(text, mitigate = { action: "deny" }, name = text) {
  const condition = (words) => {
    const [, not, type, key, op, value] = /^(!)?(\w+)(?::(\S+))? (\w+)(?: (.*))?$/.exec(words);
    return { type, key, op, value, neg: Boolean(not) };
  };
  const conditionGroup = text
    .split(" | ")
    .map((group) => ({ conditions: group.split(" & ").map(condition) }));
  return { id: name, name, conditionGroup, action: { mitigate } };
}

function fault(schema, value) {
  const [issue] = schema.safeParse(value).error?.issues ?? [];
  return issue ? `${issue.path.at(-1)}: ${issue.message}` : "accepted";
}

test.each([
  ["path re ^/(a+)+$", /^accepted/],
  ["header:x-n gte 1.5", /^accepted/],
  ["geo_country inc de, FR", /^accepted/],
  ["ip_address ninc 2001:db8::/32,192.0.2.1", /^accepted/],
  ["ja4_digest eq t13d", /^type: ja4_digest is not supported.* Use ip_address/],
  ["route eq /a", /^type: route is not supported.*before routing. Use path/],
  ["bot_name eq a", /^type: bot_name is not supported/],
  ["ip_address list a", /^op: list is not supported. Use inc/],
  ["ip_address pre 10.", /^op: ip_address cannot be compared by pre. Use eq, neq, inc, ninc/],
  ["path gt 1", /^op: path cannot/],
  ["header ex", /^key: Enter the name of the header/],
  ["path:a eq /", /^key: path takes no key/],
  ["cookie:a ex 1", /^value: ex takes no value/],
  ["path eq", /^value: Enter a value/],
  ["path pre admin", /^value: "admin" cannot match. Use a path/],
  ["geo_country inc DE,UK", /^value: "UK" cannot match/],
  ["ip_address inc 192.0.2.1,192.0.2.0/33", /^value: "192.0.2.0\/33" cannot match/],
  ["query:n lt ten", /^value: Use a number/],
  ["path re a)(b", /^value: The pattern has a \) that was never opened/],
  ["path re (a)\\1", /^value: The pattern/],
])("the condition %s is %s", (text, expected) => {
  expect(fault(firewallRuleSchema, rule(text))).toMatch(expected);
});

const limit = (more) => ({ action: "rate_limit", rateLimit: { window: 60, limit: 1, ...more } });
const redirect = (location) => ({ action: "redirect", redirect: { location } });

test.each([
  [
    { action: "deny", rateLimit: null, redirect: null, actionDuration: null, bypassSystem: false },
    /^accepted/,
  ],
  [limit({ keys: ["ip", "header:x-key"] }), /^accepted/],
  [redirect("https://example.com/a?b#c"), /^accepted/],
  [{ action: "challenge" }, /challenge is not supported.*Use deny or rate_limit/],
  [limit({ action: "challenge" }), /challenge is not supported/],
  [limit({ keys: ["ja4"] }), /ja4 is not supported/],
  [limit({ keys: ["cookie:a"] }), /Use ip, or header:NAME/],
  [limit({ window: 9 }), /^window: .*from 10 to 3,600/],
  [{ action: "deny", duration: "1h" }, /^mitigate: .*duration/],
  [limit({ key: "header:x-key" }), /^rateLimit: .*key/],
  [{ action: "rate_limit" }, /^rateLimit: The action rate_limit needs this/],
  [{ ...limit(), action: "deny" }, /^rateLimit: Only/],
  [{ action: "log", actionDuration: "1m" }, /^actionDuration: Only/],
  [{ action: "bypass", bypassSystem: true }, /bypassSystem is not supported/],
  [{ action: "log", logHeaders: "*" }, /logHeaders is not supported/],
  [{ action: "log", logHeaders: ["cookie"] }, /logHeaders is not supported/],
  ...["//example.com", "/\\example.com", "/a\r\nb: c", "javascript:a", "https://", "a"].map(
    (to) => [redirect(to), /^location: Use a path/],
  ),
])("the action %j is %s", (mitigate, expected) => {
  expect(fault(firewallRuleSchema, rule("path eq /", mitigate))).toMatch(expected);
});

test.each([
  "010.0.0.1",
  "10.1/16",
  "0x7f.0.0.1/8",
  "10.0.0.256",
  "10.0.0.0/",
  "fe80::1%eth0",
  "::/129",
  "",
])("%j is no range", (ip) =>
  expect(fault(ipBlockSchema, { id: "", ip })).toMatch(/^ip: Use an address/),
);

function warnings(rules, locations = undefined) {
  const config = {
    firewallEnabled: true,
    ips: [],
    rules: rules.map((one) => firewallRuleSchema.parse(one)),
  };
  return findFirewallWarnings(config, locations)
    .map(({ kind }) => kind)
    .join();
}

test.each([
  ["path pre /", "method eq POST", "unreachable"],
  ["path pre /api", "path eq /API/a & method eq POST", "unreachable"],
  ["path eq /a | path eq /b", "path eq /b | path eq /a", "unreachable"],
  ["ip_address eq 192.0.2.0/24", "ip_address inc 192.0.2.7,192.0.2.128/25", "unreachable"],
  ["geo_country neq DE", "!geo_country inc DE,FR", "unreachable"],
  ["path eq /api/a", "path pre /api", ""],
  ["path pre /api & method eq POST", "path pre /api", ""],
  ["path eq /a", "path eq /a | path eq /b", ""],
  ["ip_address eq 192.0.2.0/25", "ip_address eq 192.0.2.0/24", ""],
  ["geo_country ninc DE,FR", "geo_country neq DE", ""],
  ["header:a eq 1", "header:b eq 1", ""],
  ["path eq /a", "method eq GET & method eq POST", "contradiction"],
  ["path eq /a", "path eq /b/c & !path pre /b", "contradiction"],
  ["path eq /a", "path pre /b & path neq /b/c", ""],
  ["path eq /a", "query:a eq 1 & query:a eq 2", ""],
])("after a rule that denies %s, one for %s is found %j", (first, second, expected) => {
  expect(warnings([rule(first), rule(second)])).toBe(expected);
});

test("a rule that lets requests go on, or is off, hides no other", () => {
  const earlier = [
    rule("path pre /", { action: "log" }),
    rule("path pre /", limit()),
    { ...rule("path pre /"), active: false },
  ];
  expect(warnings([...earlier, rule("path eq /a")])).toBe("");
});

test("a misspelt member of a condition is refused, since the rule would mean something else", () => {
  const condition = { type: "path", op: "pre", value: "/public", negate: true };
  expect(fault(conditionSchema, condition)).toContain("negate");
});

test("a location is warned of where there are none, or where a visitor may choose one", () => {
  const rules = [rule("geo_city eq Oslo")];
  expect(["none", "simulated", "proxy", undefined].map((from) => warnings(rules, from))).toEqual([
    "no-locations",
    "no-locations",
    "no-locations",
    "",
  ]);
});

test.each([
  ["203.0.113.7", "203.0.113.0/24"],
  ["203.0.113.64/26", "203.0.113.0/24"],
  ["203.0.113.7/16", "203.0.113.0/16"],
  ["2001:DB8:1:2::7", "2001:db8:1::/48"],
  ["2001:db8::/32", "2001:db8::/32"],
  ["::ffff:203.0.113.7", "203.0.113.0/24"],
  ["Block 203.0.113.7, and 198.51.100.9.", "Block 203.0.113.0/24, and 198.51.100.0/24."],
  ["ip_203.0.113.7", "ip_203.0.113.0/24"],
  ["client:2001:db8:1:2::7", "client:2001:db8:1::/48"],
  ["^203\\.0\\.113\\.7$", "^203.0.113.0/24$"],
  ["Chrome/120.0.1.2 at 2030-01-01T10:20:30.000Z", "Chrome/120.0.1.2 at 2030-01-01T10:20:30.000Z"],
])("%s is masked as %s", (text, expected) => {
  expect(maskAddresses({ list: [text] })).toEqual({ list: [expected] });
});
