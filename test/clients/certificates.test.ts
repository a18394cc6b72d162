/** The built product gets its certificates from Pebble: in a cluster, for Vercel's clients, and after a restart and a restore. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Vercel } from "@vercel/sdk";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { selvedge, startInstance, startJoinedEdge, TOKEN } from "../support/instance";
import { startOrigin } from "../support/origin";
import { startPebble } from "../support/pebble";
import { startRedis } from "../support/redis";
import { scratchDatabase, scratchFolder } from "../support/scratch";
import { presented, signCertificate } from "../support/sign-certificate";
import { thorough } from "../support/thorough";
import { vercelCli } from "./vercel-cli";

const SLOW = { timeout: 20_000, interval: 50 };
// A test may wait that long twice for each of its names.
vi.setConfig({ testTimeout: 180_000 });
const METRICS_TOKEN = "a token for the metrics";

let pebble;
let redis;
let origin;
let plane;
let edge;
let env;
let backOffs = 0;
const [planeData, edgeData] = [scratchFolder(), scratchFolder()];

const portOf = ({ tlsUrl }) => Number(new URL(tlsUrl).port);
const serial = async (server, name) =>
  (await presented(portOf(server), name, pebble.root))?.serialNumber;

/** The serial number of the valid certificate that both edges come to present, once it is not `old`. */
async function issued(name, old = undefined) {
  const isNew = () =>
    expect.poll(async () => (await serial(plane, name)) ?? old, SLOW).not.toBe(old);
  // On a busy machine an edge may be late with a challenge, and the order then waits a minute by the test clock.
  await isNew().catch(async () => {
    console.warn((await plane.cli("certs", "status")).json);
    backOffs++;
    await plane.cli("clock", "advance", "5m");
    await isNew();
  });
  const number = await serial(plane, name);
  await expect.poll(() => serial(edge, name), SLOW).toBe(number);
  return number;
}

async function addDomain(name, more = {}) {
  const { status, text } = await plane.api("POST", "/projects/default/domains", { name, ...more });
  expect(status, text).toBe(200);
}

function startPlane(data, args, moreEnv) {
  const door = ["--public-url", "https://admin.test", "--tls-port", "0", "--test-clock"];
  return startInstance(data, [...pebble.flags, ...door, "--regions", "iad1", ...args], {
    ...pebble.env,
    SELVEDGE_METRICS_TOKEN: METRICS_TOKEN,
    SELVEDGE_LOG_LEVEL: "debug",
    ...moreEnv,
  });
}

// The CA validates at the edge that is not the control plane's own.
function startEdge() {
  const args = ["--join", plane.controlUrl, "--region", "fra1", "--tls-port", "0"];
  return startJoinedEdge(edgeData, [...args, "--port", `${pebble.httpPort}`], {
    SELVEDGE_REDIS_URL: redis.url,
  });
}

beforeAll(async () => {
  [pebble, redis, origin] = await Promise.all([
    startPebble({ lifeSeconds: 6 * 86_400 }),
    startRedis(),
    startOrigin(),
  ]);
  env = {
    SELVEDGE_DATABASE_URL: await scratchDatabase(),
    SELVEDGE_REDIS_URL: redis.url,
    SELVEDGE_SECRET: "the secret of this cluster",
  };
  plane = await startPlane(
    planeData,
    ["--origin", origin.url, "--acme-email", "ops@example.test"],
    env,
  );
  edge = await startEdge();
});

afterAll(async () => {
  await Promise.all([edge, plane].map((server) => server?.stop()));
  await Promise.all([pebble, redis, origin].map((server) => server?.stop()));
});

test("both edges get and renew certificates, whatever else a project does with a request", async () => {
  const settings = {
    redirectToHttps: true,
    passwordProtection: { deploymentType: "all", password: "a long password" },
  };
  expect((await plane.api("PATCH", "/projects/default", settings)).status).toBe(200);
  const block = { hostname: "shop.test", ip: "127.0.0.1" };
  const wall = await plane.api("POST", "/api/selvedge/projects/default/firewall/block", block);
  expect(wall.status, wall.text).toBe(200);
  const names = ["shop.test", "www.shop.test", "admin.test"];
  for (const name of names) await pebble.point(name);
  await addDomain("shop.test");
  await addDomain("www.shop.test", { redirect: "shop.test" });
  expect((await edge.get("/", { host: "shop.test" })).status).toBe(403);
  // The dashboard's name had no address when the server started.
  await plane.cli("clock", "advance", "1m");
  const first = await Promise.all(names.map((name) => issued(name)));

  await plane.cli("clock", "advance", "97h");
  for (const [index, name] of names.entries()) await issued(name, first[index]);
  expect(pebble.orders()).toBeLessThanOrEqual(6 + names.length * backOffs);
  const authorization = `Bearer ${METRICS_TOKEN}`;
  const metrics = await fetch(`${plane.controlUrl}/api/selvedge/metrics`, {
    headers: { authorization },
  });
  expect(await metrics.text()).toContain(
    'selvedge_certificate_days_left{name="shop.test",source="acme"} 6',
  );
});

