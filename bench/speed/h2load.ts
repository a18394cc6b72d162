/** Load from h2load, for what wrk cannot do: HTTP/2, and handshakes that resume no session. */
import { execFile } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import type { Client } from "./load";
import { cpuMicroseconds, program, scratch } from "./machine";

/** It names a server in its handshake, as a browser does, which it would not for an address. */
function h2load(flags: string[]): Client {
  return async ({ name, url, pids }, { prefix, urls, headers = {} }, seconds) => {
    const { host, port } = new URL(url);
    const [list, log] = [join(scratch, "urls.txt"), join(scratch, "h2load.log")];
    const lines = Array.from({ length: urls }, (_, n) => `https://localhost:${port}${prefix}${n}`);
    writeFileSync(list, lines.join("\n"));
    rmSync(log, { force: true });
    // HTTP/2 has no `Connection`, and browsers give each cookie a line of its own.
    const fields = Object.entries({ ":authority": host, ...headers })
      .filter(([field]) => field !== "Connection")
      .flatMap(([field, value]) =>
        (field === "Cookie" ? value.split("; ") : [value]).map((one) => `-H${field}: ${one}`),
      );
    const before = cpuMicroseconds(pids);
    const { stdout } = await promisify(execFile)(program("h2load"), [
      ...[...flags, ...fields, `--duration=${seconds}`, `--connect-to=${host}`],
      ...[`--input-file=${list}`, `--log-file=${log}`],
    ]);
    const cpu = cpuMicroseconds(pids) - before;
    const rows = readFileSync(log, "latin1").trim().split("\n");
    const answers = rows.map((row) => row.split("\t").map(Number));
    const protocol = flags.includes("--h1") ? "http/1.1" : "h2";
    const isSound = stdout.includes(" 0 failed, 0 errored,") && stdout.includes(`: ${protocol}\n`);
    if (!isSound || answers.some(([, status]) => status !== 200))
      throw new Error(`Requests to ${name} failed.\n${stdout}`);
    const times = Float64Array.from(answers, ([, , microseconds = 0]) => microseconds).sort();
    return {
      perSecond: times.length / seconds,
      p99Ms: (times[Math.floor(times.length * 0.99)] ?? 0) / 1000,
      cpuMicroseconds: cpu / times.length,
    };
  };
}

export const overHttp2 = h2load(["--clients=16", "--max-concurrent-streams=8"]);

/** Each request has a connection of its own. Its p99 leaves the handshake out. */
export const connectingAnew = h2load(["--clients=16", "--h1", "-Hconnection: close"]);
