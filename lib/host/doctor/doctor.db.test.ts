/** Each check, passing and failing. `test/system/upgrade.test.ts` runs the command against a real server. */
import { mkdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import pg from "pg";
import { afterAll, beforeAll, beforeEach, expect, onTestFinished, test } from "vitest";
import { openPostgres } from "@/lib/control/base/db/open-postgres";
import { uploadCertificate } from "@/lib/control/cdn/certificates/write-certificates";
import { addDomain } from "@/lib/control/cdn/domains/write-domains";
import { newDatabase, startControlPlane } from "@/test/support/control-plane";
import { freePort } from "@/test/support/http";
import { startDns } from "@/test/support/pebble";
import { startPostgres } from "@/test/support/postgres";
import { scratchDatabase, scratchFolder } from "@/test/support/scratch";
import { signCertificate } from "@/test/support/sign-certificate";
import { noteBackup } from "../backup/last-backup";
import { checkDatabase } from "./check-database";
import { checkBackups, checkDisk } from "./check-folder";
import { checkCertificates, checkDomains } from "./check-names";
import { checkDescriptors, checkRegions } from "./check-server";

const MB = 1024 * 1024;
const DAY_MS = 86_400_000;
const DIRECT = { isBehindProxy: false };

const said = (verdicts) =>
  [verdicts].flat().map(({ status, message, fix = "" }) => `${status}: ${message} ${fix}`.trim());
const matching = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));

// The checks take in every domain of a database, so they cannot share one with other files.
let database;
beforeAll(async () => {
  database = await (await newDatabase())();
});
beforeEach(async () => {
  await database.db.domain.deleteMany({ where: { builtIn: false } });
});
afterAll(() => database.close());

async function startWithDomains(names, edge = {}) {
  const { ctx, project, team } = await startControlPlane({ database, edge });
  for (const name of names) await addDomain(ctx, { project: project.id, name });
  return { ctx, team };
}

test("the database must answer, be this version's, and sync its commits", async () => {
  const check = async (databaseUrl, migrations = []) => {
    const { transact } = openPostgres(databaseUrl);
    return said(await checkDatabase({ dataFolder: "", databaseUrl, migrations }, transact));
  };
  expect(await check(await scratchDatabase())).toEqual(matching(/^warning: .* Set fsync to on/));
  const { url, stop } = await startPostgres({ syncs: true });
  onTestFinished(stop);
  expect(await check(url)).toEqual(matching(/^ok/));
  expect(await check(url, [{ name: "1" }])).toEqual(matching(/^warning: .* lacks 1 migration/));

  const client = new pg.Client(url);
  await client.connect();
  onTestFinished(() => client.end());
  await client.query(`ALTER DATABASE ${client.database} SET synchronous_commit = off`);
  expect(await check(url)).toEqual(matching(/^warning: .* Set synchronous_commit to on/));
  await client.query("CREATE TABLE _prisma_migrations AS SELECT '9000_x' AS migration_name");
  expect(await check(url)).toEqual(matching(/^problem: .* newer Selvedge/));
  const down = await check(`postgresql://me:hunter2@127.0.0.1:${await freePort()}/x`);
  expect(down).toEqual(matching(/^problem: .*ECONNREFUSED/));
  expect(down[0]).not.toContain("hunter2");
});

test("there must be an edge, which answers and has one region", async () => {
  const { ctx, edges } = await startControlPlane({ database });
  expect(said(checkRegions(ctx))).toEqual(matching(/^problem: No edge is running/));
  const connect = (name, regions) =>
    edges.connect({ regions, description: { name, regions }, send() {} });
  connect("one", ["iad1"]);
  expect(said(checkRegions(ctx))).toEqual(matching(/^ok/));
  expect(said(checkRegions(ctx, Date.now() + 60_000))).toEqual(matching(/^problem: .* on one/));
  connect("two", ["fra1", "sin1"]);
  expect(said(checkRegions(ctx))).toEqual(matching(/^warning: .* on two .* --regions fra1/));
});

test.each([
  [4095, "problem"],
  [4096, "warning"],
  [16_384, "ok"],
])("%i descriptors: %s", (limit, status) => {
  expect(checkDescriptors(limit).status).toBe(status);
});

