import { expect, test } from "vitest";
import { guardRefusal } from "./request-guard";

const allows = (method, headers, url = undefined) =>
  guardRefusal({ method, url, headers }, "https://cdn.example.test") === undefined;

test.each([
  ["127.0.0.1:4400", true],
  ["[::1]:4400", true],
  ["localhost:4400", true],
  ["cdn.example.test", true],
  ["rebound.example.test:4400", false],
  ["localhost.example.test", false],
  [undefined, false],
])("Host %s is answered: %s", (host, expected) => {
  expect(allows("GET", { host })).toBe(expected);
});

test.each([
  [{ origin: "http://127.0.0.1:4400", cookie: "a=1" }, true],
  [{ origin: "https://cdn.example.test", cookie: "a=1" }, true],
  [{ origin: "http://127.0.0.1:4401", cookie: "a=1" }, false],
  [{ origin: "null", cookie: "a=1" }, false],
  [{ origin: "https://other.example.test" }, false],
  [{ cookie: "a=1" }, false],
  [{ authorization: "Bearer x" }, true],
])("a write with %o is let through: %s", (headers, expected) => {
  expect(allows("POST", { host: "127.0.0.1:4400", ...headers })).toBe(expected);
});

test.each([
  ["/api/selvedge/cluster/join", {}, true],
  ["/api/selvedge/cluster/join", { cookie: "a=1" }, false],
  ["/api/selvedge/cluster/join", { origin: "http://control-1:4400" }, false],
  ["/api/selvedge/tokens", {}, false],
])("under a name of the network's own, %s with %o is let through: %s", (url, more, expected) => {
  const headers = { host: "control-1:4400", authorization: "Bearer x", ...more };
  expect(allows("POST", headers, url)).toBe(expected);
});

test.each([
  ["POST", { origin: "https://cdn.example.test" }, true],
  ["POST", { origin: "http://cdn.example.test" }, false],
  ["POST", { origin: "https://preview.cdn.example.test" }, false],
  ["GET", { "sec-fetch-site": "same-site", "sec-fetch-dest": "document" }, true],
  ["GET", { "sec-fetch-site": "same-site", "sec-fetch-dest": "script" }, false],
  ["GET", { "sec-fetch-site": "same-origin", "sec-fetch-dest": "script" }, true],
])("at the public name, a %s with a cookie and %o is let through: %s", (method, more, expected) => {
  expect(allows(method, { host: "cdn.example.test", cookie: "a=1", ...more })).toBe(expected);
});

test.each([
  ["/api/selvedge/cluster/join", false],
  ["/v1/api/selvedge/cluster/%6Aoin?a", false],
  ["/api/selvedge/cluster/x/../join", false],
  ["/api/selvedge/tokens", true],
])("through an edge, %s is let through: %s", (url, expected) => {
  const headers = { host: "cdn.example.test", authorization: "Bearer x", "x-selvedge-client": "a" };
  expect(allows("POST", headers, url)).toBe(expected);
});
