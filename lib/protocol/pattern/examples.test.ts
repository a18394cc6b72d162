import { sourceToRegex } from "@vercel/routing-utils";
import { expect, test } from "vitest";
import { examplePath, exampleValue } from "./examples";
import { compilePattern } from "./program";

test.each([
  ["/api/:path*", "/api/example/page"],
  ["/blog/:year(\\d{4})/:slug", "/blog/1234/example"],
  ["/admin:path(.*)", "/admin/example"],
  ["/:path(.*).html", "/example.html"],
  ["/((?!api/).*)", "/example"],
  ["/(en|de)/:id(\\d+)", "/en/123"],
  ["^.*$", "/example"],
  ["^/u/[A-Z]{2}/\\w{1,200}/?$", "/u/ab/abcd/"],
])("%s is shown as %s", (source, path) => {
  const regex = source.startsWith("^") ? source : sourceToRegex(source).src;
  expect(examplePath(compilePattern(regex, true))).toBe(path);
});

test.each([
  [".*pro.*", "pro"],
  ["^Pro$", "Pro"],
  [".*\\.shop\\.test", "example.shop.test"],
  ["\\d+", "123"],
])("the value %s is shown as %s", (source, value) => {
  expect(exampleValue(compilePattern(source, false))).toBe(value);
});
