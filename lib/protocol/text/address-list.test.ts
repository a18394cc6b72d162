import { expect, test } from "vitest";
import { splitAddresses } from "./address-list";

test.each([
  [
    "a@x.test, b@x.test;c@x.test\nd@x.test e@x.test,",
    "a@x.test|b@x.test|c@x.test|d@x.test|e@x.test",
  ],
  ["First Last <a@x.test>, <b@x.test>", "a@x.test|b@x.test"],
  ['"Last, First" <a@x.test>; "b@x.test" <b@x.test>', "a@x.test|b@x.test"],
  ["a@x.test Team Lead <b@x.test> 担当<c@x.test>", "a@x.test|b@x.test|c@x.test"],
  ["a@x.test <a@x.test>", "a@x.test|a@x.test"],
  ["a@x.test, not an address, b@", "a@x.test|not an address|b@"],
  ["Name <a@x.test", "Name|<a@x.test"],
  [" , ", ""],
])("%j holds %j", (text, addresses) => {
  expect(splitAddresses(text).join("|")).toBe(addresses);
});
