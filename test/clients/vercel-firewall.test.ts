import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Vercel } from "@vercel/sdk";
import { beforeEach, expect, test } from "vitest";
import { pathRule } from "../support/firewall";
import { useFrontedSite } from "../support/fronted-site";
import { TOKEN } from "../support/instance";
import { scratchFolder } from "../support/scratch";
import { thorough } from "../support/thorough";
import { vercelCli } from "./vercel-cli";

const site = useFrontedSite(["--trusted-proxy", "127.0.0.1", "--allow-private", "127.0.0.1"]);
const CLIENT = "203.0.113.7";

/** The origin answers 404 to whatever reaches it. */
async function status(path, from = "192.0.2.1") {
  return (await site.instance.get(path, { "x-forwarded-for": from })).status;
}

function security(call, input) {
  const { url: serverURL, projectId, teamId } = site.instance;
  return new Vercel({ bearerToken: TOKEN, serverURL }).security[call]({
    projectId,
    teamId,
    ...input,
  });
}

async function firewall(...words) {
  const { json } = await site.instance.cli("firewall", ...words);
  expect(json, words.join(" ")).toMatchObject({ status: "ok" });
  return json;
}

beforeEach(async () => {
  await security("putFirewallConfig", { requestBody: { firewallEnabled: true } });
});

function vercelFirewall() {
  const vercel = vercelCli(site.instance);
  const scoped = (words) => ["firewall", ...words, "--project", "default", "--scope", "main"];
  const text = ({ stdout, stderr }) => stdout + stderr;
  return {
    ok: async (...words) => text(await vercel.ok(...scoped(words))),
    run: async (...words) => text(await vercel.run(...scoped(words))),
  };
}

const when = (value) => ["--condition", JSON.stringify({ type: "path", op: "pre", value })];

test("vercel firewall stages, publishes and reports", { timeout: 240_000 }, async () => {
  const { ok } = vercelFirewall();
  await ok("rules", "add", "Admin", ...when("/admin"), "--action", "deny", "--yes");
  expect(await status("/admin")).toBe(404);
  expect(await ok("publish", "--yes")).toContain('Added rule "Admin"');
  expect([await status("/admin"), await status("/admin/a")]).toEqual([403, 403]);
  expect(await ok("overview")).toMatch(/Deny +\S+ +2 .*Admin +2 /s);
});

thorough("every other vercel firewall subcommand works", { timeout: 480_000 }, async () => {
  const { ok, run } = vercelFirewall();
  const limit = [
    "--rate-limit-window",
    "3600",
    "--rate-limit-requests",
    "1",
    "--rate-limit-algo",
    "token_bucket",
  ];
  await ok("rules", "add", "Slow", ...when("/api"), "--action", "rate_limit", ...limit, "--yes");
  await ok(
    "rules",
    "add",
    "Moved",
    ...when("/api/old"),
    "--or",
    ...when("/old"),
    "--action",
    "redirect",
    "--redirect-url",
    "/new",
    "--yes",
  );
  await ok("ip-blocks", "block", CLIENT, "--notes", "Scraper", "--yes");
  await ok("publish", "--yes");
  expect([
    await status("/old"),
    await status("/api"),
    await status("/api/old"),
    await status("/", CLIENT),
  ]).toEqual([307, 404, 429, 403]);
  expect(await ok("ip-blocks", "list")).toMatch(/203\.0\.113\.7 +All hosts +Scraper/);

  await ok("system-bypass", "add", "192.0.2.1", "--notes", "Office", "--yes");
  expect([await status("/api"), await ok("system-bypass", "list")]).toEqual([
    404,
    expect.stringContaining("Office"),
  ]);
  await ok("system-bypass", "remove", "192.0.2.1", "--yes");
  expect(await status("/api")).toBe(429);

  await ok("rules", "reorder", "Moved", "--first", "--yes");
  await ok("rules", "edit", "Moved", "--action", "deny", "--yes");
  await ok("rules", "disable", "Slow", "--yes");
  await ok("ip-blocks", "unblock", CLIENT, "--yes");
  expect(await ok("diff")).toMatch(
    /Modified rule "Moved".*Disabled rule "Slow".*Reordered rule.*Removed IP block/s,
  );
  await ok("rules", "enable", "Slow", "--yes");
  await ok("publish", "--yes");
  expect([await status("/api/old"), await status("/api"), await status("/", CLIENT)]).toEqual([
    403, 429, 404,
  ]);

  await ok("rules", "remove", "Moved", "--yes");
  await ok("discard", "--yes");
  expect(await ok("rules", "list")).toMatch(/Moved.*Slow/s);
  expect(await ok("rules", "inspect", "Slow")).toContain("/api");
  expect(
    await run("rules", "add", "Bots", ...when("/"), "--action", "challenge", "--yes"),
  ).toContain("Use deny or rate_limit");
  expect(await run("rules", "edit", "ai-bots", "--action", "deny", "--yes")).toContain(
    "no managed rule sets",
  );
});

