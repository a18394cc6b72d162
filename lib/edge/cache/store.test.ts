import { readdirSync, truncateSync } from "node:fs";
import { text } from "node:stream/consumers";
import fc from "fast-check";
import pino from "pino";
import { describe, expect, test } from "vitest";
import { deferred } from "@/test/support/http";
import { temporaryFolder } from "@/test/support/temporary-folder";
import { BodyMemory } from "../budgets/body-memory";
import { FairShare } from "../budgets/fair-share";
import { variantKey } from "./cache-key";
import { DiskStorage } from "./disk-storage";
import { MemoryStorage } from "./memory-storage";
import { Store } from "./store";

const CAPACITY = 20_000;

function head(baseKey, fetchOrder, vary = [], request = {}) {
  const key = variantKey(baseKey, vary, request);
  return { baseKey, key, terms: { vary }, fetchOrder, originHeaders: {}, tags: [] };
}

const bodyOf = (...parts) => ({
  length: parts.join("").length,
  chunks: parts.map((part) => Buffer.from(part)),
});

const inMemory = () => ({ store: new Store(CAPACITY, new MemoryStorage(new BodyMemory(1e6))) });

function onDisk() {
  const [folder, fetches] = [temporaryFolder(), new FairShare(100)];
  const describeHead = ({ key, fetchOrder }) => ({ key, fetchOrder });
  const disk = new DiskStorage(folder, describeHead, { fetches, log: pino({ level: "error" }) });
  return { store: new Store(CAPACITY, disk), folder, fetches };
}

describe.each([
  ["memory", inMemory, 100],
  ["disk", onDisk, 5],
])("a store in %s", (_name, open, numRuns) => {
  const read = async (store, baseKey, range = undefined) =>
    text(await store.read(store.find(baseKey, {}), "prj_1", range));

  test("streams a body in, and the whole or a part of it out", async () => {
    const { store } = open();
    expect(await store.write(head("/", 1), bodyOf("abc", "", "defg"), {})).toBe(true);
    await store.write(head("/empty", 2), bodyOf(), {});
    expect(await read(store, "/")).toBe("abcdefg");
    expect(await read(store, "/", { start: 2, end: 4 })).toBe("cde");
    expect(await read(store, "/empty")).toBe("");
  });

  test("keeps the old body until the new one is whole, and for whoever is reading it", async () => {
    const { store } = open();
    await store.write(head("/", 1), bodyOf("old"), {});
    const [begun, rest] = [deferred(), deferred()];
    async function* chunks() {
      yield Buffer.from("ne");
      begun.resolve();
      yield await rest.promise;
    }
    const writing = store.write(head("/", 2), { length: 3, chunks: chunks() }, {});
    await begun.promise;
    const reader = await store.read(store.find("/", {}), "prj_1");
    rest.resolve(Buffer.from("w"));
    await writing;
    expect([await text(reader), await read(store, "/")]).toEqual(["old", "new"]);
  });

  test("stores nothing of a body that is short, long, broken off or too large", async () => {
    const { store } = open();
    async function* broken() {
      yield Buffer.from("ab");
      throw new Error("reset");
    }
    for (const chunks of [bodyOf("ab").chunks, bodyOf("ab", "cd").chunks, broken()])
      await expect(store.write(head("/", 1), { length: 3, chunks }, {})).rejects.toThrow();
    expect(await store.write(head("/", 2), bodyOf("a".repeat(CAPACITY)), {})).toBe(false);
    expect([store.find("/", {}), store.usedBytes]).toEqual([undefined, 0]);
  });

  test("lets no slow fetch replace a later one", async () => {
    const { store } = open();
    await store.write(head("/", 2, ["x"], { x: "1" }), bodyOf(), { x: "1" });
    expect(await store.write(head("/", 1), bodyOf(), { x: "1" })).toBe(false);
    expect(store.find("/", { x: "1" }).fetchOrder).toBe(2);
  });

  test("removes an entry, and not the one that has replaced it", async () => {
    const { store } = open();
    await store.write(head("/", 1), bodyOf("old"), {});
    const old = store.find("/", {});
    await store.write(head("/", 2), bodyOf("new"), {});
    store.remove(old);
    expect(await read(store, "/")).toBe("new");
    store.remove(store.find("/", {}));
    expect(store.usedBytes).toBe(0);
  });

  test("stays within its cap, finds what it was just given, and forgets all of what it evicts", async () => {
    const put = fc.tuple(
      fc.constantFrom("/a", "/b", "/c"),
      fc.subarray(["x", "y"]),
      fc.record({ x: fc.nat(3).map(String), y: fc.nat(3).map(String) }),
      fc.nat(6000),
    );
    const property = fc.asyncProperty(fc.array(put, { maxLength: 40 }), async (puts) => {
      const { store } = open();
      for (const [index, [baseKey, vary, request, size]] of puts.entries()) {
        const added = head(baseKey, index + 1, vary, request);
        await store.write(added, bodyOf("a".repeat(size)), request);
        expect(store.find(baseKey, request)).toMatchObject({ ...added, body: { length: size } });
        expect(store.usedBytes).toBeLessThanOrEqual(CAPACITY);
      }
      // A file takes whole blocks, so this is about the most that fits on disk.
      const most = open === onDisk ? 16_000 : store.maxBodyBytes;
      expect(await store.write(head("/big", 99), bodyOf("a".repeat(most)), {})).toBe(true);
      expect(["/a", "/b", "/c"].flatMap((baseKey) => store.knownVary(baseKey))).toEqual([]);
    });
    await fc.assert(property, { seed: 3, numRuns });
  });
});

test("a store on disk leaves no file and no descriptor behind, and forgets a damaged body", async () => {
  const { store, folder, fetches } = onDisk();
  for (const order of [1, 3, 2]) await store.write(head("/", order), bodyOf("body"), {});
  await expect(store.write(head("/", 4), { length: 1, chunks: [] }, {})).rejects.toThrow();
  await expect.poll(() => readdirSync(folder).length).toBe(1);

  const entry = store.find("/", {});
  (await store.read(entry, "prj_1")).destroy();
  truncateSync(entry.body.path, entry.body.offset + 2);
  await expect(store.read(entry, "prj_1")).rejects.toThrow("cut short");
  await expect.poll(() => [readdirSync(folder), fetches.free]).toEqual([[], 100]);
  expect(store.find("/", {})).toBeUndefined();
});

test("a compressed body counts towards the cap, and joins only the body that it was made from", () => {
  const { store } = inMemory();
  const entry = (order) => ({ ...head("/a", order, ["x"]), body: Buffer.alloc(9000) });
  const [old, current] = [entry(1), entry(2)];
  for (const each of [old, current]) store.put(each, {});
  const before = store.usedBytes;
  store.addEncoded(old, "br", Buffer.alloc(5000));
  expect(store.addEncoded(current, "gzip", Buffer.alloc(15_000))).toBe(false);
  expect(store.usedBytes).toBe(before);
  store.addEncoded(current, "br", Buffer.alloc(5000));
  expect(store.usedBytes).toBeGreaterThanOrEqual(before + 5000);
  expect(Object.keys(store.find("/a", {}).encoded)).toEqual(["br"]);
});
