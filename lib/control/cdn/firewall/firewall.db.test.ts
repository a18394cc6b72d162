import { readdirSync, rmSync } from "node:fs";
import { expect, test } from "vitest";
import { LIMITS } from "@/lib/protocol/limits";
import { startControlPlane } from "@/test/support/control-plane";
import { pathRule } from "@/test/support/firewall";
import { page } from "@/test/support/origin";
import { listActivity } from "../activity/list-activity";
import { readSnapshot } from "../config/edge-config";
import { advanceClock } from "../edges/clock";
import { deleteProject, updateProject } from "../projects/write-projects";
import { sweepTables } from "../redirects/commit-redirects";
import { rebuildFirewallFiles } from "./commit-firewall";
import { blockAddress, editFirewall, editLiveFirewall, putFirewall } from "./edit-firewall";
import { changeFirewallVersion, reviewFirewall } from "./publish-firewall";
import { getFirewall, listFirewallVersions } from "./read-firewall";
import { addBypass, listBypasses, removeBypass } from "./system-bypass";
import { getConfig, listConfigs } from "./vercel-configs";
import { endAttackMode, queryMetrics } from "./vercel-overview";

const CLIENT = "203.0.113.7";

async function start(options) {
  const plane = await startControlPlane({ edge: { trustedProxies: ["127.0.0.1"] }, ...options });
  plane.origin.reply("/", { body: "home" });
  function as(ctx) {
    const call = async (operation, input) => {
      const result = await operation(ctx, { project: plane.project.id, ...input });
      return result.pending ? result.value : result;
    };
    return {
      call,
      stage: (action, value, more) => call(editFirewall, { action, value, ...more }),
      act: (action, more) => call(changeFirewallVersion, { action, id: "draft", ...more }),
      put: (config) => call(putFirewall, { firewallEnabled: true, ...config }),
      async changes(input) {
        const { rules, ips, enabledChange } = await call(getFirewall, { diff: "only", ...input });
        const rows = [...rules, ...ips].map(
          ({ change, name, ip }) => `${change.action}${name ?? ip}`,
        );
        return enabledChange ? [...rows, "switch"] : rows;
      },
    };
  }
  return {
    ...plane,
    ...as(plane.ctx),
    as,
    status: async (path = "/", from = CLIENT) =>
      (await plane.get(path, { "x-forwarded-for": from })).status,
  };
}

test("a block goes live at once, beneath a colleague's draft", async () => {
  const { call, as, newMember, status, changes } = await start();
  const developer = as(await newMember("DEVELOPER"));
  await developer.stage("rules.insert", pathRule("Home", "/"));
  await developer.stage("ip.insert", { ip: "198.51.100.0/24" });
  await expect(developer.call(blockAddress, { ip: CLIENT })).rejects.toMatchObject({
    code: "forbidden",
  });
  await call(blockAddress, { ip: CLIENT });
  expect([await status(), await status("/", "198.51.100.1")]).toEqual([403, 200]);
  expect(await developer.changes({ mine: true })).toEqual(["+Home", "+198.51.100.0/24"]);

  // The same range, however it is spelled, is one block.
  expect(await call(blockAddress, { ip: `${CLIENT}/32` })).toMatchObject({
    count: 0,
    version: { number: 1 },
  });
  await call(blockAddress, { ip: "198.51.100.9/24" });
  expect(await changes()).toEqual(["+Home"]);
  await expect(developer.stage("ip.insert", { ip: CLIENT })).rejects.toMatchObject({
    code: "conflict",
  });
});

test("a draft that was reviewed before a live change is not published unseen", async () => {
  const { call, stage, act } = await start();
  const { version } = await stage("rules.insert", pathRule("Home", "/"));
  await call(editLiveFirewall, { action: "ip.insert", value: { ip: CLIENT } });
  await expect(act("promote", { id: version.id })).rejects.toThrow(
    "Owner has changed the live firewall",
  );
});

test("a PUT replaces what is live, and the staged changes follow the rules that it keeps", async () => {
  const { call, put, stage, act, changes, status } = await start();
  const config = {
    rules: [pathRule("A", "/a"), pathRule("B", "/b")],
    ips: [{ ip: "192.0.2.1" }, { ip: "192.0.2.2" }],
  };
  await put(config);
  const { rules, ips } = await call(getFirewall);
  await stage("rules.patch", { description: "Staged" }, { id: rules[0].id });
  await stage("ip.remove", null, { id: ips[0].id });
  await put({ rules: [pathRule("A", "/")], ips: config.ips.toReversed() });
  expect([await status(), await status("/b"), await changes()]).toEqual([
    403,
    404,
    ["~A", "-192.0.2.1"],
  ]);
  expect((await call(getConfig, { version: "active" })).ips).toEqual(ips.toReversed());
  await act("promote");
  expect((await call(getFirewall)).rules).toMatchObject([
    { ...pathRule("A", "/"), description: "Staged" },
  ]);
});

