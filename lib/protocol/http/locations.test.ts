import { expect, test } from "vitest";
import { publicLocation, rewriteLocations } from "./locations";

function addresses(origin, visitor) {
  const [own, asked] = [new URL(origin), new URL(visitor)];
  const basePath = own.pathname.replace(/\/$/, "");
  return {
    origin: { url: own.origin, basePath },
    scheme: asked.protocol.slice(0, -1),
    host: asked.host,
    target: asked.pathname,
  };
}

const LOCAL = "http://127.0.0.1:8000";
const SAME = Symbol("left as it is");

test.each([
  [LOCAL, "https://shop.test", "http://127.0.0.1:8000/a?b=%c3#d", "https://shop.test/a?b=%c3#d"],
  [LOCAL, "https://shop.test", "https://127.0.0.1:8000/a", "https://shop.test/a"],
  [LOCAL, "https://shop.test", "HTTP://localhost:8000", "https://shop.test/"],
  [LOCAL, "https://shop.test", "//0.0.0.0:8000?a", "https://shop.test/?a"],
  [LOCAL, "https://shop.test", "http://127.0.0.1:8001/a", SAME],
  [LOCAL, "https://shop.test", "https://id.test/?to=http://127.0.0.1:8000/", SAME],
  [LOCAL, "https://shop.test", "//other.test/a", SAME],
  [LOCAL, "https://shop.test", "?page=2", SAME],
  [LOCAL, "https://shop.test", "app://done", SAME],
  ["http://app.test", "http://shop.test:8080", "http://APP.test:80/a", "http://shop.test:8080/a"],
  ["http://app.test", "http://shop.test:8080", "https://app.test/a", "https://shop.test/a"],
  ["http://app.test:81", "https://shop.test/a", "https://app.test:81/a", "https://shop.test/a"],
  ["http://app.test", "https://shop.test/a", "https://app.test/a", SAME],
  ["http://app.test", "http://shop.test", "http://app.test.other.test/a", SAME],
  ["http://app.test", "http://shop.test", "http://app.test@other.test/a", SAME],
  ["http://app.test/site", "http://shop.test", "http://app.test/site/a", "http://shop.test/a"],
  ["http://app.test/site", "http://shop.test", "http://app.test/sites", SAME],
  ["http://app.test/site", "http://shop.test", "/site/a", "/a"],
  ["http://app.test/site", "http://shop.test", "/site", "/"],
  ["http://app.test/site", "http://shop.test", "/site//other.test", "http://shop.test//other.test"],
  ["http://app.test/site", "http://shop.test", "http://shop.test/site/a", SAME],
])("from %s, a visitor of %s gets %s as %s", (origin, visitor, sent, expected) => {
  expect(publicLocation(sent, addresses(origin, visitor))).toBe(
    expected === SAME ? sent : expected,
  );
});

test("Content-Location and Refresh are rewritten too", () => {
  const headers = { "content-location": "http://app.test/a", refresh: "0;url=http://app.test/b" };
  rewriteLocations(headers, addresses("http://app.test", "https://shop.test"));
  expect(headers).toEqual({
    "content-location": "https://shop.test/a",
    refresh: "0;url=https://shop.test/b",
  });
});
