import fc from "fast-check";
import { expect, test } from "vitest";
import { runs } from "@/test/support/fuzz";
import { arbitraryRequest, arbitraryRules, rulesOf, transform } from "@/test/support/rules";
import { compileRoute } from "./compile-route";
import { editHeaders } from "./edits";
import { resolve } from "./resolve";
import { listDeploymentRoutes, listRules } from "./route-list";
import { inferSyntax } from "./syntax";

const tableOf = (rules, routes = []) => ({
  rules: listRules(rules),
  routes: listDeploymentRoutes(routes),
  redirects: [],
  deploymentRedirects: [],
  variables: new Map(Object.entries({ API: "https://api.test", KEY: "secret" })),
});

function requestOf({ target, headers = {}, hostname = "web.localhost" }) {
  return { method: "GET", host: hostname, hostname, target, headers };
}

function run(rules, request, { routes = [], steps = undefined } = {}) {
  return resolve(requestOf(request), tableOf(rules, routes), steps);
}

function where(routes, target, request = {}) {
  const { destination: to } = run(rulesOf(routes), { target, ...request });
  return {
    redirect: `${to.status} ${to.location}`,
    status: `${to.status}`,
    proxy: `${to.origin ?? ""}${to.target}`,
    refused: to.cause,
  }[to.kind];
}

test.each([
  [{ src: "/a.b", dest: "/x" }, "/a.b", "/x"],
  [{ src: "/a.b", dest: "/x" }, "/axb", "/axb"],
  [{ src: "/a", dest: "/x" }, "/A", "/x"],
  [{ src: "/a", dest: "/x", caseSensitive: true }, "/A", "/A"],
  [{ src: "/api/:path*", dest: "/v2/:path*" }, "/api/a/b", "/v2/a/b"],
  [{ src: "/api/:path*", dest: "/v2/:path*" }, "/api", "/v2/"],
  [{ src: "/api/:path*", dest: "/v2/:path*" }, "/api/", "/api/"],
  [{ src: "/u/:id", dest: "/user" }, "/u/a&b", "/user?id=a%26b"],
  [{ src: "/u/:id", dest: "/user", status: 307 }, "/u/7", "307 /user"],
  [{ src: "/u/:id(\\d+)/:tab", dest: "/$2/$1?x=:id" }, "/u/7/posts", "/posts/7?x=7&id=7&tab=posts"],
  [{ src: "^/p/(?<id>\\d+)(x)?", dest: "/post/$id$2/$1" }, "/p/12", "/post/12/12"],
  [{ src: "/((?!api/).*)", dest: "/app/$1" }, "/shop/a", "/app/shop/a"],
  [{ src: "/((?!api/).*)", dest: "/app/$1" }, "/api/a", "/api/a"],
  [
    { src: "/", dest: "/n?a=2#top", status: 302 },
    "/?b=1&a=1&c=R%26D+x",
    "302 /n?b=1&c=R%26D+x&a=2#top",
  ],
  [{ src: "/café/:x", dest: "/thé/:x", status: 301 }, "/caf%c3%a9/%C3%A9", "301 /th%C3%A9/%C3%A9"],
  [{ src: "/admin", status: 403 }, "/x/%2e%2E/%61dmin", "403"],
  [{ src: "/s/(.*)", dest: "/find?q=$1" }, "/s/a&b=c+d", "/find?q=a%26b%3Dc%2Bd"],
  [
    { src: "/api/:p*", dest: "$API/:p*?k=$KEY&o=$OTHER", env: ["API", "OTHER"] },
    "/api/$API",
    "https://api.test/$API?k=$KEY&o=$OTHER",
  ],
  [
    { src: "/(.*)", dest: "/x", status: 307 },
    "/.well-known/acme-challenge/t",
    "/.well-known/acme-challenge/t",
  ],
  [
    { src: "/a/:b", transforms: [{ type: "request.path", op: "set", args: "/c/:b" }] },
    "/a/x?y",
    "/c/x?y",
  ],
])("%j sends %s to %s", (route, target, expected) => {
  expect(where([route], target)).toBe(expected);
});

