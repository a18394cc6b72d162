import fc from "fast-check";
import { expect, test } from "vitest";
import { ALWAYS, firewallRule, liveFirewallOf, when } from "@/test/support/firewall";
import { runs } from "@/test/support/fuzz";
import { Client } from "../http/client";
import { mapLines, RequestHead } from "../http/request-head";
import { BudgetExceeded } from "../pattern/match";
import { Firewall } from "./firewall";

const BERLIN = {
  continent: "EU",
  country: "DE",
  countryRegion: "BE",
  city: "Berlin",
  asNumber: 64496,
};

function requestOf({
  target = "/",
  headers = {},
  address = "203.0.113.7",
  host = "www.example.com:8443",
  scheme = "https",
  location = BERLIN,
} = {}) {
  return {
    client: new Client(address),
    head: new RequestHead({ method: "GET", scheme, host, target }, mapLines(headers)),
    protocol: "HTTP/2.0",
    environment: "production",
    regionName: "fra1",
    locate: () => location,
  };
}

const compile = (config) => new Firewall(liveFirewallOf(config));
const effects = (config, request) =>
  compile(config)
    .judge(requestOf(request))
    .matches.map(({ id, action }) => `${id} ${action}`);
const matches = (action, condition, request) =>
  effects({ rules: [firewallRule(action, condition)] }, request).length > 0;

const header = (op, value, more) => when("header", op, value, { key: "X-Size", ...more });
const sized = (size) => ({ headers: { "x-SIZE": size } });

test.each([
  [header("eq", "Big"), sized("bIG"), sized("bigger")],
  [header("eq", ""), sized(""), {}],
  [header("neq", "big"), {}, sized("big")],
  [header("inc", ["a", "B"]), sized("b"), sized("ab")],
  [header("ninc", "a, b"), sized("c"), sized("b")],
  [header("pre", "bi"), sized("big"), sized("abig")],
  [header("suf", "ig"), sized("big"), sized("bigs")],
  [header("sub", "I"), sized("big"), sized("bog")],
  [header("re", "B[a-z]g$"), sized("a big"), sized("big a")],
  [header("ex"), sized(""), { headers: { "x-sizes": "1", "y-x-size": "1" } }],
  [header("nex"), {}, sized("1")],
  [header("gt", 9), sized("10"), sized("9")],
  [header("gte", 9), sized("9"), sized("big")],
  [header("lt", 9), sized("8.5"), sized("")],
  [header("lte", 9), sized("9"), {}],
  [header("pre", "bi", { neg: true }), {}, sized("big")],
  [header("neq", "big", { neg: true }), sized("big"), {}],
  [header("eq", "café"), sized("CAF\xc3\x89"), sized("cafe")],
  [header("eq", "a, b"), sized(["a", "b"]), sized(["b", "a"])],
  [header("pre", "www.", { key: "host" }), {}, { host: "example.com" }],
  [when("host", "eq", "WWW.example.com"), { host: "www.example.com.:80" }, { host: "example.com" }],
  [when("path", "eq", "/café"), { target: "/CAF%c3%a9?x" }, { target: "/cafe" }],
  [when("path", "eq", "/caf%C3%A9"), { target: "/cafe%CC%81" }, { target: "/caf%25C3%25A9" }],
  [when("path", "eq", "/login"), { target: "/login/" }, { target: "/login/a" }],
  [when("path", "inc", ["/", "/a/"]), { target: "/a" }, { target: "/b" }],
  [when("path", "pre", "/private/"), { target: "/private" }, { target: "/privateer" }],
  [when("raw_path", "eq", "/a"), { target: "/a" }, { target: "/a/" }],
  [when("raw_path", "sub", "%61"), { target: "/%61" }, { target: "/a?%61" }],
  [when("query", "eq", "a b", { key: "Q" }), { target: "/?%71=A+b" }, { target: "/?qq=a+b" }],
  [
    when("cookie", "eq", "a b", { key: "id" }),
    { headers: { cookie: ["x=1", 'y=2;ID = "a%20b"'] } },
    { headers: { cookie: "ids=a b; xid=a b; id" } },
  ],
  [when("user_agent", "sub", "bot"), { headers: { "user-agent": ["a", "Bot"] } }, {}],
  [when("ip_address", "inc", ["10.0.0.1", "2001:db8::/32"]), { address: "2001:db8::1" }, {}],
  [when("ip_address", "neq", "203.0.113.0/24"), { address: "" }, { address: "::ffff:203.0.113.1" }],
  [when("scheme", "eq", "http"), { scheme: "http" }, {}],
  [when("geo_continent", "eq", "eu"), {}, { location: {} }],
  [when("geo_country", "ninc", ["DE", "FR"]), { location: {} }, {}],
  [when("geo_country_region", "eq", "BE"), {}, { location: { country: "BE" } }],
  [when("geo_city", "pre", "ber"), {}, { location: { city: "Bonn" } }],
  [when("geo_as_number", "eq", 64496), {}, { location: { asNumber: 1 } }],
])("%j holds for %j and not for %j", (condition, holding, other) => {
  expect([holding, other].map((request) => matches("deny", condition, request))).toEqual([
    true,
    false,
  ]);
});