test("the switch is staged, published and rolled back like a rule", async () => {
  const { call, stage, act, changes, status } = await start();
  await call(blockAddress, { ip: CLIENT });
  const { warnings } = await stage("firewallEnabled", false);
  expect([await changes(), await status(), warnings[0].kind]).toEqual([["switch"], 403, "off"]);
  await act("promote");
  expect(await status()).toBe(200);
  await expect(call(blockAddress, { ip: "192.0.2.1" })).rejects.toThrow("The firewall is off");
  await act("restore", { id: "1" });
  expect(await status()).toBe(403);
});

test("one's own IP blocks are published or discarded alone", async () => {
  const { stage, act, as, newMember, changes, status } = await start();
  const other = as(await newMember("MEMBER"));
  await other.stage("ip.insert", { ip: "192.0.2.1" });
  await stage("ip.import", [{ ip: CLIENT }, { ip: "192.0.2.1/32" }, { ip: CLIENT }]);
  await act("promote", { mine: true });
  expect([await status(), await status("/", "192.0.2.1"), await changes()]).toEqual([
    403,
    200,
    ["+192.0.2.1"],
  ]);
  await stage("rules.insert", pathRule("Home", "/"));
  await other.act("discard", { mine: true });
  expect(await changes()).toEqual(["+Home"]);
});

test("what is not built is refused when it is switched on, and accepted when it is off", async () => {
  const { call, put, stage } = await start();
  const sets = (active) => [
    { crs: { xss: { active, action: "deny" } } },
    { managedRules: { owasp: { active } } },
    { botIdEnabled: active },
  ];
  for (const member of sets(false)) await put(member);
  for (const member of sets(true))
    await expect(put(member)).rejects.toThrow(/Selvedge (has no|does not)/);
  await expect(stage("managedRules.update", { active: true }, { id: "ai_bots" })).rejects.toThrow(
    "custom rules",
  );
  expect(await stage("managedRules.update", { active: false })).toMatchObject({ count: 0 });
  await call(endAttackMode, { attackModeEnabled: false });
  await expect(call(endAttackMode, { attackModeEnabled: true })).rejects.toThrow(
    "rate_limit or deny",
  );
  await expect(call(addBypass, { allSources: true, projectScope: true })).rejects.toThrow(
    "no automatic mitigations",
  );
  expect(await call(listFirewallVersions)).toHaveLength(1);
});

test("only those who may edit the firewall see whole addresses, anywhere", async () => {
  const { ctx, call, put, stage, as, newMember } = await start();
  const conditionGroup = [{ conditions: [{ type: "ip_address", op: "inc", value: [CLIENT] }] }];
  const rule = { ...pathRule(`Stop ${CLIENT}`, "/"), conditionGroup };
  await put({});
  await put({ rules: [rule, rule], ips: [{ ip: CLIENT, notes: `Was ${CLIENT}` }] });
  const { id } = (await call(getFirewall)).ips[0];
  await call(blockAddress, { ip: "192.0.2.1" });
  await stage("ip.update", { ip: CLIENT, action: "log" }, { id });
  await call(addBypass, { sourceIp: CLIENT });

  const permissions = ["team:read", "activity:read"];
  const token = as({ ...ctx, actor: { ...ctx.actor, narrowing: { permissions } } });
  const [viewer, developer] = [as(await newMember("VIEWER")), as(await newMember("DEVELOPER"))];
  const sees = async (who, ...read) => JSON.stringify(await who.call(...read)).includes(CLIENT);
  for (const read of [
    [getFirewall, { diff: "true" }],
    [getFirewall, { versionId: "2", diff: "only", against: "previous" }],
    [getConfig, { version: "draft" }],
    [listConfigs],
    [reviewFirewall, { action: "restore", id: "1" }],
    [listBypasses],
  ])
    expect([
      await sees(developer, ...read),
      await sees(viewer, ...read),
      await sees(token, ...read),
    ]).toEqual([true, false, false]);
  expect([await sees({ call }, listActivity), await sees(token, listActivity)]).toEqual([
    true,
    false,
  ]);
  // A search must not confirm a guess.
  const found = async (who, q) => (await who.call(getFirewall, { q })).ipTotal;
  expect([
    await found(developer, "203.0.113.8"),
    await found(viewer, "203.0.113.8"),
    await found(viewer, CLIENT),
  ]).toEqual([0, 1, 1]);
});

test("a config that is read and written back never widens its addresses", async () => {
  const { ctx, call, put, as, newMember, status } = await start();
  await put({ ips: [{ ip: CLIENT }] });
  const permissions = ["team:read", "firewall:publish"];
  const publisher = as({ ...ctx, actor: { ...ctx.actor, narrowing: { permissions } } });
  const active = (who) => who.call(getConfig, { version: "active" });
  await publisher.put(await active(publisher));
  await expect(put(await active(as(await newMember("VIEWER"))))).rejects.toThrow("were cut");
  expect([(await active({ call })).ips[0].ip, await status("/", "203.0.113.8")]).toEqual([
    CLIENT,
    200,
  ]);
});

