import { expect, test } from "vitest";
import { parseDomainName } from "./domain-name";

test.each([
  [" WWW.Example.test. ", "www.example.test"],
  ["https://example.test/", "example.test"],
  ["*.Bücher.test", "*.xn--bcher-kva.test"],
  ["bücher.test", "xn--bcher-kva.test"],
])("%j is %s", (text, name) => {
  expect(parseDomainName(text)).toEqual({ name });
});

test.each([
  ["localhost", "such as"],
  ["a..test", "such as"],
  ["-a.test", "such as"],
  ["a\n.test", "such as"],
  [`${"a".repeat(64)}.test`, "such as"],
  ["a.*.example.test", "whole first label"],
  ["*shop.example.test", "whole first label"],
  ["*.*.example.test", "whole first label"],
  ["*.", "whole first label"],
  ["example.test:8080", "no port"],
  ["example.test/shop", "no port or path"],
  ["0x7f.1", "IP address"],
])("%j is refused", (text, cause) => {
  expect(parseDomainName(text).problem).toContain(cause);
});
