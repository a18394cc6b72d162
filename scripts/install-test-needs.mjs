/** Installs what only the tests need: the servers, and Vercel's, Fastly's and Cloudflare's clients. */
import { install } from "./support/install.mjs";
import {
  aptInstall,
  ensurePebble,
  ensurePgBouncer,
  ensurePostgres,
  ensureRedis,
  findOnPath,
} from "./support/system-packages.mjs";

ensurePostgres();
ensurePgBouncer();
ensureRedis();
ensurePebble();
// The system tests make a network namespace, find a child process, open a pseudo-terminal and make certificates.
if (!["ip", "pgrep", "script", "openssl"].every((name) => findOnPath(name)))
  aptInstall("iproute2", "procps", "bsdutils", "openssl");
// The lockfile lacks some of the CLI's optional binaries for other systems, which `npm ci` refuses.
await install("test/clients", ["install", "--no-save"]);