thorough("vercel certs, the SDK and selvedge certs", async () => {
  const vercel = vercelCli({ ...plane, url: plane.controlUrl }, "y\n");
  const say = async (...words) => {
    const { stdout, stderr } = await vercel.ok("certs", ...words);
    return stdout + stderr;
  };
  const issuer = signCertificate([], { label: "Issuer" });
  const own = signCertificate(["own.test"], { issuer });
  const files = Object.entries({ crt: own.cert, key: own.key, ca: issuer.cert }).flatMap(
    ([flag, text]) => {
      writeFileSync(join(vercel.cwd, flag), text);
      return [`--${flag}`, join(vercel.cwd, flag)];
    },
  );
  expect(await say("add", ...files)).toContain("own.test");
  await addDomain("own.test");
  expect(await presented(portOf(edge), "own.test")).toMatchObject({ issuer: { CN: "Issuer" } });
  expect(await say("ls")).toMatch(/own\.test .* no [\s\S]*shop\.test .* yes /);
  await say("rm", "own.test");
  expect(await presented(portOf(edge), "own.test")).toBeUndefined();

  await addDomain("*.shop.test");
  const names = ["*.shop.test", "shop.test"];
  const records = [
    ...(await say("issue", ...names, "--challenge-only")).matchAll(/_acme-challenge +TXT +(\S+)/g),
  ];
  expect(records).toHaveLength(2);
  for (const [, value] of records) await pebble.addTxt("_acme-challenge.shop.test", value);
  expect(await say("issue", ...names)).toContain("created");
  await issued("any.shop.test");
  expect(await say("issue", "shop.test", "www.shop.test")).toContain("created");

  const { certs } = new Vercel({ bearerToken: TOKEN, serverURL: plane.controlUrl });
  const { id } = await certs.uploadCert({ requestBody: { ...own, ca: issuer.cert } });
  expect(await certs.getCertById({ id })).toMatchObject({ cns: ["own.test"], autoRenew: false });
  const ordered = await certs.issueCert({ requestBody: { cns: ["shop.test"] } });
  expect((await certs.getCerts({})).certs).toContainEqual({ ...ordered, autoRenew: true });
  await certs.removeCert({ id });
  await expect(certs.getCertById({ id })).rejects.toThrow("cert_not_found");

  const { certificate } = (await plane.cli("certs", "add", ...files)).json;
  expect((await plane.cli("certs", "rm", certificate.id, "--yes")).code).toBe(0);
  const refused = await plane.cli("certs", "issue", "own.test");
  expect(refused.json.message).toMatch(/own.test has no address in DNS.*\n.*own.test (A|CNAME) /);
});

test("certificates outlast a restart and a restore, and go on being renewed", async () => {
  const before = await serial(edge, "admin.test");
  const outputs = [plane.output, edge.output];
  await edge.stop();
  edge = await startEdge();
  expect(await serial(edge, "admin.test")).toBe(before);
  const [file, data] = [join(scratchFolder(), "backup.tar.gz"), scratchFolder()];
  expect((await selvedge(["backup", file, "--data", planeData], env)).code).toBe(0);
  await Promise.all([plane.stop(), edge.stop()]);

  const moved = {
    SELVEDGE_SECRET: env.SELVEDGE_SECRET,
    SELVEDGE_DATABASE_URL: await scratchDatabase(),
  };
  expect((await selvedge(["restore", file, "--data", data], moved)).code).toBe(0);
  plane = edge = await startPlane(data, ["--edge-port", `${pebble.httpPort}`], moved);
  await expect.poll(() => serial(plane, "admin.test")).toBe(before);
  await plane.cli("clock", "advance", "97h");
  await issued("admin.test", before);
  expect(pebble.accounts()).toBe(1);
  expect(JSON.stringify([...outputs, plane.output])).not.toMatch(/PRIVATE KEY|level\\":50/);
});
