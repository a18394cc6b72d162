import { expect, test } from "vitest";
import { tagHeadersSchema } from "./tag-headers";
import { responseTags } from "./tags";

test.each([
  ["Surrogate-Key", "a  b\tc", ["a", "b", "c"]],
  ["Surrogate-Key", ["a b", "c a"], ["a", "b", "c"]],
  ["xkey", ["a b", "c,d"], ["a", "b", "c", "d"]],
  ["Cache-Tags", "node:1 config:site", ["node:1", "config:site"]],
  ["Cache-Tags", "a, b", ["a", "b"]],
  ["X-Drupal-Cache-Tags", "node:1 node_list", ["node:1", "node_list"]],
  ["Cache-Tag", ["a b, c", "d"], ["a b", "c", "d"]],
  ["X-Magento-Tags", "cat_c,cat_p", ["cat_c", "cat_p"]],
])("%s: %j gives %j, after the response's own tags", (name, value, tags) => {
  const headers = { "vercel-cache-tag": "own", [name.toLowerCase()]: value };
  expect(responseTags(headers, [name]).tags).toEqual(["own", ...tags]);
  expect(responseTags(headers).tags).toEqual(["own"]);
  expect(tagHeadersSchema.parse([name])).toEqual([name]);
});

test.each([
  [["Set-Cookie"], "Set-Cookie cannot carry tags"],
  [["xkey", "content-type"], "content-type cannot carry tags"],
  [["ETag"], "cannot carry tags"],
  [["Cache-Control"], "cannot carry tags"],
  [["Vary"], "cannot carry tags"],
  [["WWW-Authenticate"], "cannot carry tags"],
  [["X-Selvedge-Middleware"], "cannot carry tags"],
  [["Vercel-Cache-Tag"], "is always read"],
  [["xkey", "XKey"], "XKey is named twice"],
  [["Surrogate Key"], "Give a header's name"],
  [["__proto__"], "Give a header's name"],
  [[..."abcdefghi"], "at most 8"],
])("%j is refused", (names, message) => {
  expect(tagHeadersSchema.safeParse(names).error?.issues[0].message).toContain(message);
});
