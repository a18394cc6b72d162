/** Load over HTTP/2, from h2load. */
import { execFile } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import type { Client, Work } from "./load";
import { cpuMicroseconds, program, type Server, scratch } from "./machine";

/** Runs it once, and gives the microseconds that each request took. It fails unless all were 200. */
async function run({ name, url }: Server, { prefix, urls, headers }: Work, flags: string[]) {
  const { host, port } = new URL(url);
  const [list, log] = [join(scratch, "urls.txt"), join(scratch, "h2load.log")];
  // It names a server in its handshake, as a browser does, which it would not for an address.
  const lines = Array.from({ length: urls }, (_, n) => `https://localhost:${port}${prefix}${n}`);
  writeFileSync(list, lines.join("\n"));
  rmSync(log, { force: true });
  // HTTP/2 has no `Connection`, and browsers give each cookie a line of its own.
  const fields = Object.entries({ ":authority": host, ...headers })
    .filter(([field]) => field !== "Connection")
    .flatMap(([field, value]) =>
      (field === "Cookie" ? value.split("; ") : [value]).map((one) => `-H${field}: ${one}`),
    );
  const files = [`--connect-to=${host}`, `--input-file=${list}`, `--log-file=${log}`];
  const { stdout } = await promisify(execFile)(program("h2load"), [...flags, ...fields, ...files]);
  const rows = readFileSync(log, "latin1").trim().split("\n");
  const answers = rows.map((row) => row.split("\t").map(Number));
  const isSound = stdout.includes(" 0 failed, 0 errored,") && stdout.includes("protocol: h2\n");
  if (!isSound || answers.some(([, status]) => status !== 200))
    throw new Error(`Requests to ${name} failed.\n${stdout}`);
  const times = answers.map(([, , microseconds = 0]) => microseconds);
  return { times, seconds: times.length / Number(/([\d.]+) req\/s/.exec(stdout)?.[1]) };
}

/** Runs it until the time is up. */
function h2load(flagsFor: (seconds: number) => string[]): Client {
  return async (server, work, seconds) => {
    const [cpuBefore, endsAt] = [cpuMicroseconds(server.pids), performance.now() + seconds * 1000];
    const runs = [];
    while (performance.now() < endsAt) runs.push(await run(server, work, flagsFor(seconds)));
    const times = Float64Array.from(runs.flatMap((one) => one.times)).sort();
    return {
      perSecond: times.length / runs.reduce((sum, one) => sum + one.seconds, 0),
      p99Ms: (times[Math.floor(times.length * 0.99)] ?? 0) / 1000,
      cpuMicroseconds: (cpuMicroseconds(server.pids) - cpuBefore) / times.length,
    };
  };
}

export const overHttp2 = h2load((seconds) => ["-c16", "-m8", `--duration=${seconds}`]);

/** In short runs of one request for each client, since a client that connects again resumes its session. Its p99 leaves the handshake out. */
export const connectingAnew = h2load(() => ["-c128", "-n128"]);
