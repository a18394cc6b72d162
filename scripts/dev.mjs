/** Next.js reloads the dashboard; a change to the host or the edge restarts Selvedge. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { adapters, bundle, generateClient, removeEmptyCache } from "./support/build.mjs";
import { stopWithParent } from "./support/follow-parent.mjs";
import { install } from "./support/install.mjs";
import { root } from "./support/run.mjs";
import { startArguments } from "./support/start-arguments.mjs";

stopWithParent();
await install();
await generateClient();
// The bundles are about to be overwritten, so the next `npm start` has to build.
rmSync(`${root}dist/.built`, { force: true });

/** @type {import("node:child_process").ChildProcess | undefined} */
let server;

async function stopServer() {
  if (server?.kill("SIGTERM")) await once(server, "exit");
}

/** @type {import("esbuild").Plugin} */
const restart = {
  name: "restart",
  setup: ({ onEnd }) =>
    onEnd(async ({ errors }) => {
      if (errors.length > 0) return;
      await stopServer();
      const args = [`${root}bin/selvedge.js`, ...startArguments(process.argv.slice(2)), "--dev"];
      server = spawn(process.execPath, args, { stdio: "inherit" });
    }),
};

const { context } = await import("esbuild");
await (await context(adapters)).watch();
await (await context({ ...bundle, plugins: [restart] })).watch();

for (const signal of ["SIGINT", "SIGTERM"]) {
  process.on(signal, async () => {
    await stopServer();
    removeEmptyCache();
    process.exit(0);
  });
}
