import fc from "fast-check";
import { expect, test } from "vitest";
import { variantKey } from "./cache-key";
import { Store } from "./store";

const CAPACITY = 20_000;

function entry(baseKey, vary, request, fetchOrder, size = 0) {
  const key = variantKey(baseKey, vary, request);
  return {
    baseKey,
    key,
    terms: { vary },
    fetchOrder,
    body: Buffer.alloc(size),
    originHeaders: {},
    tags: [],
  };
}

test("the store stays within its cap, finds what it was just given, and forgets all of what it evicts", () => {
  const put = fc.tuple(
    fc.constantFrom("/a", "/b", "/c"),
    fc.subarray(["x", "y"]),
    fc.record({ x: fc.nat(3).map(String), y: fc.nat(3).map(String) }),
    fc.nat(6000),
  );
  fc.assert(
    fc.property(fc.array(put, { maxLength: 40 }), (puts) => {
      const store = new Store(CAPACITY);
      for (const [index, [baseKey, vary, request, size]] of puts.entries()) {
        const added = entry(baseKey, vary, request, index + 1, size);
        store.put(added, request);
        expect(store.find(baseKey, request)).toBe(added);
        expect(store.usedBytes).toBeLessThanOrEqual(CAPACITY);
      }
      store.put(entry("/big", [], {}, 99, store.maxBodyBytes), {});
      expect(["/a", "/b", "/c"].flatMap((baseKey) => store.knownVary(baseKey))).toEqual([]);
    }),
    { seed: 3 },
  );
});

test("a slow fetch does not replace a later one", () => {
  const store = new Store(CAPACITY);
  store.put(entry("/", ["x"], { x: "1" }, 2), { x: "1" });
  store.put(entry("/", [], {}, 1), { x: "1" });
  expect(store.find("/", { x: "1" }).fetchOrder).toBe(2);
});

test("a compressed body counts towards the cap, and joins only the body that it was made from", () => {
  const store = new Store(CAPACITY);
  const [old, current] = [entry("/a", ["x"], {}, 1, 9000), entry("/a", ["x"], {}, 2, 9000)];
  for (const each of [old, current]) store.put(each, {});
  const before = store.usedBytes;
  store.addEncoded(old, "br", Buffer.alloc(5000));
  expect(store.addEncoded(current, "gzip", Buffer.alloc(15_000))).toBe(false);
  expect(store.usedBytes).toBe(before);
  store.addEncoded(current, "br", Buffer.alloc(5000));
  expect(store.usedBytes).toBeGreaterThanOrEqual(before + 5000);
  expect(Object.keys(store.find("/a", {}).encoded)).toEqual(["br"]);
});
