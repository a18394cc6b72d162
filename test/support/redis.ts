import { spawn } from "node:child_process";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { createInterface } from "node:readline";
import { pipeline } from "node:stream";
import { Redis } from "ioredis";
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
    port,
    start,
    /** Runs one command, on a connection of its own. */
    async call(command, ...values) {
      const client = new Redis(port, "127.0.0.1");
      try {
        return await client.call(command, ...values);
      } finally {
        client.disconnect();
      }
    },
    async stop() {
      server.kill("SIGKILL");
      await exited;
    },
  };
}

/** Two Redis servers behind one address. As with a name in DNS, `move` redirects only new connections. */
export async function startRedisPair() {
  const [old, promoted] = await Promise.all([startRedis(), startRedis()]);
  let target = old;
  const address = createServer({ noDelay: true }, (client) => {
    const server = connect({ port: target.port, host: "127.0.0.1", noDelay: true });
    pipeline(client, server, client, () => {});
  });
  await once(address.listen(0, "127.0.0.1"), "listening");
  return {
    url: `redis://127.0.0.1:${address.address().port}`,
    old,
    promoted,
    move() {
      target = promoted;
    },
    async stop() {
      address.close();
      await Promise.all([old.stop(), promoted.stop()]);
    },
  };
}
