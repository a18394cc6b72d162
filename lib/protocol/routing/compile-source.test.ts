import { expect, test } from "vitest";
import { normalisePath } from "../http/url-text";
import { matchPattern } from "../pattern/match";
import { compileSource } from "./compile-source";

test.each([
  ["regex", "^/caf%c3%a9/(.*)$", "/caf%c3%a9/x", true],
  ["regex", "^/%61dmin\\%2d%31$", "/admin-1", true],
  ["regex", "^/a%2e$", "/ax", false],
  ["regex", "^/a%2541$", "/a%2541", true],
  ["regex", "^/a%2541$", "/aA", false],
  ["regex", "^/a(%61?)*$", "/a", true],
  ["regex", "^/[%61]$", "/6", true],
  ["regex", "^/a/b/\\.\\.$", "/a/", true],
  ["regex", "^/a/\\./(b|c)$", "/a/c", true],
  ["regex", "^/a/../b$", "/a/xy/b", true],
  ["regex", "^/a/\\.\\.?$", "/", false],
  ["regex", "^/\\.\\./.*$", "/page", false],
  ["regex", "^.*/\\./.*$", "/a/page", false],
  ["path-to-regexp", "/a/%2E%2E/b/:rest*", "/b/c/d", true],
  ["path-to-regexp", "/a%40b", "/a@b", false],
  ["equals", "/caf%c3%a9", "/caf%c3%a9", true],
])("whether the %s source %s matches %s is %s", (syntax, source, path, matches) => {
  const { program } = compileSource(source, syntax, false);
  expect(Boolean(matchPattern(program, normalisePath(path), { steps: 10_000 }))).toBe(matches);
});
