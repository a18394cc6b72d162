import { expect, test } from "vitest";
import { atSelvedge } from "./vercel-urls";

const ORIGIN = "http://127.0.0.1:4400";

test.each([
  ["https://marketplace.vercel.com/.well-known/jwks", "/.well-known/jwks"],
  ["https://API.vercel.com:443/v1/installations/a?b=c", "/v1/installations/a?b=c"],
  ["https://api.vercel.com./v1/a", "/v1/a"],
  ["https://api.vercel.com//other.test/a", "//other.test/a"],
  ["https://vercel.com/api/v1/a%2Fb", "/v1/a%2Fb"],
  ["https://vercel.com/api", "/"],
])("%s is answered at %s", (url, path) => {
  expect(atSelvedge(url, ORIGIN)?.href).toBe(ORIGIN + path);
});

test.each([
  "https://vercel.com/apiary",
  "https://vercel.com/dashboard",
  "https://api.vercel.com.other.test/v1",
  "https://api.vercel.com@other.test/v1",
  "https://api.vercel.com:8443/v1",
  "/v1/relative",
])("%s is left alone", (url) => {
  expect(atSelvedge(url, ORIGIN)).toBeUndefined();
});
