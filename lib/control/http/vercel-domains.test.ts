import { expect, test } from "vitest";
import { vercelDomain } from "./vercel-domains";

test.each([
  ["shop.example.co.uk", "example.co.uk"],
  ["a.b.example.com", "example.com"],
  ["example.com", "example.com"],
  ["www.shop.test", "shop.test"],
  ["co.uk", "co.uk"],
])("the apex of %s is %s", (name, apexName) => {
  expect(vercelDomain({ name }).apexName).toBe(apexName);
});
