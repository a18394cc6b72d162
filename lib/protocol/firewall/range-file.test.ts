import { expect, test } from "vitest";
import { readRangeFile } from "./range-file";

function read(text, encoding = "utf8") {
  const complain = (message, line) => new Error(`${line}: ${message}`);
  return readRangeFile(Buffer.from(text, encoding), complain).map(({ ip, notes }) =>
    [ip, notes].join(" ").trim(),
  );
}

test.each([
  ["192.0.2.1\r\n\r\n  2001:db8::/32  \r", ["192.0.2.1", "2001:db8::/32"]],
  [
    "# A list\n# 192.0.2.9\n192.0.2.1 # seen with 192.0.2.2, twice",
    ["192.0.2.1 seen with 192.0.2.2, twice"],
  ],
  ['; DROP "list\n; 192.0.2.9\n192.0.2.0/24 ; SBL1', ["192.0.2.0/24 SBL1"]],
  [
    'Blocked clients\n\nnotes,ip\n"Scraper, ""fast""",192.0.2.1\n,,\n',
    ['192.0.2.1 Scraper, "fast"'],
  ],
  [";ip;notes\n;192.0.2.1;Scraper", ["192.0.2.1 Scraper"]],
  ["deny 192.0.2.0/24;\nDeny from 192.0.2.7", ["192.0.2.0/24", "192.0.2.7"]],
  ["192.0.2.1\t8", ["192.0.2.1 8"]],
  ['["192.0.2.1", "::1"]', ["192.0.2.1", "::1"]],
])("%j is read", (text, expected) => {
  expect(read(text)).toEqual(expected);
  expect(read(`\uFEFF${text}`, "utf16le")).toEqual(expected);
});

test.each([
  ["192.0.2.1\n192.0.2.300", /^2: "192.0.2.300" is not one address/],
  ["192.0.2.*\n192.0.2.1", /^1: .* is not one address/],
  ["192.0.2.1\nexample.com", /^2: "example.com" does not start with an address/],
  ["block 192.0.2.1\n192.0.2.2", /^1: .* does not start with an address/],
  ["192.0.2.1 - 192.0.2.9", /^1: .* is not one address/],
  ["192.0.2.1,192.0.2.9", /^1: .* is not one address/],
  ["192.0.2.0 255.255.255.0", /^1: .* is not one address/],
  ["192.0.2.0 /24", /^1: .* is not one address/],
  ["deny 192.0.2.1;\nallow 192.0.2.2;", /^2: This line allows/],
  ["ip,hostname\n192.0.2.1,example.com", /^1: The column "hostname"/],
  ['192.0.2.1,"see\n192.0.2.2"', /^1: A quote is not closed/],
  ['{"ips": []}', /JSON must be a list/],
  [";192.0.2.1", /^1: This may be a comment/],
  ["# nothing", /It has no addresses/],
])("%j is refused", (text, expected) => {
  expect(() => read(text)).toThrow(expected);
});
