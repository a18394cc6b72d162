import { expect, test } from "vitest";
import { readAddressList } from "./read-address-list";

test("a pasted list keeps each address's note and line", () => {
  expect(readAddressList("; a title\r\n192.0.2.0/24 ; SBL1 # x\n\n ::1, nonsense")).toEqual([
    { ip: "192.0.2.0/24", note: "SBL1 # x", line: 2 },
    { ip: "::1", note: "", line: 4 },
    { ip: "nonsense", note: "", line: 4 },
  ]);
});
