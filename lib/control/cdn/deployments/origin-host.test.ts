import { expect, test } from "vitest";
import { defaultOriginHost } from "./origin-host";

test.each([
  ["http://127.0.0.1:8000", "visitor"],
  ["http://[fd00::1]", "visitor"],
  ["http://localhost:8000", "visitor"],
  ["http://web:3000", "visitor"],
  ["http://app:3000", "visitor"],
  ["http://web.shop.svc.cluster.local", "visitor"],
  ["http://web.internal", "visitor"],
  ["https://web.internal", "origin"],
  ["http://origin.example.co.uk", "origin"],
  ["http://shop.herokuapp.com", "origin"],
])("on a public install, %s starts with the Host of the %s", (url, whose) => {
  const origins = [{ url: "http://10.0.0.1" }, { url }];
  expect(defaultOriginHost({ dialPolicy: { privateRanges: [] } }, origins)).toBe(whose);
  expect(defaultOriginHost({ dialPolicy: { privateRanges: "all" } }, origins)).toBe("origin");
});
