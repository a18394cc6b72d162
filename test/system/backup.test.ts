import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { readVisit } from "../fixtures/answers";
import { callsTo } from "../support/api-calls";
import { FIXTURES } from "../support/backups";
import { pathRule } from "../support/firewall";
import { selvedge, startInstance } from "../support/instance";
import { scratchDatabase, scratchFolder } from "../support/scratch";

const [fixture] = FIXTURES;
const SECRET = "a secret that stays off the disk";

const cli = async (words, env = {}) => (await selvedge(words, env)).json;

async function start(data, env = {}) {
  const instance = await startInstance(data, [], env);
  onTestFinished(instance.stop);
  return instance;
}

function describeFolder(folder: string) {
  return readdirSync(folder, { recursive: true }).map((name) => {
    const { size, mtimeMs } = statSync(join(folder, name));
    return [name, size, mtimeMs];
  });
}

test("a running embedded server is backed up, and comes back on PostgreSQL", {
  timeout: 180_000,
}, async () => {
  const [data, moved, backups] = [scratchFolder(), scratchFolder(), scratchFolder()];
  mkdirSync(join(data, "database"));
  writeFileSync(join(data, "database/PG_VERSION"), "damaged");
  const restore = ["restore", fixture.file, "--data", data];
  expect(await cli(restore)).toMatchObject({ reason: "confirmation_required" });
  const { replaced } = await cli([...restore, "--yes"]);
  expect(readFileSync(join(replaced[0], "database/PG_VERSION"), "utf8")).toBe("damaged");

  const embedded = await start(data);
  await callsTo(embedded.url).call("POST", "/v10/projects/site/domains", { name: "new.test" });
  await callsTo(embedded.url).call("PUT", "/v1/security/firewall/config?projectId=site", {
    firewallEnabled: true,
    rules: [pathRule("Walled", "/walled")],
  });
  const made = await cli(["backup", backups, "--data", data]);
  expect(made).toMatchObject({ status: "ok", teams: 2, projects: 2, hasKey: true, warnings: [] });
  expect(statSync(made.file).mode & 0o077).toBe(0);
  expect((await cli(["backup", made.file, "--data", data])).reason).toBe("confirmation_required");
  expect((await cli([...restore, "--yes"])).message).toContain("already using the data folder");
  await embedded.stop();

  const env = { SELVEDGE_DATABASE_URL: await scratchDatabase() };
  const move = ["restore", made.file, "--data", moved];
  expect((await cli(move, { ...env, SELVEDGE_SECRET: SECRET })).reason).toBe("wrong_key");
  expect(await cli(move, env)).toMatchObject({ status: "ok", rows: made.rows, replaced: [] });
  const server = await start(moved, env);
  expect(existsSync(join(moved, "database"))).toBe(false);
  for (const [address, visit] of Object.entries(fixture.visits))
    expect(await readVisit(server.edgePort, address), address).toEqual(visit);
  expect((await server.get("/", { host: "new.test" })).body).toBe("<h1>Second</h1>");
  expect((await server.get("/walled", { host: "new.test" })).status).toBe(403);
  expect((await server.api("POST", "/api/selvedge/session", fixture.owner)).status).toBe(200);
  await server.stop();

  const file = join(backups, "stopped.tar.gz");
  expect((await cli(["backup", file, "--data", moved])).message).toContain("holds no database");
  const stopped = await cli(["backup", file, "--data", moved], { ...env, SELVEDGE_SECRET: SECRET });
  expect(stopped).toMatchObject({ projects: 2, hasKey: false });
  expect((await cli(["restore", file, "--dry-run"])).reason).toBe("wrong_key");
  expect((await cli(["restore", file, "--dry-run"], { SELVEDGE_SECRET: SECRET })).status).toBe(
    "ok",
  );

  writeFileSync(join(data, "version.json"), '{"layout":1,"version":"9.0.0","migration":"9000_x"}');
  const before = describeFolder(data);
  const refused = await cli(["start", "--data", data, "--port", "0", "--edge-port", "0"]);
  expect(refused.message).toContain("belongs to a newer Selvedge (9.0.0;");
  expect(describeFolder(data)).toEqual(before);
});

test("a backup that is cut short is refused before a folder is made", async () => {
  const [file, data] = ["cut.tar.gz", "data"].map((name) => join(scratchFolder(), name));
  writeFileSync(file, readFileSync(fixture.file).subarray(0, -1));
  expect((await cli(["restore", file, "--data", data])).message).toContain("cut short");
  expect(existsSync(data)).toBe(false);
});