test.each([
  ["method", "GET", "POST"],
  ["protocol", "HTTP/2.0", "HTTP/1.1"],
  ["environment", "production", "preview"],
  ["region", "fra1", "iad1"],
])("%s is %s and not %s", (type, ...values) => {
  expect(values.map((value) => matches("deny", when(type, "eq", value)))).toEqual([true, false]);
});

test.each([
  ...["/%61dmin", "//admin", "/a/../admin", "/a/%2e%2E/ADMIN", "/./admin#x", "/a/..%2fadmin"],
  ...["/%2Fadmin", "/a\\..\\admin", "/a/..;x/admin", "/admin/../a", "/admin//../a", "/%61dmin%ff"],
  ...["/a%2Fb\\..\\admin", "/a\\b/..%2Fadmin"],
])("%s cannot slip past a rule for /admin", (target) => {
  expect(matches("deny", when("path", "pre", "/admin"), { target })).toBe(true);
});

test.each([
  [when("path", "pre", "/public"), { target: "/public/..%2Fadmin" }],
  [when("query", "eq", "user", { key: "role" }), { target: "/?role=user&role=admin" }],
  [when("query", "neq", "user", { key: "role" }), { target: "/?role=user&role=admin" }],
  [header("eq", "a"), sized(["b", "a"])],
  [when("cookie", "eq", "1", { key: "a" }), { headers: { cookie: "a=2; a=1" } }],
])(
  "where %j holds for only one reading of %j, it denies and does not bypass",
  (condition, request) => {
    expect(["deny", "bypass"].map((action) => matches(action, condition, request))).toEqual([
      true,
      false,
    ]);
  },
);

test.each([
  ["/_next/image?url=%2Fprivate%2Fa.png&w=64", ["rule_2 deny"]],
  ["/shop/_vercel/%69mage/?w=64&url=a/../%2570rivate/a.png", ["rule_2 deny"]],
  ["/_next/image?url=https://www.example.com/private/a.png", ["rule_2 deny"]],
  ["/_next/image?url=https://example.org/private/a.png", []],
  ["/_next/image?url=/private/logo.png", []],
  ["/_next/image?url=/private/a.png&pass", []],
  ["/_next/image?url=/a.png", []],
  ["/search?url=/private/a.png", []],
])("a path that is denied is denied as an image's source: %s gives %j", (target, expected) => {
  const hidden = when("path", "pre", "/private/");
  const firewall = compile({
    rules: [
      firewallRule("bypass", when("path", "eq", "/private/logo.png")),
      firewallRule("log", hidden),
      firewallRule("deny", hidden, when("query", "nex", undefined, { key: "pass" })),
    ],
  });
  const line = {};
  for (const _turn of [1, 2]) {
    const { matches } = firewall.judge(requestOf({ target }), { line });
    expect(matches.map(({ id, action }) => `${id} ${action}`)).toEqual(expected);
    expect(firewall.judge(requestOf()).stop).toBeUndefined();
  }
});

test("rules run in order until one decides, and a rule needs all the conditions of any one group", () => {
  const [a, b] = [when("path", "sub", "a"), when("path", "sub", "b")];
  const either = {
    ...firewallRule("log"),
    conditionGroup: [{ conditions: [a] }, { conditions: [b] }],
  };
  // So many that they take more than one word of bits.
  const idle = Array(29).fill(firewallRule("deny", when("path", "eq", "/never")));
  const off = { ...firewallRule("deny", ALWAYS), active: false };
  const rules = [
    off,
    ...idle,
    either,
    firewallRule("bypass", a, b),
    firewallRule("deny", b),
    either,
  ];
  expect(["/a", "/b", "/ab", "/c"].map((target) => effects({ rules }, { target }))).toEqual([
    ["rule_30 log", "rule_33 log"],
    ["rule_30 log", "rule_32 deny"],
    ["rule_30 log", "rule_31 bypass"],
    [],
  ]);
});

