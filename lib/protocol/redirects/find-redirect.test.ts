import fc from "fast-check";
import { expect, test } from "vitest";
import { buildTable, mergeTables, TableBuilder } from "./build-table";
import { findRedirect } from "./find-redirect";
import { redirectKey } from "./key";
import { parseRedirect } from "./parse-redirect";
import { entries, entryCount, findEntry } from "./table";

async function find(rows, target, hostname = "shop.test") {
  const [path, query = ""] = target.split("?");
  return findRedirect([await buildTable(rows.map(parseRedirect))], { hostname, path, query });
}

test("a host outranks a bare path, and exact case outranks any case", async () => {
  const rows = [
    { source: "https://Shop.test:8443/Sale", destination: "/1", caseSensitive: true },
    { source: "http://shop.test/sale", destination: "/2" },
    { source: "/Sale", destination: "/3", caseSensitive: true },
    { source: "/sale", destination: "/replaced" },
    { source: "/SALE", destination: "/4" },
  ];
  const to = async (...request) => (await find(rows, ...request))?.location;
  expect([await to("/Sale"), await to("/sALE")]).toEqual(["/1", "/2"]);
  expect([await to("/Sale", "other.test"), await to("/sale", "other.test")]).toEqual(["/3", "/4"]);
  expect(await to("/sale/")).toBeUndefined();
});

test.each([
  ["/café", "/caf%C3%A9", true],
  ["/caf%c3%a9", "/CAF%C3%89", true],
  ["/cafe\u0301", "/caf%C3%A9", true],
  ["/a b", "/a%20b", true],
  ["/100%", "/100%25", true],
  ["/caf%E9", "/caf%e9", true],
  ["https://shop.test", "/", true],
  ["/caf%c3%a9", "/caf%c3%a9", true],
  ["/%7Euser", "/~user", true],
  ["/b", "/a/../b", true],
  ["/b", "/a/%2E%2e/b", true],
  ["/a/../b", "/b", true],
  ["/a/%2e/b/.", "/A/b/", true],
  ["/a/../b", "/c/../b", true],
  ["https://shop.test/a/../b", "/b", true],
  ["/a/../x", "/a/../x", true],
  ["/a/../x", "/x", false],
  ["/a/../b", "/a/b", false],
  ["/.well-known/a", "/well-known/a", false],
  ["/a/b", "/a%2Fb", false],
  ["/a%2Fb", "/a%252Fb", false],
  ["/a/:id", "/a/1", false],
])("whether the source %s answers %s is %s", async (source, path, matches) => {
  expect(Boolean(await find([{ source, destination: "/x" }], path))).toBe(matches);
});

test.each([
  ["/b", false, "/b"],
  ["/b", true, "/b?q=R%26D"],
  ["/b?own=1#top", true, "/b?own=1&q=R%26D#top"],
  ["/thé vert/50%25", false, "/th%C3%A9%20vert/50%25"],
  ["https://bücher.test/ü", true, "https://xn--bcher-kva.test/%C3%BC?q=R%26D"],
])(
  "%s, keeping the query %s, is sent as %s",
  async (destination, preserveQueryParams, location) => {
    const match = await find([{ source: "/a", destination, preserveQueryParams }], "/a?q=R%26D");
    expect(match).toEqual({ source: "/a", status: 307, location });
  },
);

test("a source with dot segments minds case, yields to a plain one, and goes with its tombstone", async () => {
  const dotted = parseRedirect({ source: "/a/../Sale", destination: "/1", caseSensitive: true });
  const table = await buildTable([parseRedirect({ source: "/c", destination: "/3" }), dotted]);
  const to = (tables, path) => findRedirect(tables, { hostname: "", path, query: "" })?.location;
  expect([to([table], "/Sale"), to([table], "/sale")]).toEqual(["/1", undefined]);
  const plain = await buildTable([{ ...dotted, source: "/Sale", destination: "/2" }]);
  expect(to([table, plain], "/Sale")).toBe("/2");
  const removal = new TableBuilder();
  removal.add({ key: redirectKey(dotted), redirect: null });
  expect(to([removal.finish(), table], "/Sale")).toBeUndefined();
});

test("layers with tombstones answer as a map does, merged or not", () => {
  const write = fc.tuple(fc.nat(60), fc.option(fc.nat(9), { freq: 3 }));
  fc.assert(
    fc.property(fc.array(fc.array(write, { maxLength: 80 }), { maxLength: 5 }), (layers) => {
      const model = new Map();
      const tables = [];
      for (const writes of layers) {
        const builder = new TableBuilder();
        for (const [from, to] of writes) {
          const key = `/${from}`;
          const redirect =
            to === null ? null : parseRedirect({ source: key, destination: `/é${to}` });
          builder.add({ key, redirect });
          if (redirect) model.set(key, redirect);
          else model.delete(key);
        }
        tables.unshift(new Uint8Array(builder.finish()));
      }
      const whole = mergeTables(tables, false);
      const partly = [mergeTables(tables.slice(0, 2), true), ...tables.slice(2)];
      expect(new Map([...entries([whole])].map(({ key, redirect }) => [key, redirect]))).toEqual(
        model,
      );
      expect(entryCount(whole)).toBe(model.size);
      for (let from = 0; from <= 60; from++) {
        for (const stack of [tables, partly, [whole]])
          expect(findEntry(stack, `/${from}`)?.redirect ?? undefined).toEqual(
            model.get(`/${from}`),
          );
      }
    }),
    { seed: 1 },
  );
});
