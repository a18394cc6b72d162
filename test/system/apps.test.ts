import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { startSelvedge } from "selvedge/testing";
import { afterAll, beforeAll, expect, test } from "vitest";
import { freePort, send } from "../support/http";
import { BIN, cleanEnv, selvedge as cli } from "../support/instance";
import { scratchFolder } from "../support/scratch";

const APP = resolve("test/support/plain-app.mjs");
const children = [];
let selvedge;
let app;
let access;

async function startApp(env, args = [APP]) {
  const child = spawn(process.execPath, args, { env: cleanEnv(env) });
  children.push(child);
  const [port] = await once(createInterface(child.stdout), "line");
  return async (name, ...values) =>
    JSON.parse(
      (await send(port, `/${name}`, { method: "POST", body: JSON.stringify(values) })).body,
    );
}

beforeAll(async () => {
  const port = await freePort();
  selvedge = await startSelvedge({ origin: `http://127.0.0.1:${port}` });
  access = { SELVEDGE_URL: selvedge.url, SELVEDGE_TOKEN: selvedge.token };
  app = await startApp({ ...access, PORT: port }, [BIN, "run", "--", process.execPath, APP]);
});

afterAll(async () => {
  for (const child of children) child.kill();
  await selvedge.stop();
});

const outcomes = (...paths) =>
  Promise.all(paths.map(async (path) => (await selvedge.request(path, { region: "fra1" })).cache));

test("K1: getCache() needs two variables, is shared within a region, and expires everywhere", async () => {
  const pull = async (region) => {
    const { env } = (await cli(["env", "pull", "--region", region, "--json"], access)).json;
    const { RUNTIME_CACHE_ENDPOINT, RUNTIME_CACHE_HEADERS } = env;
    // A busy test machine can take longer than the client's half second.
    return { RUNTIME_CACHE_ENDPOINT, RUNTIME_CACHE_HEADERS, RUNTIME_CACHE_TIMEOUT: 30_000 };
  };
  const [east, west] = await Promise.all([pull("iad1"), pull("fra1")]);
  const [a, b, c] = await Promise.all([east, east, west].map((env) => startApp(env)));
  await a("cache.set", "n", 0, { tags: ["t"] });
  expect([await b("cache.get", "n"), await c("cache.get", "n")]).toEqual([
    { value: 0 },
    { value: null },
  ]);
  await c("cache.expireTag", "t");
  expect(await b("cache.get", "n")).toEqual({ value: null });
  expect(existsSync(".env.local")).toBe(false);
});

test("under selvedge run, addCacheTag adds to the app's own tags, and the purge calls reach the edge", async () => {
  const paths = ["/?tag=a", "/?tag=b&tag=%E5%B8%83", "/?tag=c"];
  await outcomes(...paths);
  expect(await app("invalidateByTag", "a")).toEqual({});
  const many = Array.from({ length: 40 }, (_, index) => `tag-${index}`);
  expect(await app("dangerouslyDeleteByTag", [...many, "布"])).toEqual({});
  expect(await outcomes(...paths)).toEqual(["STALE", "REVALIDATED", "HIT"]);
  await app("dangerouslyDeleteByTag", "own", { revalidationDeadlineSeconds: 10 });
  await selvedge.advanceClock(11);
  expect(await outcomes("/?tag=c")).toEqual(["REVALIDATED"]);
  expect((await app("invalidateByTag", "t".repeat(257))).error).toMatch(/400.*256 characters/);
});

test("both source-image calls make their purges", async () => {
  await app("invalidateBySrcImage", "/a.png");
  await app("dangerouslyDeleteBySrcImage", ["/b.png"]);
  const { json } = await selvedge.api("GET", "/api/selvedge/projects/default/purges?limit=2");
  expect(json.purges).toMatchObject([
    { mode: "delete", selector: "srcImages", values: ["/b.png"], environment: "production" },
    { mode: "invalidate", selector: "srcImages", values: ["/a.png"] },
  ]);
});

