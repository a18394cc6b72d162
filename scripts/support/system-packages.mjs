import { spawnSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { runTool } from "./run.mjs";

const CHROMIUM_NAMES = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"];

/** @param {string[]} names */
export function findOnPath(...names) {
  const folders = [...(process.env.PATH ?? "").split(delimiter), "/usr/sbin"];
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

/**
 * Installs Debian packages where that needs no password, and says whether it did.
 * @param {string[]} packages
 */
export function aptInstall(...packages) {
  if (!findOnPath("apt-get")) return false;
  const sudo = process.getuid?.() === 0 ? [] : ["sudo", "-n"];
  return [["update"], ["install", "-y", "--no-install-recommends", ...packages]].every((args) => {
    const [command = "", ...rest] = [
      ...sudo,
      "env",
      "DEBIAN_FRONTEND=noninteractive",
      "apt-get",
      "-qq",
      ...args,
    ];
    return spawnSync(command, rest, { stdio: ["ignore", "ignore", "inherit"] }).status === 0;
  });
}

/** The browser for the tests. Without one, Playwright uses the one that it downloaded. */
function findChromium() {
  return process.env.SELVEDGE_CHROMIUM || findOnPath(...CHROMIUM_NAMES);
}

export function ensureChromium() {
  if (findChromium()) return;
  console.error("Installing Chromium…");
  if (!aptInstall("chromium-headless-shell") || !findChromium())
    runTool("@playwright/test/cli.js", ["install", "chromium"]);
}

/** Debian keeps the server's programs off the path, in a folder for each version. */
function findPostgres() {
  const debian = "/usr/lib/postgresql";
  const versions = existsSync(debian) ? readdirSync(debian) : [];
  const newestFirst = versions.sort((one, other) => Number(other) - Number(one));
  const server =
    newestFirst.map((version) => join(debian, version, "bin/postgres")).find(existsSync) ??
    findOnPath("postgres");
  return server && dirname(server);
}

/** The folder that holds `initdb` and `postgres`. */
export function ensurePostgres() {
  const folder = findPostgres() ?? (aptInstall("postgresql") && findPostgres());
  if (folder) return folder;
  throw new Error("The tests need PostgreSQL 15 or later. Install it, with its programs on PATH.");
}

/** The path of `pgbouncer`. */
export function ensurePgBouncer() {
  const pooler = findOnPath("pgbouncer") ?? (aptInstall("pgbouncer") && findOnPath("pgbouncer"));
  if (pooler) return pooler;
  throw new Error("The tests need PgBouncer 1.18 or later. Install it, with pgbouncer on PATH.");
}

/** The path of `redis-server`. */
export function ensureRedis() {
  const server =
    findOnPath("redis-server") ?? (aptInstall("redis-server") && findOnPath("redis-server"));
  if (server) return server;
  throw new Error("The tests need Redis 7 or later. Install it, with redis-server on PATH.");
}

/** How to start Chromium so that it makes no requests of its own. */
export function chromiumOptions() {
  const off = ["gpu", "quic", "background-networking", "component-update", "sync"];
  return { executablePath: findChromium(), args: off.map((feature) => `--disable-${feature}`) };
}
