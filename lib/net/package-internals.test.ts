import { once } from "node:events";
import { createServer, Socket } from "node:net";
import { LRUCache } from "lru-cache";
import { buildConnector } from "undici";
import { expect, onTestFinished, test } from "vitest";
import { slotsOf, startDial } from "./package-internals";

const changed = (what) => `${what} has changed. See lib/net/package-internals.ts`;

test("lru-cache keeps each value in one slot of one array, whatever is read, added or deleted", () => {
  const cache = new LRUCache({ maxSize: 100, sizeCalculation: () => 1 });
  const [a, b, c, d] = [..."abcd"].map((key) => ({ key }));
  for (const value of [a, b, c]) cache.set(value.key, value);
  const slots = slotsOf(cache);
  cache.get("a");
  cache.set("d", d).delete("b");
  expect(slots, changed("lru-cache's valList")).toEqual([a, undefined, c, d]);
});

test("undici's connector returns its socket before it has connected", async () => {
  const server = createServer((socket) => socket.end());
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  const options = { protocol: "http:", hostname: "127.0.0.1", port: server.address().port };
  const socket = startDial(buildConnector({}), options, () => {});
  expect(socket instanceof Socket && socket.connecting, changed("undici's connector")).toBe(true);
  await once(socket.resume(), "close");
});