test("a system bypass lifts rate limits until it ends, and the counts say what happened", async () => {
  const { ctx, call, put, status, project } = await start({ testClock: true });
  const rateLimit = { algo: "token_bucket", window: 3600, limit: 1 };
  await put({
    rules: [{ ...pathRule("Slow", "/", { action: "rate_limit", rateLimit }), id: "slow" }],
  });
  expect([await status(), await status()]).toEqual([200, 429]);
  await call(addBypass, { sourceIp: "203.0.113.0/24", ttl: 60_000 });
  expect(await status()).toBe(200);
  await advanceClock(ctx, { milliseconds: 60_000 });
  expect([await status(), (await call(listBypasses)).result]).toEqual([429, []]);
  await call(addBypass, { sourceIp: CLIENT });
  await call(removeBypass, { sourceIp: `${CLIENT}/32` });
  expect(await status()).toBe(429);

  const query = (more) =>
    call(queryMetrics, {
      scope: { projectIds: [project.id] },
      timeRange: { start: "2020-01-01T00:00:00Z", end: "2120-01-01T00:00:00Z" },
      metrics: { value: { metric: "vercel.firewall_action.count", aggregation: "count" } },
      ...more,
    });
  const counts = async (by) =>
    (await query({ groupBy: [by] })).summary.map(
      ({ dimensions, values }) => `${dimensions[by]} ${values.value}`,
    );
  expect([await counts("wafAction"), await counts("wafRuleId")]).toEqual([
    ["rate_limit 3", "allow 2"],
    ["slow 5"],
  ]);
  await expect(query({ filter: 'clientIp:"192.0.2.1"' })).rejects.toThrow("does not support");
});

test("10,000 ranges travel by file, which is kept while it is live and rebuilt if it is lost", async () => {
  const { ctx, db, call, stage, act, status, project } = await start();
  const ranges = (from, length) =>
    Array.from({ length }, (_, at) => ({ ip: `${from}.${at >> 8}.${at & 255}.0/24` }));
  await stage("ip.import", ranges(10, 10_000));
  await expect(stage("ip.import", ranges(11, LIMITS.firewallIpBlocks - 9999))).rejects.toThrow(
    "at most 20,000 IP blocks",
  );
  await act("promote");
  await call(updateProject, { allowCacheBypass: false });
  const logged = await db.change.findMany({ orderBy: { sequence: "desc" }, take: 2 });
  expect(JSON.stringify(logged.map(({ payload }) => payload)).length).toBeLessThan(2000);
  expect(await call(getFirewall, { q: "10.39.15.200" })).toMatchObject({
    ips: [{ ip: "10.39.15.0/24" }],
  });

  const inSnapshot = async () =>
    (await readSnapshot(db)).rules.find((one) => one.projectId === project.id)?.firewall;
  const [hash, store] = [await inSnapshot(), ctx.stores.redirectTables];
  rmSync(store.path(hash));
  await rebuildFirewallFiles(ctx);
  await sweepTables(ctx, 0);
  expect([await inSnapshot(), await status("/", "10.39.15.200"), await status()]).toEqual([
    hash,
    403,
    200,
  ]);

  await call(deleteProject);
  await sweepTables(ctx, 0);
  expect(readdirSync(store.folder)).not.toContain(hash);
  expect(await db.firewallVersion.count({ where: { projectId: project.id } })).toBe(0);
});

test("an edge that finds a firewall's file gone has it rebuilt", async () => {
  const { ctx, db, call, project, get, origin } = await start();
  origin.reply("/", page("home"));
  await call(blockAddress, { ip: "192.0.2.1" });
  const { hash } = await db.firewallFile.findUnique({ where: { projectId: project.id } });
  rmSync(ctx.stores.redirectTables.path(hash));
  expect((await get("/")).status).toBe(500);
  await expect.poll(async () => (await get("/")).status).toBe(200);
});

test("the history keeps its latest versions, and never gives a number twice", async () => {
  const { db, call, act, changes, project } = await start();
  await call(blockAddress, { ip: "192.0.2.1" });
  const first = await db.firewallVersion.findFirst({ where: { projectId: project.id } });
  const older = Array.from({ length: LIMITS.firewallVersions }, (_, at) => ({
    ...first,
    ...{ id: `${first.id}${at}`, state: "past", number: at + 2, liveAt: new Date(at) },
  }));
  await db.firewallVersion.createMany({ data: older });
  await call(blockAddress, { ip: "192.0.2.2" });
  const numbers = (await call(listFirewallVersions)).map(({ number }) => number);
  expect([numbers.length, ...numbers.slice(0, 3), numbers.at(-1)]).toEqual([101, 102, 1, 101, 3]);
  expect(await changes({ versionId: "102", against: "previous" })).toEqual(["+192.0.2.2"]);
  await expect(act("restore", { id: "2" })).rejects.toMatchObject({ code: "not_found" });
});
