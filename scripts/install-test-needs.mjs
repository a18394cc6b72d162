/** Installs what only the tests need. An argument names one part, so that the parts can be installed side by side. */
import { install } from "./support/install.mjs";
import {
  aptInstall,
  ensureChromium,
  ensurePebble,
  ensurePgBouncer,
  ensurePostgres,
  ensureRedis,
  findOnPath,
  findPostgres,
  unpackPromtool,
} from "./support/system-packages.mjs";

/** Debian's package for each program. */
const PACKAGES = {
  pgbouncer: "pgbouncer",
  "redis-server": "redis-server",
  "pebble-challtestsrv": "pebble",
  // The system tests make a network namespace, find a child process, open a pseudo-terminal and make certificates.
  ip: "iproute2",
  pgrep: "procps",
  script: "bsdutils",
  openssl: "openssl",
};

const PARTS = {
  servers() {
    const missing = Object.entries(PACKAGES).flatMap(([one, name]) =>
      findOnPath(one) ? [] : name,
    );
    if (!findPostgres()) missing.push("postgresql");
    // One package that a system lacks fails them all.
    if (missing.length > 0 && !aptInstall(...missing)) for (const name of missing) aptInstall(name);
    for (const ensure of [ensurePostgres, ensurePgBouncer, ensureRedis, ensurePebble]) ensure();
    unpackPromtool();
  },
  // Vercel's, Fastly's and Cloudflare's. The lockfile lacks some optional binaries for other systems, which `npm ci` refuses.
  clients: () => install("test/clients", ["install", "--no-save"]),
  browser: ensureChromium,
};

for (const [name, installPart] of Object.entries(PARTS))
  if ((process.argv[2] ?? name) === name) await installPart();
