import { spawn } from "node:child_process";
import { once } from "node:events";
import { tmpdir } from "node:os";
import { createInterface } from "node:readline";
import { ensureRedis } from "../../scripts/support/system-packages.mjs";
import { freePort } from "./http";

/** A real Redis on a loopback port. It saves nothing, so after `stop`, `start` gives an empty one. */
export async function startRedis() {
  const port = await freePort();
  const flags = [
    "--bind",
    "127.0.0.1",
    "--port",
    `${port}`,
    "--save",
    "",
    "--dbfilename",
    `none-${port}`,
  ];
  let server;
  let exited;
  async function start() {
    server = spawn(ensureRedis(), flags, { cwd: tmpdir() });
    exited = once(server, "exit");
    await new Promise((resolve, reject) => {
      const log = [];
      createInterface(server.stdout).on("line", (line) =>
        line.includes("Ready to accept") ? resolve() : log.push(line),
      );
      exited.then(() => reject(new Error(`Redis did not start:\n${log.join("\n")}`)));
    });
  }
  await start();
  return {
    url: `redis://127.0.0.1:${port}`,
    start,
    async stop() {
      server.kill("SIGKILL");
      await exited;
    },
  };
}