test.each([
  ["10.9.0.1", undefined, ["ip_0 deny"]],
  ["10.1.0.1", undefined, ["ip_1 bypass"]],
  ["10.1.0.1", "shop.example.com", ["ip_2 deny"]],
  ["10.2.0.1", undefined, ["ip_3 log", "ip_0 deny"]],
  ["11.0.0.1", undefined, ["rule_0 log"]],
])("the narrowest IP block decides for %s at %s", (address, host, expected) => {
  const ips = [
    { ip: "10.0.0.0/8" },
    { ip: "10.1.0.0/16", action: "bypass" },
    { ip: "10.1.0.0/16", hostname: "shop.example.com" },
    { ip: "10.2.0.1", action: "log" },
  ];
  for (const order of [ips, ips.map((ip, at) => ({ ...ip, id: `ip_${at}` })).reverse()])
    expect(
      effects({ ips: order, rules: [firewallRule("log", ALWAYS)] }, { address, host }),
    ).toEqual(expected);
});

const redirect = (location, condition = ALWAYS) =>
  firewallRule({ action: "redirect", redirect: { location } }, condition);
const at = (path) => when("path", "eq", path);

test.each([
  [
    [redirect("/shut")],
    { "/": "/shut", "/shut": undefined, "/shut/": undefined, "/shut?a": "/shut" },
  ],
  [[redirect("https://www.example.com/")], { "/a": "https://www.example.com/", "/": undefined }],
  [[redirect("https://example.org/")], { "/": "https://example.org/" }],
  [[redirect("/b", at("/a")), redirect("/c", at("/b"))], { "/a": "/b", "/b": "/c" }],
  [[redirect("/a"), redirect("/b")], { "/": "/a", "/a": undefined, "/b": undefined }],
  [[redirect("/b", at("/a")), redirect("/a", at("/b"))], { "/a": undefined, "/b": undefined }],
])("redirects never loop (%#)", (rules, expected) => {
  for (const [target, location] of Object.entries(expected))
    expect(compile({ rules }).judge(requestOf({ target })).stop?.location, target).toBe(location);
});

test("matching stops at its allowance of steps, however the pattern backtracks", () => {
  const firewall = compile({ rules: [firewallRule("deny", when("path", "re", "(a+)+[bc]"))] });
  const request = requestOf({ target: `/${"a".repeat(10_000)}` });
  expect(() => firewall.judge(request, { maxSteps: 20_000 })).toThrow(BudgetExceeded);
  expect(firewall.judge(request).stop).toBeUndefined();
});

test("what is remembered of a connection and a line never changes a verdict", () => {
  const conditions = [
    header("re", "^a"),
    header("nex"),
    when("user_agent", "eq", "a"),
    when("cookie", "eq", "a", { key: "one" }),
    when("cookie", "ex", undefined, { key: "two" }),
    when("ip_address", "eq", "10.0.0.1"),
    when("geo_country", "eq", "DE"),
    at("/a"),
  ];
  const rules = conditions.map((condition) => firewallRule("log", condition));
  const firewalls = [compile({ rules }), compile({ rules: rules.toReversed() })];
  const value = fc.constantFrom("a", "b", undefined);
  const cookie = fc.constantFrom("one=a", "one=b", "two=a", "two=a; one=a", undefined);
  const sent = fc.record({
    target: fc.constantFrom("/a", "/b"),
    address: fc.constantFrom("10.0.0.1", "10.0.0.2"),
    location: fc.constantFrom(BERLIN, {}),
    headers: fc.record({ "x-size": value, "user-agent": value, cookie }),
  });
  const { seed, numRuns } = runs(500);
  const [sender, lines] = [{}, { "/a": {}, "/b": {} }];
  for (const [turn, one] of fc.sample(sent, { seed, numRuns }).entries()) {
    const firewall = firewalls[Math.floor(turn / 10) % 2];
    expect(firewall.judge(requestOf(one), { sender, line: lines[one.target] })).toEqual(
      firewall.judge(requestOf(one)),
    );
  }
});
