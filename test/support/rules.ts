import fc from "fast-check";
import { inferSyntax } from "@/lib/protocol/routing/syntax";

/** Rules from bare routes, named r0, r1 and so on. */
export function rulesOf(routes) {
  return routes.map(({ srcSyntax, enabled = true, ...route }, index) => ({
    id: `r${index}`,
    name: `r${index}`,
    enabled,
    srcSyntax: srcSyntax ?? inferSyntax(route.src),
    route,
  }));
}

export function transform(type, op, key, args = undefined) {
  return { type, op, target: { key }, args };
}

const condition = fc.constantFrom(
  { type: "header", key: "X-Plan", value: "pro|team" },
  { type: "header", key: "x-plan" },
  { type: "cookie", key: "beta", value: { gte: 1 } },
  { type: "query", key: "q", value: ".*b.*" },
  { type: "host", value: ".*\\.localhost" },
);

/** Rules that overlap a good deal, in every syntax and with every kind of action. */
export const arbitraryRules = fc
  .array(
    fc
      .tuple(
        fc.constantFrom(
          "/a",
          "/A/b",
          "/ab",
          "/a/:x",
          "/a/:x*",
          "/:x/b",
          "/:x((?!a).*)",
          "^/a(.*)$",
          "^/(a|b)/b$",
          "^/b$|^/a$",
          "^.*b$",
          "/é",
        ),
        fc.constantFrom(
          { dest: "/to?from=rule", status: 308 },
          { dest: "/inner$1" },
          { status: 410 },
          { headers: { "x-rule": "$1" } },
          {
            transforms: [
              transform("response.headers", "append", "x-rule", "more"),
              transform("request.headers", "set", "x-plan", "edited"),
            ],
          },
          { transforms: [transform("request.query", "delete", "q")] },
        ),
        fc.record(
          {
            has: fc.array(condition, { maxLength: 1 }),
            missing: fc.array(condition, { maxLength: 1 }),
            caseSensitive: fc.boolean(),
            enabled: fc.nat(5).map(Boolean),
          },
          { requiredKeys: [] },
        ),
      )
      .map(([src, action, extra]) => ({ src, ...action, ...extra })),
    { minLength: 1, maxLength: 12 },
  )
  .map(rulesOf);

export const arbitraryRequest = fc.record({
  target: fc
    .tuple(
      fc.constantFrom(
        "/",
        "/a",
        "/A",
        "/a/",
        "/a/b",
        "/A/b",
        "/ab",
        "/b",
        "/b/b",
        "/a/b/c",
        "/%61",
        "/%C3%A9",
      ),
      fc.constantFrom("", "?q=abc", "?q=x&z=R%26D"),
    )
    .map((parts) => parts.join("")),
  headers: fc.record(
    {
      "x-plan": fc.constantFrom("pro", "protest"),
      cookie: fc.constantFrom("beta=1", "a=b; beta=0"),
    },
    { requiredKeys: [], noNullPrototype: true },
  ),
});