test("cache purge reaches the layer of its --type, and a tag purge reaches both", async () => {
  const survivors = async (...words) => {
    await app("cache.set", "layers", "kept", { tags: ["layers"] });
    await outcomes("/?tag=layers");
    await cli(["cache", ...words, "--yes"], access);
    const [page] = await outcomes("/?tag=layers");
    return { page: page === "HIT", entry: (await app("cache.get", "layers")).value === "kept" };
  };
  expect(await survivors("purge", "--type", "cdn")).toEqual({ page: false, entry: true });
  expect(await survivors("purge", "--type", "data")).toEqual({ page: true, entry: false });
  expect(await survivors("invalidate", "--tag", "layers")).toEqual({ page: false, entry: false });
});

test("an app that is told to stop finishes what it gave to waitUntil", async () => {
  const script = `const { waitUntil } = require("@vercel/functions");
    setInterval(() => {}, 1000);
    waitUntil(require("node:timers/promises").setTimeout(200).then(() => console.log("finished")));
    process.kill(process.pid, "SIGTERM");`;
  const { stdout, code } = await cli(["run", "--", process.execPath, "--eval", script], access);
  expect([stdout, code]).toEqual(["finished\n", 143]);
});

test("run passes on the exit code, and can start from pulled variables while Selvedge is down", async () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, ".env.local"), "MINE=1\n");
  const script = "console.log(process.env.SELVEDGE_EDGE_URL); process.exit(7)";
  const down = { ...access, SELVEDGE_URL: `http://127.0.0.1:${await freePort()}` };
  const run = () => cli(["run", "--cwd", cwd, "--", process.execPath, "-e", script], down);
  expect((await run()).json.reason).toBe("unreachable");

  const pulled = await cli(["env", "pull", "--cwd", cwd], access);
  expect(pulled.stdout).not.toContain("app.prj_");
  expect(readFileSync(join(cwd, ".env.local"), "utf8")).toMatch(/^MINE=1\n.*RUNTIME_CACHE/s);
  expect(await run()).toMatchObject({ code: 7, stdout: `${selvedge.edgeUrl}\n` });
  expect((await cli(["run", "--", "no-such-program"], access)).json.reason).toBe("not_found");
});

test("selvedge/testing publishes rules, connects an app, and rejects with the cause of a refusal", async () => {
  await selvedge.publishRules([{ name: "Moved", route: { src: "/a", dest: "/b", status: 308 } }]);
  expect(await selvedge.request("/a")).toMatchObject({ status: 308, headers: { location: "/b" } });
  await selvedge.publishRules([]);
  expect((await selvedge.request("/a")).status).toBe(200);

  const other = await startApp(await selvedge.appEnv());
  await other("cache.set", "shared", "布", { tags: ["布"] });
  expect(await app("cache.get", "shared")).toEqual({ value: "布" });
  await selvedge.purge({ everything: true, layers: ["runtime"] });
  expect(await app("cache.get", "shared")).toEqual({ value: null });

  await expect(selvedge.invalidate("")).rejects.toThrow("A tag cannot be empty");
  await expect(startSelvedge({ origin: "ftp://x" })).rejects.toThrow("--origin is not valid");
});

test("a throwaway instance goes, with its data, when the test that started it is killed", async () => {
  const TMPDIR = scratchFolder();
  const script = `require("selvedge/testing").startSelvedge().then(({ url }) => console.log(url))`;
  const child = spawn(process.execPath, ["-e", script], { env: cleanEnv({ TMPDIR }) });
  const [url] = await once(createInterface(child.stdout), "line");
  const left = () => readdirSync(TMPDIR).filter((name) => name.startsWith("selvedge-"));
  expect(left()).toHaveLength(1);
  child.kill("SIGKILL");
  await expect.poll(left).toEqual([]);
  await expect(fetch(url)).rejects.toThrow();
});
