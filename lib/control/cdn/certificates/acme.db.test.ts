/** The ACME job against Pebble, with a real edge for it to validate at. */
import { once } from "node:events";
import { readFileSync } from "node:fs";
import https from "node:https";
import pino from "pino";
import { afterAll, beforeAll, beforeEach, expect, onTestFinished, test } from "vitest";
import { createTeam } from "@/lib/control/accounts/teams/write-team";
import { commitChanges } from "@/lib/control/base/changes/commit-changes";
import { seal } from "@/lib/net/sealing";
import { certificate } from "@/test/support/certificate";
import { newDatabase, startControlPlane } from "@/test/support/control-plane";
import { deploy } from "@/test/support/deploying";
import { startPebble } from "@/test/support/pebble";
import { presented, signCertificate } from "@/test/support/sign-certificate";
import { certificateConfig } from "../config/tls-config";
import { addDomain, removeDomain } from "../domains/write-domains";
import { advanceClock } from "../edges/clock";
import { openAccount } from "./acme";
import { CertificateJobs } from "./certificate-jobs";
import { orderForPreview } from "./plan-orders";
import { getHttpsStatus, listCertificates } from "./read-certificates";
import { issueCertificate, orderByDns, retryCertificate } from "./request-certificates";
import { removeCertificate, uploadCertificate } from "./write-certificates";

const MINUTE = 60_000;
const DAY = 1440 * MINUTE;

let pebble;
let database;

// The job orders for every domain in its database, so it cannot share one.
beforeAll(async () => {
  [pebble, database] = await Promise.all([startPebble(), newDatabase().then((open) => open())]);
  https.globalAgent.options.ca = [pebble.apiCertificate];
});
beforeEach(async () => {
  const { db } = database;
  await db.domain.deleteMany({ where: { builtIn: false } });
  await Promise.all([db.certificateOrder.deleteMany(), db.certificate.deleteMany()]);
  await db.changeCounter.updateMany({ data: { clockOffsetMs: 0 } });
});
afterAll(async () => {
  delete https.globalAgent.options.ca;
  await Promise.all([pebble.stop(), database.close()]);
});

async function start(options = {}) {
  const edge = { port: pebble.httpPort, tls: { port: 0, files: [] } };
  const plane = await startControlPlane({ database, edge, testClock: true, ...options });
  const { ctx, project } = plane;
  const acme = { directory: pebble.directory, email: "ops@example.test" };
  const dns = { server: pebble.dnsServer, publicAddresses: ["127.0.0.1"] };
  Object.assign(ctx.settings, { acme, dns });
  const logs = [];
  const log = pino({ level: "debug" }, { write: (line) => logs.push(line) });
  // Two control planes, which must not both order.
  const jobs = [1, 2].map(() => new CertificateJobs({ ...ctx, log }, acme));
  const settle = () => Promise.all(jobs.map((one) => one.settle()));
  onTestFinished(async () => {
    await Promise.all(jobs.map((one) => one.stop()));
    expect(logs.filter((line) => /"level":50|PRIVATE KEY/.test(line))).toEqual([]);
  });
  const before = [pebble.orders(), pebble.validations()];
  return {
    ...plane,
    acme,
    logs,
    settle,
    restart: () => new CertificateJobs({ ...ctx, log }, acme).settle(),
    /** Runs the job for as long as something waits for it. */
    async withJobs(waiting) {
      let isDone = false;
      const done = waiting.finally(() => {
        isDone = true;
      });
      done.catch(() => {});
      while (!isDone) await settle();
      return done;
    },
    async add(name, address = "127.0.0.1") {
      if (address) await pebble.point(name, address);
      await addDomain(ctx, { project: project.id, name });
    },
    async advance(milliseconds) {
      await advanceClock(ctx, { milliseconds });
      await settle();
    },
    spent: () => ({
      orders: pebble.orders() - before[0],
      validations: pebble.validations() - before[1],
    }),
    serial: async (name) => (await presented(plane.tlsPort, name, pebble.root))?.serialNumber,
    status: async (name) => (await getHttpsStatus(ctx, {})).names.find((one) => one.name === name),
  };
}

test("a domain gets one certificate, which renews at two thirds of its life and ends with the domain", async () => {
  const { ctx, db, project, add, settle, advance, serial, spent } = await start();
  await add("shop.test");
  await addDomain(ctx, { project: project.id, name: "also.localhost" });
  await settle();
  const first = await serial("shop.test");
  expect(first).toBeDefined();
  await advance(59 * DAY);
  expect(spent().orders).toBe(1);
  await advance(2 * DAY);
  const second = await serial("shop.test");
  expect([first, undefined]).not.toContain(second);
  expect((await listCertificates(ctx, {})).items).toMatchObject([
    { cns: ["shop.test"], autoRenew: true },
  ]);
  const stored = [db.change, db.certificate, db.acmeAccount, db.certificateOrder, db.auditEvent];
  for (const table of stored)
    expect(
      JSON.stringify(await table.findMany(), (_, value) => (typeof value === "bigint" ? 0 : value)),
    ).not.toContain("PRIVATE KEY");

  await removeDomain(ctx, { project: project.id, name: "shop.test" });
  expect(await serial("shop.test")).toBeUndefined();
  await advance(100 * DAY);
  expect(spent().orders).toBe(2);
});

