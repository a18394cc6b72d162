import { expect, test } from "vitest";
import { limitOf, startBehindProxy, under } from "@/test/support/firewall-plane";
import { readAdvice } from "../traffic/advice/read-advice";
import { readFirewallTraffic } from "../traffic/read-firewall-traffic";
import { readTraffic } from "../traffic/read-traffic";
import { listRequests, traceRequest } from "../traffic/request-log";
import { rollUpTraffic } from "../traffic/roll-up";
import { blockAddress, editLiveFirewall } from "./edit-firewall";

const [BUSY, QUIET] = ["203.0.113.7", "198.51.100.9"];

test("each rule's matches are counted and logged, and what it stops leaves the cache's figures alone", async () => {
  const { call, stageRule, publish, askAs } = await startBehindProxy();
  const watch = await stageRule("Watch", [under("/")], { action: "log" });
  const limit = await stageRule("Limit", [under("/api/")], limitOf(3));
  await stageRule("Idle", [under("/never")], { action: "deny" });
  await publish();
  expect(await askAs(BUSY, "/api/a", 5)).toEqual([200, 200, 200, 429, 429]);
  await askAs(QUIET, "/api/a");
  const { value: block } = await call(blockAddress, { ip: BUSY });
  await askAs(BUSY, "/", 4);

  const { total, series, matched, clients, markers } = await call(readFirewallTraffic);
  expect(total).toEqual({ requests: 10, actions: { log: 4, rate_limit: 2, deny: 4 } });
  expect(series.reduce((sum, { requests }) => sum + requests, 0)).toBe(10);
  expect(matched.map(({ name, actions }) => [name, actions])).toEqual([
    ["Watch", { log: 6 }],
    ["Limit", { allow: 4, rate_limit: 2 }],
    ["Idle", {}],
    [BUSY, { deny: 4 }],
  ]);
  expect(matched[1].series.reduce((sum, count) => sum + count)).toBe(6);
  expect(clients).toEqual([
    { client: BUSY, requests: 9, stopped: 6, block: expect.objectContaining({ id: block.id }) },
    { client: QUIET, requests: 1, stopped: 0 },
  ]);
  expect(markers).toHaveLength(2);

  const { total: cache } = await call(readTraffic);
  expect([cache.requests, cache.results]).toEqual([4, { MISS: 1, HIT: 3 }]);
  expect((await call(readAdvice)).examined).toBe(4);

  const found = async (firewall) => (await call(listRequests, { firewall })).requests;
  for (const [filter, count] of [
    [watch, 6],
    [limit, 6],
    ["rate_limit", 2],
    ["any", 10],
    ["bypass", 0],
  ])
    expect(await found(filter), filter).toHaveLength(count);
  await call(editLiveFirewall, { action: "ip.remove", id: block.id });
  expect(await call(traceRequest, { id: (await found("deny"))[0].id })).toMatchObject({
    request: { firewall: [{ id: block.id, action: "deny" }] },
    firewallNames: { [block.id]: BUSY },
  });
});

test("whole addresses are only for those who may edit the firewall, and only for two hours", async () => {
  const { ctx, db, project, call, askAs, newMember } = await startBehindProxy();
  await askAs(BUSY, "/", 3);
  await askAs("203.0.113.8", "/");
  const clientsOf = async (input, caller) =>
    (await call(readFirewallTraffic, input, caller)).clients.map(({ client, requests, risk }) => [
      client,
      requests,
      risk,
    ]);
  expect(await clientsOf({}, { ...ctx, actor: { ...ctx.actor, address: BUSY } })).toEqual([
    [BUSY, 3, "own"],
    ["203.0.113.8", 1, undefined],
  ]);
  await askAs("10.0.0.5", "/", 2);
  expect(await clientsOf()).toContainEqual(["10.0.0.5", 2, "proxy"]);

  await call(blockAddress, { ip: BUSY });
  await askAs(BUSY, "/");
  const viewer = await newMember("VIEWER");
  const network = ["203.0.113.0/24", 5, "network"];
  expect(await clientsOf({}, viewer)).toContainEqual(network);
  for (const operation of [readFirewallTraffic, readTraffic, listRequests])
    expect(JSON.stringify(await call(operation, {}, viewer)), operation.name).not.toContain(BUSY);

  await rollUpTraffic(db, Date.now() + 2.6 * 3_600_000);
  const rows = await db.trafficSlice.findMany({ where: { projectId: project.id } });
  expect(rows.map(({ counts }) => counts).join()).not.toContain(BUSY);
  expect(await clientsOf({ range: "24h" })).toContainEqual(network);
});