test.each([
  [{ src: "/old/(.*)", dest: "/$1", status: 308 }, "/old//other.test", "308 /other.test"],
  [{ src: "/old(.*)", dest: "$1", status: 308 }, "/old//other.test", "308 /other.test"],
  [{ src: "/old/(.*)", dest: "/$1", status: 308 }, "/old/\\other.test", "308 /%5Cother.test"],
  [
    { src: "/api(.*)", dest: "https://api.test$1" },
    "/api.other.test/x",
    "https://api.test/.other.test/x",
  ],
  [
    { src: "/api(.*)", dest: "https://api.test$1" },
    "/api@other.test",
    "https://api.test/@other.test",
  ],
  [{ src: "/t/:team", dest: "https://:team.api.test/" }, "/t/north", "https://north.api.test/"],
  [{ src: "/t/(.*)", dest: "https://$1.api.test/" }, "/t/other.test/", "unsafe-capture"],
  [{ src: "/f/(.*)", dest: "https://api.test/public/$1" }, "/f/..%2Fprivate", "unsafe-capture"],
])("a capture cannot take %j elsewhere with %s", (route, target, expected) => {
  expect(where([route], target)).toBe(expected);
});

test.each([
  [{ type: "header", key: "X-Plan", value: "pro" }, { "x-plan": "pro" }, { "x-plan": "protest" }],
  [{ type: "header", key: "x-plan", value: ".*ro.*" }, { "x-plan": "pro" }, { "x-plan": "PRO" }],
  [{ type: "header", key: "x-plan" }, { "x-plan": "" }, {}],
  [
    { type: "cookie", key: "n", value: "é b" },
    { cookie: "a=1; n=%C3%A9%20b" },
    { cookie: "an=%C3%A9%20b" },
  ],
  [
    { type: "cookie", key: "n", value: { gt: 1, lte: 3, ninc: ["2"] } },
    { cookie: "n=3" },
    { cookie: "n=2" },
  ],
  [{ type: "cookie", key: "n", value: { lt: 1 } }, { cookie: "n=0" }, { cookie: "n=" }],
  [
    { type: "header", key: "a", value: { pre: "x", suf: "z", re: ".y." } },
    { a: "xyz" },
    { a: "xqz" },
  ],
])("the condition %j tells %j from %j, and its negation the reverse", (condition, holds, fails) => {
  const outcomes = (list) =>
    [holds, fails].map((headers) =>
      where([{ src: "/", status: 403, [list]: [condition] }], "/", { headers }),
    );
  expect([outcomes("has"), outcomes("missing")]).toEqual([
    ["403", "/"],
    ["/", "403"],
  ]);
});

test("conditions capture, any repeated value may match, and a host ignores case", () => {
  const has = [
    { type: "host", value: "(?<id>\\w+)\\.SHOP\\.test" },
    { type: "query", key: "t", value: "b" },
    { type: "cookie", key: "who" },
  ];
  const route = { src: "/:id", dest: "/:id/:who/:host", status: 307, has };
  expect(
    where([route], "/path?t=a&t=b", {
      hostname: "north.shop.test",
      headers: { cookie: "who=a/b" },
    }),
  ).toBe("307 /north/a%2Fb/north.shop.test?t=a&t=b");
});