test("a name with no address spends nothing, and one that fails waits until DNS changes", async () => {
  const { ctx, add, settle, advance, serial, spent, status } = await start();
  const name = "moving.test";
  const records = [{ type: "A", name, value: "127.0.0.1" }];
  await add(name, null);
  await settle();
  expect((await status(name)).order.problem).toMatchObject({ cause: "dns", records });
  expect(spent().orders).toBe(0);

  await pebble.point(name, "127.0.0.2");
  await advance(MINUTE);
  const { problem, nextAt } = (await status(name)).order;
  expect(problem).toMatchObject({ cause: "validation", records });
  expect(problem.message).toMatch(/leads to 127.0.0.2.*could not validate moving.test/);
  expect(Math.round((nextAt - Date.now()) / MINUTE)).toBe(5);
  await advance(2 * MINUTE);
  expect(spent().validations).toBe(1);
  for (const last of [4, 5, 6]) {
    await pebble.point(name, `127.0.0.${last}`);
    await advance(MINUTE);
  }
  expect(spent().validations).toBe(3);

  await pebble.point(name);
  // To this server the name seems to lead elsewhere, as it would behind NAT.
  ctx.settings.dns.publicAddresses = ["127.0.0.3"];
  await retryCertificate(ctx, { name });
  await settle();
  expect(await serial(name)).toBeDefined();
  expect((await status(name)).order.problem).toBeNull();
});

test("a failing CA leaves the old certificate, and is left alone for as long as it asks", async () => {
  const { ctx, acme, add, settle, advance, serial, status } = await start();
  const name = "steady.test";
  await add(name);
  await settle();
  const first = await serial(name);

  const { pem, keyFile } = certificate();
  https.globalAgent.options.ca.push(pem);
  const answer = { status: 503, headers: {}, calls: 0 };
  const broken = https.createServer({ cert: pem, key: readFileSync(keyFile) }, (_, response) => {
    answer.calls++;
    response.writeHead(answer.status, { connection: "close", ...answer.headers });
    response.end('{"detail":"Come back later."}');
  });
  await once(broken.listen(0, "127.0.0.1"), "listening");
  acme.directory = `https://127.0.0.1:${broken.address().port}/dir`;
  await advance(61 * DAY);
  expect((await status(name)).order.problem.message).toContain("answered 503: Come back later.");
  await advance(MINUTE);
  await advance(2 * MINUTE);
  expect(answer.calls).toBe(2);

  Object.assign(answer, { status: 429, headers: { "retry-after": "7200" } });
  await retryCertificate(ctx, { name });
  await settle();
  await advance(119 * MINUTE);
  await expect(retryCertificate(ctx, { name })).rejects.toThrow("no attempt for 1 min");
  expect(answer.calls).toBe(3);
  await once(broken.close(), "close");
  await advance(MINUTE);
  expect((await status(name)).order.problem.message).toContain("could not be reached");
  expect(await serial(name)).toBe(first);

  acme.directory = pebble.directory;
  await advance(DAY);
  expect([first, undefined]).not.toContain(await serial(name));
});

test("the CA is not asked to validate while an edge lacks the challenge", async () => {
  const { edges, add, settle, spent, status } = await start({ waitMs: 300 });
  await add("patient.test");
  edges.connect({ regions: ["syd1"], send() {} });
  await settle();
  expect((await status("patient.test")).order.problem.message).toContain("syd1 is not answering");
  expect(spent()).toEqual({ orders: 1, validations: 0 });
});

test("a wildcard waits for its TXT record, and each renewal for a new one", async () => {
  const { ctx, add, settle, advance, serial, spent, status, withJobs } = await start();
  const name = "*.wild.test";
  const record = async () => (await status(name)).order.problem.records[0];
  await add(name, null);
  await settle();
  const first = await record();
  expect(first).toMatchObject({ type: "TXT", name: "_acme-challenge.wild.test" });
  const finish = () => withJobs(orderByDns(ctx, { op: "finalizeOrder", domains: [name] }));
  await expect(finish()).rejects.toThrow(first.value);
  expect(spent()).toEqual({ orders: 1, validations: 0 });
  await pebble.addTxt(first.name, first.value);
  expect(await finish()).toMatchObject({ cns: [name], autoRenew: false });
  const issued = await serial("a.wild.test");
  expect(issued).toBeDefined();

  await advance(61 * DAY);
  const second = await record();
  expect(second.value).not.toBe(first.value);
  await pebble.addTxt(second.name, second.value);
  await advance(MINUTE);
  expect([issued, undefined]).not.toContain(await serial("a.wild.test"));
});

