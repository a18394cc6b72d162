import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { freePort, send } from "../support/http";
import { selvedge, startInstance, TOKEN } from "../support/instance";
import { page, startOrigin } from "../support/origin";
import { acceptedPolicies } from "../support/provider";
import { scratchDatabase, scratchFolder } from "../support/scratch";
import { thorough } from "../support/thorough";

const PURGE = "/v1/edge-cache/dangerously-delete-by-tags?projectIdOrName=default";
const ANY_PORTS = ["--port", "0", "--edge-port", "0"];

async function start(data, args, env) {
  const instance = await startInstance(data, args, env);
  onTestFinished(instance.stop);
  return instance;
}

async function startFronting(data = scratchFolder(), env = {}) {
  const origin = await startOrigin();
  onTestFinished(origin.stop);
  origin.reply("/", page("v1", ["t"]));
  return { origin, instance: await start(data, ["--origin", origin.url], env) };
}

/** Signal 0 only asks whether the process, or with a negative id its group, is there. */
function exists(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

async function expectOneLine(args, cause, env = {}) {
  const { code, stderr, json } = await selvedge(["start", ...args], env);
  expect(code).not.toBe(0);
  expect(stderr.trimEnd().split("\n")).toEqual([expect.stringContaining(cause)]);
  expect(json.message).toContain(cause);
}

describe.each(["PGlite", "PostgreSQL"])("on %s", (engine) => {
  test("it serves and purges, and after kill -9 starts again with everything it acknowledged", async () => {
    const data = scratchFolder();
    const env =
      engine === "PostgreSQL"
        ? { SELVEDGE_DATABASE_URL: await scratchDatabase() }
        : { DATABASE_URL: "postgresql://127.0.0.1:1/their-app" };
    const { origin, instance } = await startFronting(data, env);
    expect(statSync(join(data, "database"), { throwIfNoEntry: false })?.isDirectory()).toBe(
      engine === "PGlite" || undefined,
    );
    expect([(await instance.get("/")).cache, (await instance.get("/")).cache]).toEqual([
      "MISS",
      "HIT",
    ]);
    origin.reply("/", page("v2", ["t"]));
    expect((await instance.api("POST", PURGE, { tags: ["t"] })).status).toBe(200);
    expect((await instance.get("/")).body).toBe("v2");

    process.kill(instance.pid, "SIGKILL");
    await instance.exited;
    await expect.poll(() => instance.get("/").catch((error) => error.code)).toBe("ECONNREFUSED");
    const again = await start(
      data,
      ["--origin", origin.url, "--edge-port", `${instance.edgePort}`],
      env,
    );
    expect(again).toMatchObject({ teamId: instance.teamId, projectId: instance.projectId });
    expect((await again.get("/")).body).toBe("v2");
    expect(
      (await again.api("GET", "/api/selvedge/projects/default/purges")).json.purges,
    ).toMatchObject([{ values: ["t"] }]);
    expect(
      (await again.api("GET", "/api/selvedge/projects/default/deployments")).json.deployments,
    ).toHaveLength(1);
  });
});

test("Ctrl-C lets a request finish, and leaves no process and one line of output", async () => {
  const data = scratchFolder();
  const { origin, instance } = await startFronting(data);
  const held = origin.hold("/");
  const pending = instance.get("/");
  await held.requested;
  process.kill(-instance.pid, "SIGINT");
  await expect.poll(() => instance.get("/other").catch((error) => error.code)).toBe("ECONNREFUSED");
  held.release();
  expect((await pending).body).toBe("v1");
  expect(await instance.exited).toEqual([0, null]);
  expect(exists(-instance.pid)).toBe(false);

  expect(JSON.parse(instance.output.stdout)).toMatchObject({
    status: "ok",
    url: expect.stringMatching(/^http:\/\/127\.0\.0\.1:\d+$/),
    regions: ["iad1", "fra1", "sin1"],
  });
  for (const link of [instance.setupUrl, instance.edgeUrl, "curl "])
    expect(instance.output.stderr).toContain(link);
  const key = join(data, "secret.key");
  expect(statSync(key).mode & 0o077).toBe(0);
  for (const secret of [TOKEN, readFileSync(key, "utf8").trim()])
    expect(JSON.stringify(instance.output)).not.toContain(secret);
});

test("a paused edge is named as pending, and a dead one is replaced", async () => {
  const { origin, instance } = await startFronting();
  const statuses = async () =>
    (await instance.api("GET", "/api/selvedge/projects/default/purges")).json.purges[0].regions.map(
      ({ status }) => status,
    );
  await instance.get("/");
  origin.reply("/", page("v2", ["t"]));
  const edgePid = await instance.edgePid();

  process.kill(edgePid, "SIGSTOP");
  const purged = await instance.api("POST", PURGE, { tags: ["t"] });
  const whilePaused = await statuses();
  process.kill(edgePid, "SIGCONT");
  expect([purged.status, purged.headers.get("x-selvedge-pending")]).toEqual([
    200,
    "iad1, fra1, sin1",
  ]);
  expect(whilePaused).toEqual(["pending", "pending", "pending"]);
  await expect.poll(statuses).toEqual(["late", "late", "late"]);
  expect((await instance.get("/")).body).toBe("v2");

  process.kill(edgePid, "SIGKILL");
  await expect
    .poll(() => instance.get("/?new").catch(() => undefined))
    .toMatchObject({ cache: "MISS", body: "v2" });
  expect((await instance.get("/")).body).toBe("v2");
  expect(
    (await instance.api("POST", PURGE, { tags: ["t"] })).headers.has("x-selvedge-pending"),
  ).toBe(false);
});

thorough(
  "a second start on the same folder or port gets one line, and the first carries on",
  async () => {
    const data = join(scratchFolder(), "a-folder-whose-path-is-too-long-for-a-socket".repeat(3));
    const { instance } = await startFronting(data);
    await expectOneLine(["--data", data, ...ANY_PORTS], "already using the data folder");
    await expectOneLine(
      ["--data", scratchFolder(), "--edge-port", "0", "--port", `${instance.port}`],
      `Port ${instance.port} on 127.0.0.1 is already in use`,
    );
    await expectOneLine(
      ["--data", scratchFolder(), "--port", "0", "--edge-port", `${instance.edgePort}`],
      "--edge-port",
    );
    expect((await instance.get("/")).body).toBe("v1");
    await expect(fetch(`http://127.0.0.2:${instance.edgePort}`)).rejects.toThrow();
  },
);

test.each([
  [["--prot", "1"], "Unknown option '--prot'"],
  [["--port", "70000"], "--port must be a port"],
  [["--port", "4401"], "cannot both be 4401"],
  [["--host", ""], "--host must be"],
  [["--origin", "localhost:3000"], "--origin is not valid"],
  [["--cache-size", "lots"], "--cache-size must be"],
  [["--regions", "iad1,,"], "--regions must be"],
  [["--allow-private", "10.0.0.0/99"], "--allow-private must be"],
  [["--origin"], "argument missing"],
])("start %j gets a one-line cause", async (args, cause) => {
  await expectOneLine(["--data", scratchFolder(), ...args], cause);
});

test("a data folder that is a file, or a database that is down, gets a one-line cause", async () => {
  const file = join(scratchFolder(), "file");
  writeFileSync(file, "");
  await expectOneLine(["--data", file, ...ANY_PORTS], "as the data folder");
  const SELVEDGE_DATABASE_URL = `postgresql://user:hunter2@127.0.0.1:${await freePort()}/db`;
  await expectOneLine(
    ["--data", scratchFolder(), ...ANY_PORTS],
    "SELVEDGE_DATABASE_URL: connect ECONNREFUSED",
    { SELVEDGE_DATABASE_URL },
  );
});

test("behind a proxy, private origins need listing and no location is made up", async () => {
  const origin = await startOrigin();
  onTestFinished(origin.stop);
  const data = scratchFolder();
  const args = ["--origin", origin.url, "--trusted-proxy", "127.0.0.9"];
  await expectOneLine(["--data", data, ...ANY_PORTS, ...args], "--allow-private 127.0.0.1");
  const instance = await start(data, [...args, "--allow-private", "127.0.0.1"]);
  await instance.get("/");
  expect(origin.requests("/")[0].headers).not.toHaveProperty("x-vercel-ip-country");
});

thorough(
  "--origin takes over unknown hosts from the demo, which keeps its own name and its renamed provider",
  async () => {
    const data = scratchFolder();
    const demo = await start(data, ["--demo"]);
    expect((await demo.get("/")).body).toContain("Indigo denim");
    async function provision(instance, name) {
      const path = "/v1/integrations/integration/spool/marketplace/auto-provision/kv";
      const body = { name, billingPlanId: "free", acceptedPolicies: acceptedPolicies() };
      expect((await instance.api("POST", path, body)).json).toHaveProperty("resource.name", name);
    }
    await demo.api("PATCH", "/api/selvedge/integrations/bobbin", { slug: "spool" });
    await provision(demo, "before");
    await demo.stop();

    const origin = await startOrigin();
    onTestFinished(origin.stop);
    origin.reply("/", page("mine"));
    const both = await start(data, ["--demo", "--origin", origin.url]);
    expect((await both.get("/", { host: "anything.test" })).body).toBe("mine");
    expect(
      (await send(both.edgePort, "/", { headers: { host: "demo-shop.localhost" } })).body,
    ).toContain("Indigo denim");
    await provision(both, "after");
    expect((await both.api("GET", "/api/selvedge/integrations/bobbin")).status).toBe(404);
  },
);

thorough("a site deployed in the demo's place outlasts a restart", async () => {
  const [data, flags] = [scratchFolder(), ["--demo", "--no-edge"]];
  const path = "/api/selvedge/projects/demo-shop";
  const first = await start(data, flags);
  const input = { originUrl: `${first.url}/mine`, environment: "production" };
  const { deployment } = (await first.api("POST", `${path}/deployments`, input)).json;
  await first.stop();
  const again = await start(data, flags);
  expect((await again.api("GET", path)).json.project.production.id).toBe(deployment.id);
});

test("--no-edge runs the API alone, and a script gets no demo unasked", async () => {
  const instance = await start(scratchFolder(), ["--no-edge"]);
  expect(instance).toMatchObject({ edgeUrl: null, projectId: null, regions: [] });
  await instance.api("POST", "/v11/projects", { name: "default" });
  expect((await instance.api("POST", PURGE, { tags: ["t"] })).status).toBe(200);
});