test("the first primary action wins, every match's changes apply, and the deployment sees the rewritten path", () => {
  const rules = rulesOf([
    { src: "/a", status: 500, enabled: false },
    { src: "/a", dest: "/b?x=1", headers: { "x-one": "1" } },
    { src: "/b", status: 500 },
    {
      src: "/a",
      dest: "/lost",
      status: 308,
      transforms: [
        transform("request.query", "append", "x", "é 2"),
        transform("request.query", "delete", { pre: "UTM_" }),
      ],
    },
  ]);
  const steps = [];
  const routes = [
    { src: "^/b$", headers: { "x-one": "deployment" }, continue: true },
    { handle: "filesystem" },
    { src: "^/b$", dest: "/c" },
  ];
  const { destination, deploymentEdits, ruleEdits } = run(
    rules,
    { target: "/a?utm_id=1&keep=%2f" },
    { routes, steps },
  );
  expect(destination.target).toBe("/c?keep=%2f&x=1&x=%C3%A9%202");
  expect([...deploymentEdits, ...ruleEdits].map(({ values }) => values[0])).toEqual([
    "deployment",
    "1",
  ]);
  expect(steps.map(({ note }) => note)).toEqual([
    "No redirect has this source.",
    "It is disabled.",
    "Rewrites to /b. Its changes apply.",
    "The path does not match.",
    'Its action is skipped, since "r1" came first. Its changes apply.',
    "Its changes apply.",
    "Rewrites to /c.",
  ]);
});

test("header edits set, append and delete, and never touch the framing or start a line", () => {
  const type = "request.headers";
  const transforms = [
    transform(type, "set", "X-Set", ["a", "$v"]),
    transform(type, "append", "accept", "c"),
    transform(type, "delete", "accept", "a"),
    transform(type, "append", "cookie", "b=2"),
    transform(type, "delete", { pre: "CONTENT-" }),
  ];
  const headers = {
    "x-set": "old",
    accept: "a, b",
    cookie: "a=1",
    "content-type": "x",
    "content-length": "1",
  };
  const { requestEdits } = run(
    rulesOf([{ src: "/", has: [{ type: "query", key: "v" }], transforms }]),
    { target: "/?v=1%0D%0AX:+y" },
  );
  editHeaders(headers, requestEdits, "request");
  expect(headers).toEqual({
    "x-set": "a, 1%0D%0AX: y",
    accept: "b, c",
    cookie: "a=1; b=2",
    "content-length": "1",
  });
});

test.each(["/%40team/%C3%A9", "/@team/e%CC%81", "/@%74eam/%c3%a9"])(
  "no spelling of a file's path, such as %s, gets past its rule",
  (target) => {
    const table = { ...tableOf(rulesOf([{ src: "/@team/é", status: 403 }])), findFile: () => ({}) };
    expect(resolve({ method: "GET", target, headers: {} }, table).destination).toEqual({
      kind: "status",
      status: 403,
    });
  },
);

test("a request that would cost too much is refused, not run", () => {
  const routes = Array.from({ length: 500 }, (_, index) => ({
    src: `^.*[${index}].*$`,
    status: 403,
  }));
  expect([where(routes, "/short"), where(routes, `/${"a".repeat(14_000)}`)]).toEqual([
    "/short",
    "too-costly",
  ]);
});