test("the SDK changes what is live at once, and leaves a draft staged", async () => {
  await firewall("rules", "add", "Draft", "--condition", "path eq /draft", "--action", "deny");
  const crs = { xss: { active: false, action: "deny" } };
  const { active } = await security("putFirewallConfig", {
    requestBody: { firewallEnabled: true, crs, rules: [pathRule("A", "/a")] },
  });
  expect(active.rules).toMatchObject([{ ...pathRule("A", "/a"), valid: true }]);
  const value = { ip: CLIENT, hostname: "*", action: "deny" };
  await security("updateFirewallConfig", { requestBody: { action: "ip.insert", value } });
  expect([await status("/a"), await status("/", CLIENT), await status("/draft")]).toEqual([
    403, 403, 404,
  ]);
  await security("updateFirewallConfig", {
    requestBody: { action: "rules.remove", id: active.rules[0].id },
  });
  expect(await security("getFirewallConfig", { configVersion: "active" })).toMatchObject({
    version: active.version + 2,
    rules: [],
    ips: [value],
  });
  expect((await security("getFirewallConfig", { configVersion: "draft" })).rules).toMatchObject([
    { name: "Draft" },
  ]);

  const activate = `/v1/security/firewall/config/${active.version}/activate?projectId=${site.instance.projectId}`;
  await fetch(site.instance.url + activate, {
    method: "POST",
    headers: { authorization: `Bearer ${TOKEN}` },
  });
  expect([await status("/a"), await status("/", CLIENT), await status("/draft")]).toEqual([
    403, 404, 404,
  ]);
  await firewall("discard", "--yes");

  const requestBody = { projectScope: true, sourceIp: CLIENT };
  await security("addBypassIp", { requestBody: { ...requestBody, note: "Office" } });
  expect((await security("getBypassIp")).result).toMatchObject([
    { ip: CLIENT, domain: "*", note: "Office" },
  ]);
  expect(await security("removeBypassIp", { requestBody })).toEqual({ ok: true });
  expect(await security("getActiveAttackStatus")).toEqual({ anomalies: [] });
  const attack = {
    projectId: site.instance.projectId,
    attackModeEnabled: true,
    attackModeActiveUntil: 1,
  };
  await expect(security("updateAttackChallengeMode", { requestBody: attack })).rejects.toThrow(
    "Attack mode is not supported",
  );
});

test("selvedge firewall imports a list, publishes it and rolls it back", async () => {
  const file = join(scratchFolder(), "drop.txt");
  writeFileSync(file, "; A list\n203.0.113.0/24 ; SBL1\n203.0.113.0/24\n2001:db8::/32\n");
  expect((await firewall("ip-blocks", "import", file)).message).toContain(
    "Added 2 IP blocks, and skipped 1",
  );
  const conditions = [
    "--condition",
    "path eq /a",
    "--condition",
    "not ip_address eq 192.0.2.9",
    "--or",
    ...when("/b"),
  ];
  await firewall("rules", "add", "Two", ...conditions, "--action", "deny");
  await firewall("rules", "edit", "Two", "--action", "redirect", "--redirect-url", "/new");
  const { version } = await firewall("publish", "--yes");
  expect([
    await status("/a"),
    await status("/a", "192.0.2.9"),
    await status("/b", "192.0.2.9"),
    await status("/", CLIENT),
  ]).toEqual([307, 404, 307, 403]);
  await firewall("ip-blocks", "unblock", "203.0.113.0/24", "--now");
  expect([await status("/a"), await status("/", CLIENT)]).toEqual([307, 404]);
  await firewall("restore", String(version.number), "--yes");
  expect(await status("/", CLIENT)).toBe(403);
});
