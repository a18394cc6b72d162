// Runs inside a network namespace that has only loopback: offers the API there, then runs the command.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import net from "node:net";
import { pipeline } from "node:stream";

const [socketPath, port, command, ...args] = process.argv.slice(2);
execFileSync("ip", ["link", "set", "lo", "up"]);
const bridge = net.createServer((socket) =>
  pipeline(socket, net.connect(socketPath), socket, () => {}),
);
await once(bridge.listen(Number(port), "127.0.0.1"), "listening");
const [code] = await once(spawn(command, args, { stdio: "inherit" }), "exit");
process.exit(code ?? 1);
