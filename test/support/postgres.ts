import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chownSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { ensurePostgres } from "../../scripts/support/system-packages.mjs";
import { freePort } from "./http";

/** PostgreSQL refuses to run as root. */
const NOBODY = { uid: 65534, gid: 65534 };

/** A real PostgreSQL server on a loopback port. */
export async function startPostgres() {
  const isRoot = process.getuid?.() === 0;
  const folder = mkdtempSync(join(isRoot ? "/tmp" : tmpdir(), "selvedge-postgres-"));
  const binaries = ensurePostgres();
  const binary = (name) => join(binaries, name);
  if (isRoot) chownSync(folder, NOBODY.uid, NOBODY.gid);
  const options = { cwd: folder, env: { LC_ALL: "C" }, ...(isRoot && NOBODY) };
  execFileSync(
    binary("initdb"),
    ["-D", "data", "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-sync"],
    options,
  );

  const port = await freePort();
  let server;
  let exited;
  async function start() {
    server = spawn(
      binary("postgres"),
      ["-D", "data", "-h", "127.0.0.1", "-p", `${port}`, "-k", ""],
      options,
    );
    exited = once(server, "exit");
    await new Promise((resolve, reject) => {
      const log = [];
      createInterface(server.stderr).on("line", (line) =>
        line.includes("ready to accept") ? resolve() : log.push(line),
      );
      exited.then(() => reject(new Error(`PostgreSQL did not start:\n${log.join("\n")}`)));
    });
  }
  async function halt(signal) {
    server.kill(signal);
    await exited;
  }
  await start();

  return {
    url: `postgresql://postgres@127.0.0.1:${port}/postgres`,
    start,
    /** Stops it with no checkpoint, so that `start` has to recover. */
    crash: () => halt("SIGQUIT"),
    async stop() {
      await halt("SIGINT");
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
