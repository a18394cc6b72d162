/** Paths, queries, patterns and templates as nobody would write them. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { runs, soup } from "@/test/support/fuzz";
import { rulesOf } from "@/test/support/rules";
import { formatQuery, normalisePath, parseQuery } from "../http/url-text";
import { compileRoute, RouteError } from "./compile-route";
import { resolve } from "./resolve";
import { listDeploymentRoutes, listRules } from "./route-list";
import { findFile } from "./static-files";

const check = (count, ...property) => fc.assert(fc.property(...property), runs(count));
const PATH_PIECES = ["/", "/", "a", ".", "..", "%2e", "%2E%2e", "%2f", "%5C", "%0d%0a", "%", "%C3"];
const visible = fc.string({ maxLength: 1 }).map((text) => text.trim());
const target = soup([...PATH_PIECES, "%00", "?", "&", "=", "$1", "\\", "@"], visible).map(
  (text) => `/${text}`,
);

test("dot segments resolve as in a browser", () => {
  const segment = fc.constantFrom("a", "", ".", "..", "%2e", "%2E%2e", ".%2e");
  check(500, fc.array(segment), (segments) => {
    const path = `/${segments.join("/")}`;
    expect(normalisePath(path)).toBe(new URL(`http://host${path}`).pathname);
  });
});

test("a query is read as it was written, and written back with the same bytes", () => {
  const text = fc.string({ unit: "binary", maxLength: 5 });
  check(300, fc.array(fc.tuple(text, text)), target, (pairs, odd) => {
    const read = parseQuery(`${new URLSearchParams(pairs)}`);
    expect(read.map(({ name, value }) => [name, value])).toEqual(pairs);
    expect(formatQuery(parseQuery(odd))).toBe(odd.replace(/&+/g, "&").replace(/&$/, ""));
  });
});

test("no path finds anything but a file of the deployment", () => {
  const file = { hash: "own" };
  const manifest = JSON.parse(JSON.stringify({ files: { "/a": file, "/index.html": file } }));
  const path = soup([...PATH_PIECES, "__proto__", "constructor", "etc/passwd"]);
  check(500, path, fc.boolean(), (text, cleanUrls) => {
    expect([file, undefined]).toContainEqual(findFile({ ...manifest, cleanUrls }, text));
  });
});

test("a route is refused at a field, or else no request makes it break a line or leave the host", () => {
  const src = fc.oneof(
    fc.constantFrom("/:a*", "/(.*)", "^/(?<a>.*)$"),
    soup(["/", "a", ":a", "*", "?", "(.*)", "(", ")", "{", "}", "[", "\\", "^", "$", "(?<a>"]),
  );
  const template = soup(["/", "a", "$1", "$a", ":a", ":a*", "$", "{", "}", "?", "#", "%", "\r\n"]);
  const route = fc.record({
    src,
    srcSyntax: fc.constantFrom("equals", "path-to-regexp", "regex"),
    dest: template.map((text) => `/x${text}`),
    status: fc.constantFrom(undefined, 307),
    headers: fc.record({ "x-a": template }, { requiredKeys: [] }),
  });
  let applied = 0;
  check(500, route, fc.array(target, { minLength: 3 }), (given, targets) => {
    const [rule] = rulesOf([given]);
    try {
      compileRoute(rule.route, rule.srcSyntax);
    } catch (error) {
      if (error instanceof RouteError) return;
      throw error;
    }
    const table = {
      rules: listRules([rule]),
      routes: listDeploymentRoutes([]),
      redirects: [],
      deploymentRedirects: [],
      variables: new Map(),
    };
    for (const asked of targets) {
      const request = { method: "GET", host: "web", hostname: "web", target: asked, headers: {} };
      const { destination, ruleEdits: edits } = resolve(request, table);
      const sent = destination.location ?? destination.target;
      if (sent === undefined || sent === asked) continue;
      applied++;
      expect([sent, destination.origin]).toEqual([expect.stringMatching(/^\/[!-~]*$/), undefined]);
      expect(edits.flatMap(({ values }) => values).join()).not.toMatch(/[\r\n]/);
    }
  });
  expect(applied).toBeGreaterThan(100);
});
