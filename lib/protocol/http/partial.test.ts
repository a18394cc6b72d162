import { expect, test } from "vitest";
import { extentOf, hasStrongValidator, versionOf } from "./partial";

test.each([
  ["bytes 4-9/10", "6", { start: 4, end: 10, bytes: 10 }],
  ["bytes 4-9/10", undefined, { start: 4, end: 10, bytes: 10 }],
  ["bytes 4-9/10", "5", undefined],
  ["bytes 4-10/10", undefined, undefined],
  ["bytes 5-4/10", undefined, undefined],
  ["bytes 4-9/*", "6", undefined],
  ["items 4-9/10", "6", undefined],
])("a 206 with %s and the length %s holds %o", (range, length, expected) => {
  const headers = { "content-range": range, "content-length": length };
  expect(extentOf({ status: 206, headers })).toEqual(expected);
});

const at = (second) => new Date(Date.UTC(2030, 0, 1, 0, 0, second)).toUTCString();

test.each([
  [{ etag: '"a"' }, true],
  [{ etag: 'W/"a"' }, false],
  [{ date: at(1), "last-modified": at(0) }, true],
  [{ date: at(1), "last-modified": at(1) }, false],
  [{ "last-modified": at(0) }, false],
])("%o has a strong validator: %s", (headers, expected) => {
  expect(hasStrongValidator(headers, Date.UTC(2030, 0, 2))).toBe(expected);
});

test("one strong ETag is one version on every server of an origin, unless the length or encoding differs", () => {
  const version = (more, bytes = 10) => versionOf({ etag: '"a"', ...more }, bytes);
  expect(version({ "last-modified": at(1) })).toBe(version({ "last-modified": at(2) }));
  expect(new Set([version({}), version({}, 11), version({ "content-encoding": "br" })]).size).toBe(
    3,
  );
});