test("an upload is used until it nears its end or is removed, and only a name's own team can order", async () => {
  const { ctx, newUser, add, settle, advance, serial, spent } = await start();
  await uploadCertificate(ctx, signCertificate(["ending.test"], { days: 30 }));
  const { value } = await uploadCertificate(ctx, signCertificate(["*.own.test"]));
  for (const name of ["ending.test", "www.own.test"]) await add(name);
  await settle();
  expect(spent().orders).toBe(0);
  await advance(26 * DAY);
  expect(spent().orders).toBe(1);

  const stranger = await newUser("Stranger");
  await createTeam(stranger, { slug: "strangers" });
  await expect(removeCertificate(stranger, { id: value.id })).rejects.toThrow("no certificate");
  for (const [who, name] of [
    [stranger, "www.own.test"],
    [ctx, "nobodys.test"],
  ])
    await expect(issueCertificate(who, { cns: [name] })).rejects.toThrow("not a public, verified");
  await removeCertificate(ctx, { id: value.id });
  await settle();
  expect(await serial("www.own.test")).toBeDefined();
});

test("a deactivated account is replaced", async () => {
  const { ctx, acme, add, settle, advance, serial, status } = await start();
  await (await openAccount(ctx, acme)).updateAccount({ status: "deactivated" });
  await add("orphan.test");
  await settle();
  expect((await status("orphan.test")).order.problem.message).toContain("deactivated");
  await advance(MINUTE);
  expect(await serial("orphan.test")).toBeDefined();
});

test("the log says what the dashboard's certificate waits for, and a restart tries it again", async () => {
  const { ctx, logs, settle, advance, restart, spent } = await start();
  ctx.settings.dashboardHostname = "cdn.test";
  await settle();
  await advance(MINUTE);
  expect(logs.filter((line) => line.includes("cdn.test has no address"))).toHaveLength(1);
  await pebble.point("cdn.test", "127.0.0.2");
  await advance(MINUTE);
  for (const _ of [1, 2, 3, 4, 5, 6]) await restart();
  // The CA's limit for an hour.
  expect(spent().validations).toBe(5);
});

/** Two previews' names, which lead to the edge. */
async function deployPreviews(plane) {
  const { ctx, db } = plane;
  const frontDoor = { previewDomain: "preview.test" };
  Object.assign(ctx.settings, frontDoor);
  await commitChanges(ctx, (_, append) =>
    append({ kind: "deployment-removed", deploymentId: "", frontDoor }),
  );
  const names = [];
  while (names.length < 2) {
    const { id } = await deploy(plane, { environment: "preview" });
    const { hostname } = await db.deployment.findUniqueOrThrow({ where: { id } });
    names.push(hostname.replace("localhost", "preview.test"));
    await pebble.point(names.at(-1));
  }
  await plane.settle();
  return names;
}

test("a new secret replaces a preview's certificate, and a new CA leaves none of the old one's in use", async () => {
  const plane = await start();
  const { ctx, db, project, add, settle, restart, serial, withJobs } = plane;
  const [preview] = await deployPreviews(plane);
  await orderForPreview({ hostname: preview }, ctx);
  await settle();
  const first = await serial(preview);
  expect(first).toBeDefined();
  await commitChanges(ctx, async (tx, append) => {
    const data = { sealedKey: seal("0f".repeat(32), "key") };
    for (const row of await tx.certificate.updateManyAndReturn({ data }))
      await append({ kind: "certificate", certificate: certificateConfig(row) });
  });
  expect([first, undefined]).not.toContain(await withJobs(serial(preview)));

  for (const name of ["kept.test", "gone.test"]) await add(name);
  await settle();
  const staged = await serial("kept.test");
  await removeDomain(ctx, { project: project.id, name: "gone.test" });
  await settle();
  await db.acmeAccount.updateMany({ data: { directory: "https://staging.test/dir" } });
  await restart();
  expect((await listCertificates(ctx, {})).items).toMatchObject([{ cns: ["kept.test"] }]);
  expect([staged, undefined]).not.toContain(await serial("kept.test"));
});

test("a preview gets a certificate at its first handshake, within a weekly limit", async () => {
  const plane = await start();
  const { db, team, serial, spent, withJobs } = plane;
  const names = await deployPreviews(plane);
  expect(await withJobs(serial("made-up.preview.test"))).toBeUndefined();
  expect(spent().orders).toBe(0);
  expect(await withJobs(serial(names[0]))).toBeDefined();

  const earlier = { names: [], teamId: team.id, reason: "preview", usesDns: false };
  const data = Array.from({ length: 24 }, (_, index) => ({ ...earlier, id: `${index}` }));
  await db.certificateOrder.createMany({ data });
  expect(await withJobs(serial(names[1]))).toBeUndefined();
  await plane.advance(61 * DAY);
  expect(spent().orders).toBe(1);
});
