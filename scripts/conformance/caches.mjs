/** The caches to compare. nginx and Varnish have the settings that the suite itself gives them. */
import { spawn, spawnSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { freePort } from "../support/free-port.mjs";
import { root } from "../support/run.mjs";

const START_MS = 120_000;

/**
 * @typedef {object} Cache
 * @property {string} name
 * @property {string} program
 * @property {string[]} versionArguments
 * @property {(folder: string, port: number, originPort: number) => string[]} prepare Gives the arguments.
 */

/** @type {Cache[]} */
export const CACHES = [
  {
    name: "Selvedge",
    program: process.execPath,
    versionArguments: [`${root}bin/selvedge.js`, "--version"],
    prepare: (folder, port, originPort) => [
      ...[`${root}bin/selvedge.js`, "start", "--json", "--profile", "standard", "--data", folder],
      ...["--origin", `http://127.0.0.1:${originPort}`, "--port", "0", "--edge-port", `${port}`],
    ],
  },
  {
    name: "nginx",
    program: "nginx",
    versionArguments: ["-v"],
    prepare(folder, port, originPort) {
      const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"];
      writeFileSync(
        join(folder, "nginx.conf"),
        `daemon off; master_process off; pid nginx.pid;
        events { worker_connections 1024; }
        http {
          access_log off;
          ${temporary.map((name) => `${name}_temp_path ${name};`).join(" ")}
          proxy_cache_path cache levels=1:2 keys_zone=suite:8m max_size=1000m inactive=600m;
          server {
            listen 127.0.0.1:${port};
            location / { proxy_pass http://127.0.0.1:${originPort}; proxy_cache suite; proxy_cache_revalidate on; }
          }
        }`,
      );
      return ["-p", folder, "-c", "nginx.conf", "-e", "error.log"];
    },
  },
  {
    name: "Varnish",
    program: "varnishd",
    versionArguments: ["-V"],
    prepare: (folder, port, originPort) => [
      ...["-F", "-j", "none", "-T", "none", "-n", folder, "-s", "malloc,64M"],
      ...["-a", `127.0.0.1:${port}`, "-b", `127.0.0.1:${originPort}`],
      ...["-p", "default_ttl=0", "-p", "default_grace=0", "-p", "default_keep=3600"],
    ],
  },
];

function environment() {
  const env = { ...process.env };
  // A user's own settings could point this run at their real database.
  for (const key of Object.keys(env)) if (key.startsWith("SELVEDGE_")) delete env[key];
  env.SELVEDGE_TOKEN = randomBytes(16).toString("hex");
  // Debian puts both servers there, and leaves it off a user's path.
  env.PATH += `${delimiter}/usr/sbin`;
  return env;
}

/** Whether the origin's own 404 comes through. @param {string} url */
async function reachesOrigin(url) {
  const response = await fetch(url, { signal: AbortSignal.timeout(5000) }).catch(() => undefined);
  return response?.status === 404 && !response.headers.has("x-vercel-error");
}

/**
 * Starts a cache on a loopback port, or gives nothing if it is not installed.
 * @param {Cache} cache
 * @param {string} parent
 * @param {number} originPort
 */
export async function startCache({ name, program, versionArguments, prepare }, parent, originPort) {
  const env = environment();
  const about = spawnSync(program, versionArguments, { env, encoding: "utf8" });
  if (about.error) return undefined;
  const folder = join(parent, name);
  mkdirSync(folder);
  const port = await freePort();
  const child = spawn(program, prepare(folder, port, originPort), { env, stdio: "pipe" });
  let output = "";
  for (const stream of [child.stdout, child.stderr])
    stream.on("data", (chunk) => {
      output += chunk;
    });
  const exited = once(child, "exit");
  process.once("exit", () => child.kill());

  const url = `http://127.0.0.1:${port}`;
  const deadline = Date.now() + START_MS;
  while (!(await reachesOrigin(url))) {
    if (child.exitCode !== null || Date.now() > deadline)
      throw new Error(`${name} did not start.\n${output}`);
    await setTimeout(200);
  }
  return {
    url,
    label: `${name} ${/\d+\.\d+\.\d+/.exec(about.stdout + about.stderr)?.[0] ?? ""}`,
    async stop() {
      child.kill();
      await exited;
    },
  };
}
