/** A firewall as a busy shop might have. Its last rule counts every request, and none stops a browser. */

const when = (type: string, op: string, value?: string | string[], key?: string) => ({
  type,
  op,
  value,
  key,
});
type Condition = ReturnType<typeof when>;

const DENY = { action: "deny" };
const limit = (requests: number, window = 60) => ({
  action: "rate_limit",
  rateLimit: { algo: "fixed_window", window, limit: requests, keys: ["ip"] },
});

function some(count: number, mitigate: object, conditions: (n: number) => Condition[]) {
  return Array.from({ length: count }, (_, n) => ({
    conditionGroup: [{ conditions: conditions(n) }],
    action: { mitigate },
  }));
}

const HEADERS = ["x-debug", "x-api-version", "referer", "origin", "accept-language", "via"];
const COOKIES = ["theme", "session", "beta", "cart", "consent"];

const RULES = [
  ...some(3, { action: "bypass" }, (n) => [when("header", "eq", `key-${n}`, "x-monitor")]),
  ...some(2, { ...DENY, actionDuration: "1h" }, (n) => [when("path", "suf", `/.env${n}`)]),
  ...some(25, DENY, (n) => [when("path", "pre", `/internal-${n}/`)]),
  ...some(15, DENY, (n) => [when("user_agent", "sub", `crawler-${n}`)]),
  ...some(5, DENY, (n) => [when("user_agent", "re", `(scrapy|python-requests|curl)/${n}\\.`)]),
  ...some(5, DENY, (n) => [when("path", "re", `\\.(php${n}|asp|cgi)$`)]),
  ...some(12, DENY, (n) => [when("header", "sub", `bad-${n}`, HEADERS[n % HEADERS.length])]),
  ...some(5, { action: "log" }, (n) => [when("cookie", "eq", "old", COOKIES[n])]),
  ...some(4, DENY, (n) => [when("query", "sub", "../", `file${n}`)]),
  ...some(8, limit(100), (n) => [
    when("method", "inc", ["POST", "PUT"]),
    when("path", "pre", `/api/${n}`),
  ]),
  ...some(8, DENY, (n) => [
    when("path", "pre", `/admin-${n}`),
    when("ip_address", "ninc", [`192.0.2.${n}`, "2001:db8::/32"]),
  ]),
  ...some(5, DENY, (n) => [when("geo_country", "inc", ["AQ", "BV"]), when("path", "pre", `/${n}`)]),
  ...some(2, { action: "redirect", redirect: { location: "/de" } }, (n) => [
    when("geo_country", "eq", "DE"),
    when("path", "eq", `/start-${n}`),
  ]),
  ...some(1, limit(10_000_000, 10), () => [when("path", "pre", "/")]),
];

/** One in five is IPv6. They come in no order. */
function range(n: number): string {
  const mixed = (n * 40_503) % 65_536;
  return n % 5 === 0
    ? `2001:db8:${mixed.toString(16)}::/48`
    : `${n % 2 ? 10 : 240}.${mixed >> 8}.${mixed & 255}.0/24`;
}

export const FIREWALL = {
  firewallEnabled: true,
  rules: RULES.map((rule, n) => ({ name: `Rule ${n}`, active: true, ...rule })),
  ips: Array.from({ length: 10_000 }, (_, n) => ({ ip: range(n), hostname: "*", action: "deny" })),
};
