/** Installs Selvedge outside the checkout, from a tarball and from the committed tree, and runs its main job. */
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { pathToFileURL } from "node:url";
import { root, run } from "./support/run.mjs";

const TOKEN = "package_check_0123456789abcdef";
const scratch = mkdtempSync(join(tmpdir(), "selvedge-package-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

/**
 * @param {string} bin
 * @param {{ cwd: string, env: NodeJS.ProcessEnv }} options
 * @param {{ url: string, edgeUrl: string, setupUrl: string }} started
 */
async function exercise(bin, options, { url, edgeUrl, setupUrl }) {
  const cache = async () => {
    const response = await fetch(edgeUrl);
    assert.match(await response.text(), /Indigo denim/);
    return response.headers.get("x-vercel-cache");
  };
  assert.deepEqual([await cache(), await cache()], ["MISS", "HIT"]);
  execFileSync(
    bin,
    ["cache", "dangerously-delete", "--tag", "home", "--yes", "--api", url],
    options,
  );
  assert.equal(await cache(), "REVALIDATED");

  const page = await (await fetch(setupUrl)).text();
  assert.match(page, /Welcome to Selvedge/);
  const assets = new Set(page.match(/\/_next\/static\/[\w./%-]+\.(js|css|woff2)|\/icon\.svg/g));
  assert.ok(assets.size > 3, "The page names its assets");
  for (const asset of assets) assert.equal((await fetch(url + asset)).status, 200, asset);
}

/**
 * @param {string} name
 * @param {string} source What to give to `npm install`.
 */
async function check(name, source) {
  const cwd = join(scratch, name);
  mkdirSync(cwd);
  writeFileSync(join(cwd, "package.json"), "{}");
  run("npm", ["install", "--no-audit", "--no-fund", "--loglevel=error", source], { cwd });

  const bin = join(cwd, "node_modules/.bin/selvedge");
  const options = {
    cwd,
    env: { ...process.env, SELVEDGE_TOKEN: TOKEN, SELVEDGE_DATABASE_URL: "" },
  };
  const server = spawn(bin, ["start", "--port", "0", "--edge-port", "0"], {
    ...options,
    stdio: ["ignore", "pipe", "inherit"],
  });
  const exited = once(server, "exit");
  try {
    const [line] = await Promise.race([once(createInterface(server.stdout), "line"), exited]);
    await exercise(bin, options, JSON.parse(line));
  } finally {
    server.kill("SIGINT");
  }
  assert.deepEqual(await exited, [0, null]);
  const useExports = `import { startSelvedge } from "selvedge/testing";
    const selvedge = await startSelvedge({ demo: true });
    console.log((await selvedge.request("/")).cache);
    await selvedge.stop();`;
  const flags = ["--require", "selvedge/register", "--input-type=module", "--eval", useExports];
  assert.equal(execFileSync(process.execPath, flags, options).toString(), "MISS\n");
  console.log(`Installed from ${name}: it works.`);
}

run("npm", ["pack", "--loglevel=error", "--pack-destination", scratch]);
await check("tarball", join(scratch, readdirSync(scratch)[0] ?? ""));
await check("git", `git+${pathToFileURL(root).href.replace(/\/$/, "")}`);
