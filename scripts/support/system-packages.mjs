import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import { basename, delimiter, dirname, join } from "node:path";
import { root, runTool } from "./run.mjs";

const CHROMIUM_NAMES = ["chromium-headless-shell", "google-chrome", "chromium", "chromium-browser"];

/** @param {string[]} names */
export function findOnPath(...names) {
  const folders = [...(process.env.PATH ?? "").split(delimiter), "/usr/sbin"];
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

let hasUpdated = false;

/**
 * Installs Debian packages where that needs no password, and says whether it did.
 * @param {string[]} packages
 */
export function aptInstall(...packages) {
  if (!findOnPath("apt-get")) return false;
  const sudo = process.getuid?.() === 0 ? [] : ["sudo", "-n"];
  /** @param {string[]} args */
  function aptGet(...args) {
    // A machine that has just started may still be installing its own updates.
    const flags = ["-qq", "-o", "DPkg::Lock::Timeout=180"];
    const words = [...sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", ...flags, ...args];
    const [command = "", ...rest] = words;
    return spawnSync(command, rest, { stdio: ["ignore", "ignore", "inherit"] }).status === 0;
  }
  // This fails if any one source is down, which need not be the one with these packages.
  if (!hasUpdated) aptGet("update");
  hasUpdated = true;
  return aptGet("install", "-y", "--no-install-recommends", ...packages);
}

/**
 * Ubuntu's Chromium is a snap, or a script that starts one. A snap has a /tmp of its own, where Playwright
 * would find neither the profile nor the downloads.
 * @param {string} program
 */
function isSnap(program) {
  if (basename(realpathSync(program)) === "snap") return true;
  return statSync(program).size < 65_536 && readFileSync(program, "utf8").includes("/snap/bin/");
}

/** The browser for the tests. Without one, Playwright uses the one that it downloaded. */
function findChromium() {
  const installed = CHROMIUM_NAMES.map((name) => findOnPath(name));
  return process.env.SELVEDGE_CHROMIUM || installed.find((path) => path && !isSnap(path));
}

export function ensureChromium() {
  if (findChromium()) return;
  console.error("Installing Chromium…");
  // Debian has this package, and Ubuntu does not.
  if (!aptInstall("chromium-headless-shell") || !findChromium())
    runTool("@playwright/test/cli.js", ["install", "chromium"]);
}

/** Debian keeps the server's programs off the path, in a folder for each version. */
export function findPostgres() {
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

/** The paths of Pebble, a certificate authority for tests, and of the DNS server that comes with it. */
export function ensurePebble() {
  if (!findOnPath("pebble-challtestsrv")) aptInstall("pebble");
  const [ca, dns] = [findOnPath("pebble"), findOnPath("pebble-challtestsrv")];
  if (ca && dns) return { ca, dns };
  throw new Error(
    "The tests need Pebble. Install it, with pebble and pebble-challtestsrv on PATH.",
  );
}

const UNPACKED = join(root, "test/unpacked");

export function findPromtool() {
  return findOnPath("promtool") ?? [join(UNPACKED, "usr/bin/promtool")].find(existsSync);
}

/** Its package is unpacked and not installed, which would start a Prometheus. Later systems give it one of its own. */
export function unpackPromtool() {
  for (const name of ["promtool", "prometheus"]) {
    if (findPromtool() || !findOnPath("apt-get")) return;
    mkdirSync(UNPACKED, { recursive: true });
    const script = `apt-get -qq download ${name} && dpkg-deb --fsys-tarfile ${name}_*.deb | tar -x ./usr/bin/promtool`;
    spawnSync("sh", ["-c", `${script}; rm -f ./*.deb`], { cwd: UNPACKED, stdio: "ignore" });
  }
}

/** How to start Chromium so that it makes no requests of its own. */
export function chromiumOptions() {
  const off = ["gpu", "quic", "background-networking", "component-update", "sync"];
  return { executablePath: findChromium(), args: off.map((feature) => `--disable-${feature}`) };
}