test.each([
  [64 * MB - 1, "problem"],
  [64 * MB, "warning"],
  [1024 * MB, "ok"],
  [Infinity, "skipped"],
])("%d bytes of disk: %s", (free, status) => {
  expect(checkDisk("data", free).status).toBe(status);
});

test("each domain must point here", async () => {
  const dns = await startDns();
  onTestFinished(dns.stop);
  const { ctx } = await startWithDomains(["away.test", "here.test", "none.test"]);
  expect(said(await checkDomains(ctx))).toEqual(matching(/^skipped: .* about 3 names/));
  ctx.settings.dns = { server: dns.server, publicAddresses: ["127.0.0.1"] };
  await Promise.all([dns.point("here.test"), dns.point("away.test", "127.0.0.2")]);
  expect(said(await checkDomains(ctx))).toEqual(
    matching(
      /^problem: away.test leads to 127.0.0.2, .* Set away.test A 127.0.0.1/,
      /^problem: none.test has no address/,
      /^ok: 1 name points here/,
    ),
  );
});

test("with no HTTPS, only a proxy in front is an excuse", async () => {
  const { ctx } = await startWithDomains([]);
  expect(said(await checkCertificates(ctx, DIRECT))).toEqual(matching(/^warning: .* --acme/));
  expect(said(await checkCertificates(ctx, { isBehindProxy: true }))).toEqual(matching(/^skipped/));
});

test("each name must have a certificate that is not near its end, and is being renewed", async () => {
  const [certFile, keyFile] = ["cert", "key"].map((name) => join(scratchFolder(), name));
  const expired = signCertificate(["file.test"], { days: 0 });
  writeFileSync(certFile, expired.cert);
  writeFileSync(keyFile, expired.key);
  const tls = { port: 0, files: [{ certFile, keyFile }] };
  const { ctx, team } = await startWithDomains(["bare.test", "good.test"], { tls });
  const { cert, key } = signCertificate(["good.test"]);
  await uploadCertificate(ctx, { team: team.id, cert, key, ca: "" });
  const check = async () => said(await checkCertificates(ctx, DIRECT));
  const faults = [
    /^problem: bare.test has no certificate/,
    /file.test has expired. Renew the file/,
  ];
  expect(await check()).toEqual(matching(...faults));

  ctx.settings.acme = {};
  const problem = { cause: "ca", message: "The CA is down.", records: [] };
  const order = { id: "good.test", names: ["good.test"], reason: "domain", usesDns: false };
  await ctx.db.certificateOrder.create({ data: { ...order, dueAt: new Date(), problem } });
  expect((await check())[1]).toMatch(/^warning: .* good.test expires in 89d .* The CA is down/);

  const [startsAt, expiresAt] = [-80, 10].map((days) => new Date(Date.now() + days * DAY_MS));
  await ctx.db.certificate.updateMany({ data: { startsAt, expiresAt } });
  expect((await check())[1]).toMatch(/^problem: .* expires in 9d .* certs issue good.test/);
});

test("the last backup must be recent, whole and on another disk", () => {
  const folder = scratchFolder();
  const check = (days = 0, isCluster = false) =>
    said(checkBackups(folder, isCluster, Date.now() + days * DAY_MS));
  expect(check()).toEqual(matching(/^problem: No backup .* selvedge backup/));
  expect(check(0, true)).toEqual(matching(/^warning: .* another control plane/));

  const backup = { file: join(folder, "saved"), createdAt: new Date().toISOString(), warnings: [] };
  noteBackup(folder, backup);
  expect(check(1)).toEqual(matching(/^ok: .* 1d ago/));
  expect(check(3)).toEqual(matching(/^problem: .* 3d ago/));
  noteBackup(folder, { ...backup, warnings: ["Files are missing."] });
  mkdirSync(backup.file);
  expect(check()).toEqual(matching(/^problem: .* Files are missing/, /^warning: .* own disk/));
});

test("the note of a backup, which root may write, follows no link and is readable by all", () => {
  const [folder, other] = [scratchFolder(), join(scratchFolder(), "other")];
  writeFileSync(other, "kept");
  symlinkSync(other, join(folder, "last-backup.json.new"));
  noteBackup(folder, { file: "saved", createdAt: new Date().toISOString(), warnings: [] });
  expect(readFileSync(other, "utf8")).toBe("kept");
  expect(statSync(join(folder, "last-backup.json")).mode & 0o777).toBe(0o644);
});
