import { expect, test } from "vitest";
import { ask, startFastSite } from "../support/fast-site";
import { openWire, request } from "../support/wire";

function reported(site) {
  site.edge.receive({ type: "query", id: 1, kind: "report-traffic", question: {} });
  return site.sent.findLast(({ kind }) => kind === "traffic").request.slices[0].counts;
}

/** Asks for `/a` on one connection as each of these in turn, and returns how many requests each client has made. */
async function requestsByClient(options, hops) {
  const site = await startFastSite(options);
  const wire = await openWire(site.port);
  for (const hop of hops) await ask(wire, request("/a", { "X-Forwarded-For": hop }));
  expect(site.edge.fastHits()).toBeGreaterThanOrEqual(hops.length - 3);
  return Object.fromEntries(reported(site).clients.map(([one, { requests }]) => [one, requests]));
}

const HOPS = [
  ...Array(4).fill("203.0.113.7"),
  "198.51.100.1",
  "198.51.100.1, 203.0.113.7, 127.0.0.1",
  "2001:db8:1:2::a",
  "2001:db8:1:2::b",
  "300.1.1.1",
];

test("behind a trusted proxy, each hit on a connection counts for its own client", async () => {
  expect(await requestsByClient({ trustedProxies: ["127.0.0.1"] }, HOPS)).toEqual({
    "203.0.113.7": 5,
    "198.51.100.1": 1,
    "2001:db8:1:2::/64": 2,
    "127.0.0.1": 1 + HOPS.length,
  });
});

test("a visitor cannot have hits counted for another address", async () => {
  expect(await requestsByClient({}, HOPS)).toEqual({ "127.0.0.1": 2 * HOPS.length });
});