test.each([
  [{ src: "old" }, "src", "starts with a slash"],
  [{ src: "/a?b=1", srcSyntax: "equals" }, "src", "no query"],
  [{ src: "/blog/*", srcSyntax: "path-to-regexp" }, "src", "write /blog/:path(.*)"],
  [{ src: "/a*/b", srcSyntax: "path-to-regexp" }, "src", "write /a:path(.*)/b"],
  [{ src: "/a?b=1", srcSyntax: "path-to-regexp" }, "src", "condition on the query"],
  [{ src: "/c++", srcSyntax: "path-to-regexp" }, "src", "Write \\+"],
  [{ src: "/a:/b", srcSyntax: "path-to-regexp" }, "src", "Write \\:"],
  [{ src: "/(a", srcSyntax: "path-to-regexp" }, "src", "never closed"],
  [{ src: "/()", srcSyntax: "path-to-regexp" }, "src", "are empty"],
  [{ src: "/((a))", srcSyntax: "path-to-regexp" }, "src", "(?:…)"],
  [{ src: "/{a", srcSyntax: "path-to-regexp" }, "src", "in pairs"],
  [{ src: "/(*)", srcSyntax: "path-to-regexp" }, "src", "Write (.*)"],
  [{ src: "/help/(?!faq)", srcSyntax: "path-to-regexp" }, "src", "inside another"],
  [{ src: `^${"(".repeat(2000)}a${")".repeat(2000)}\\1` }, "src", "The pattern"],
  [{ src: "/:a", dest: "/:b" }, "dest", ":b"],
  [{ src: "/", dest: "ftp://files.test" }, "dest", "http or https"],
  [{ src: "/", dest: "https://user:pw@api.test" }, "dest", "user name"],
  [{ src: "/", dest: "javascript:x", status: 307 }, "dest", "script"],
  [{ src: "/", headers: { a: "b\r\nc: d" } }, "headers.a", "line break"],
  [{ src: "/", headers: { "a b": "c" } }, "headers.a b", "name"],
  [{ src: "/", headers: { Server: "x" } }, "headers.Server", "reserved"],
  [
    { src: "/", headers: { "x-selvedge-middleware": "" } },
    "headers.x-selvedge-middleware",
    "reserved",
  ],
  [{ src: "/", headers: { "x-selvedge-share": "yes" } }, "headers.x-selvedge-share", "to 1"],
  [{ src: "/", headers: { "HTTP2-Settings": "x" } }, "headers.HTTP2-Settings", "reserved"],
  [
    { src: "/", transforms: [transform("request.headers", "set", "Expect", "x")] },
    "transforms.0.target",
    "reserved",
  ],
  [
    { src: "/", transforms: [transform("response.headers", "append", "http2-settings", "x")] },
    "transforms.0.target",
    "reserved",
  ],
  [
    { src: "/", transforms: [{ type: "request.headers", op: "set", target: {}, args: "x" }] },
    "transforms.0.target",
    "Name the header",
  ],
  [
    { src: "/", transforms: [{ type: "request.path", op: "set", args: "//x" }] },
    "transforms.0.args",
    "one leading slash",
  ],
  [
    { src: "/", missing: [{ type: "cookie", key: "a", value: "(" }] },
    "missing.0.value",
    "never closed",
  ],
  [{ src: "/", has: [{ type: "header" }] }, "has.0.key", "Name the header"],
])("route %# is refused at its field", (route, field, reason) => {
  expect(() => compileRoute(route, route.srcSyntax ?? inferSyntax(route.src))).toThrow(
    expect.objectContaining({ field, message: expect.stringContaining(reason) }),
  );
});

test("the indexed matcher agrees with a plain one that tries every rule from the top", () => {
  const kinds = new Set();
  fc.assert(
    fc.property(arbitraryRules, fc.array(arbitraryRequest, { minLength: 5 }), (rules, requests) => {
      // No index and no shortcut on fixed text.
      const all = listRules(rules).all.map((listed) => ({
        ...listed,
        route: { ...listed.route, program: { ...listed.route.program, needle: "" } },
      }));
      const table = { ...tableOf([]), rules: { candidates: () => all } };
      for (const request of requests) {
        const indexed = run(rules, request);
        expect(indexed).toEqual(resolve(requestOf(request), table));
        kinds.add(indexed.destination.kind);
      }
    }),
    runs(500),
  );
  expect(kinds).toEqual(new Set(["proxy", "redirect", "status"]));
});

test("a rule that denies outranks an earlier rule's action, and the tester says so", () => {
  const denial = { src: "/admin", status: 403, mitigate: { action: "deny" } };
  const routes = [
    { src: "/(.*)", dest: "https://api.test/$1" },
    denial,
    { src: "/(.*)", status: 410 },
  ];
  expect([where(routes, "/%61dmin"), where(routes, "/a")]).toEqual(["403", "https://api.test/a"]);
  const steps = [];
  run(rulesOf(routes), { target: "/admin" }, { steps });
  expect(steps.map(({ note }) => note)).toContain("Denies the request, with 403.");
});
