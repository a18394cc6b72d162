import fc from "fast-check";
import { expect, test } from "vitest";
import { headerSoup, runs } from "@/test/support/fuzz";
import { selectRange } from "./range";

const select = (range, bytes) => selectRange({ method: "GET", headers: { range } }, {}, bytes);
const place = fc.oneof(fc.nat(12), fc.constant(2 ** 53));

test("one range selects what RFC 9110 §14.1.2 says", () => {
  const property = fc.property(fc.integer({ min: 1, max: 10 }), place, place, (bytes, one, two) => {
    const [first, last] = [Math.min(one, two), Math.max(one, two)];
    const part = (start, end) =>
      start < bytes ? { status: 206, start, end: Math.min(end, bytes - 1) } : { status: 416 };
    expect(select(`bytes=${first}-${last}`, bytes)).toEqual(part(first, last));
    expect(select(`bytes=${first}-`, bytes)).toEqual(part(first, bytes));
    expect(select(`bytes=-${last}`, bytes)).toEqual(part(Math.max(0, bytes - last), bytes));
  });
  fc.assert(property, runs(300));
});

test("whatever is asked, a part lies within the body", () => {
  const asked = headerSoup(["-", "0", "1", "5", "0-1", "-3", "1e3", "0x2", ".5", "9".repeat(400)]);
  const property = fc.property(asked, fc.nat(10), (text, bytes) => {
    const { status, start, end } = select(`bytes=${text}`, bytes);
    if (status !== 206) return;
    expect([start, end].every(Number.isInteger) && start >= 0 && start <= end).toBe(true);
    expect(end).toBeLessThan(bytes);
  });
  fc.assert(property, runs(1000));
});
