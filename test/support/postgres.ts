import { type ChildProcessWithoutNullStreams, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chownSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { freePort } from "../../scripts/support/free-port.mjs";
import { ensurePgBouncer, ensurePostgres } from "../../scripts/support/system-packages.mjs";

/** PostgreSQL and PgBouncer refuse to run as root. */
const NOBODY = { uid: 65534, gid: 65534 };

/** Not UTC, so that a query which depends on its session's zone fails its tests. */
const ZONE = "Pacific/Honolulu";

/** No test cuts the power, and what a killed server has written is in the kernel's hands. */
const UNSYNCED = ["fsync=off", "full_page_writes=off"];

/** A folder for a server, and the options with which to run its programs there. */
function serverFolder(name: string) {
  const isRoot = process.getuid?.() === 0;
  const folder = mkdtempSync(join(isRoot ? "/tmp" : tmpdir(), `selvedge-${name}-`));
  if (isRoot) chownSync(folder, NOBODY.uid, NOBODY.gid);
  return {
    folder,
    options: {
      cwd: folder,
      env: { LC_ALL: "C", NODE_ENV: process.env.NODE_ENV },
      ...(isRoot && NOBODY),
    },
  };
}

function untilLogged(server: ChildProcessWithoutNullStreams, words: string) {
  return new Promise<void>((resolve, reject) => {
    const log: string[] = [];
    createInterface(server.stderr).on("line", (line) =>
      line.includes(words) ? resolve() : log.push(line),
    );
    server.once("exit", () =>
      reject(new Error(`${server.spawnfile} did not start:\n${log.join("\n")}`)),
    );
  });
}

/** A real PostgreSQL server on a loopback port. A benchmark of writes needs one that `syncs`, as a real one does. */
export async function startPostgres({ syncs = false } = {}) {
  const settings = [`timezone=${ZONE}`, ...(syncs ? [] : UNSYNCED)].flatMap((one) => ["-c", one]);
  const { folder, options } = serverFolder("postgres");
  const binaries = ensurePostgres();
  const binary = (name: string) => join(binaries, name);
  execFileSync(
    binary("initdb"),
    ["-D", "data", "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-sync"],
    options,
  );

  const port = await freePort();
  let server: ChildProcessWithoutNullStreams;
  let exited: Promise<unknown>;
  async function start() {
    server = spawn(
      binary("postgres"),
      ["-D", "data", "-h", "127.0.0.1", "-p", `${port}`, "-k", "", ...settings],
      options,
    );
    exited = once(server, "exit");
    await untilLogged(server, "ready to accept");
  }
  async function halt(signal: NodeJS.Signals) {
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

/** A real PgBouncer in transaction mode, before the database at `databaseUrl`. `files` are written beside its settings. */
export async function startPgBouncer(
  databaseUrl: string,
  settings = {},
  files: Record<string, string> = {},
) {
  const { folder, options } = serverFolder("pgbouncer");
  const url = new URL(databaseUrl);
  const all = {
    listen_addr: "127.0.0.1",
    listen_port: await freePort(),
    unix_socket_dir: "",
    auth_type: "any",
    pool_mode: "transaction",
    ...settings,
  };
  const lines = [
    "[databases]",
    `* = host=${url.hostname} port=${url.port} user=${url.username}`,
    "[pgbouncer]",
    ...Object.entries(all).map(([name, value]) => `${name} = ${value}`),
  ];
  for (const [name, content] of Object.entries({ ...files, "pgbouncer.ini": lines.join("\n") }))
    writeFileSync(join(folder, name), content);
  const server = spawn(ensurePgBouncer(), ["pgbouncer.ini"], options);
  const exited = once(server, "exit");
  await untilLogged(server, "process up");
  url.port = `${all.listen_port}`;
  return {
    url: url.href,
    async stop() {
      // Newer versions wait for their clients on SIGTERM.
      server.kill("SIGKILL");
      await exited;
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
