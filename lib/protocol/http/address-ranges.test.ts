import fc from "fast-check";
import ipaddr from "ipaddr.js";
import { expect, test } from "vitest";
import { runs } from "@/test/support/fuzz";
import { AddressRanges } from "./address-ranges";
import { Client } from "./client";

const holding = (ranges, address) =>
  new AddressRanges(ranges, (range) => range).holding(new Client(address));

test.each([
  [
    ["10.0.0.0/8", "10.1.0.0/16", "10.1.2.3", "10.1.2.2"],
    "10.1.2.3",
    "10.1.2.3 10.1.0.0/16 10.0.0.0/8",
  ],
  [["10.0.0.9/24"], "::ffff:10.0.0.1", "10.0.0.9/24"],
  [["::ffff:10.0.0.0/120"], "10.0.0.255", "::ffff:10.0.0.0/120"],
  [["::/0"], "10.0.0.1", ""],
  [["0.0.0.0/0"], "2001:db8::1", ""],
  [["0.0.0.0/0", "::/0"], "", ""],
  [["fe80::/10"], "fe80::1%eth0", "fe80::/10"],
])("of %j, %j is in %j", (ranges, address, expected) => {
  expect(holding(ranges, address).join(" ")).toBe(expected);
});

test.each([
  ["::FFFF:203.0.113.7", "203.0.113.7", "203.0.113.7"],
  ["::ffff:cb00:7107", "203.0.113.7", "203.0.113.7"],
  ["2001:DB8:0:1:0:0:0:A", "2001:db8:0:1::a", "2001:db8:0:1::/64"],
])("the client %s is %s, and counts as %s", (given, address, subscriber) => {
  expect(new Client(given)).toMatchObject({ address, subscriber });
});

test("the ranges that hold an address are those that ipaddr.js finds one by one", () => {
  const bytes = (length) =>
    fc.array(fc.constantFrom(0, 0, 0, 1, 128, 254), { minLength: length, maxLength: length });
  const address = fc.oneof(bytes(4), bytes(16)).map((some) => ipaddr.fromByteArray(some));
  const range = fc
    .tuple(address, fc.nat(128))
    .map(([first, bits]) => `${first}/${first.kind() === "ipv4" ? bits % 33 : bits}`);
  const property = fc.property(
    fc.array(range, { maxLength: 40, size: "max" }),
    address,
    (ranges, one) => {
      const expected = ranges.filter((text) => {
        const [first, bits] = ipaddr.parseCIDR(text);
        return first.kind() === one.kind() && one.match(first, bits);
      });
      expect(holding(ranges, String(one)).sort()).toEqual(expected.sort());
    },
  );
  fc.assert(property, runs(200));
});
