import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { Pool } from "undici";
import { cpuMicroseconds, program, type Server, scratch } from "./machine";

const CONNECTIONS = 64;
export const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 5);
const ROUND_SECONDS = 3;
/** Long enough for a compiler on the same core to finish, and for every URL to have been a hit. */
const WARM_UP_SECONDS = 15;

/** Requests for `<prefix>0` and onwards, in turn. `#` in a header's value stands for that number. */
export interface Work {
  prefix: string;
  urls: number;
  headers?: Record<string, string>;
  /** The certificate of a server whose URL is `https:`. */
  ca?: Buffer;
  /** wrk, unless it is set. */
  client?: Client;
}

/** Puts load on a server for so many seconds, and fails unless every request succeeds. */
export type Client = (server: Server, work: Work, seconds: number) => Promise<Result>;

export interface Result {
  perSecond: number;
  p99Ms: number;
  /** The proxy's own, for each request. */
  cpuMicroseconds: number;
}

export function median(values: number[]): number {
  return values.toSorted((one, other) => one - other)[values.length >> 1] ?? Number.NaN;
}

/** Asks for each URL once, and fails unless all are 200. */
export async function fill({ url }: Server, { prefix, urls, headers, ca }: Work): Promise<void> {
  const pool = new Pool(url, { connections: 16, connect: { ca } });
  let next = 0;
  const visit = async () => {
    while (next < urls) {
      const path = prefix + next++;
      const { statusCode, body } = await pool.request({ method: "GET", path, headers });
      await body.dump({ limit: 1 << 20 });
      if (statusCode !== 200) throw new Error(`${url}${path} answered ${statusCode}.`);
    }
  };
  await Promise.all(Array.from({ length: 16 }, visit));
  await pool.close();
}

/** Not by `wrk.format`, which orders the headers anew in each run, as no client does. */
function script(host: string, { prefix, urls, headers }: Work): string {
  const fields = Object.entries({ Host: host, ...headers }).map((field) => field.join(": "));
  const text = [`GET ${prefix}# HTTP/1.1`, ...fields, "", ""].join("\r\n");
  return `local prepared, turn = {}, 0
    function init()
      for n = 0, ${urls - 1} do prepared[n] = ${JSON.stringify(text).replaceAll("#", '" .. n .. "')} end
    end
    function request() turn = turn + 1; return prepared[turn % ${urls}] end
    function done(summary, latency)
      local errors = summary.errors
      local failed = errors.connect + errors.read + errors.write + errors.status + errors.timeout
      print("RESULT", summary.requests, summary.duration, latency:percentile(99), failed)
    end`;
}

async function round(server: Server, work: Work, seconds = ROUND_SECONDS): Promise<Result> {
  const file = join(scratch, "work.lua");
  writeFileSync(file, script(new URL(server.url).host, work));
  const before = cpuMicroseconds(server.pids);
  const flags = ["-t1", `-c${CONNECTIONS}`, `-d${seconds}s`, "--timeout", "10s", "-s", file];
  const { stdout } = await promisify(execFile)(program("wrk"), [...flags, server.url]);
  const [requests = 0, microseconds = 0, p99 = 0, failed] =
    /RESULT\t(.*)/.exec(stdout)?.[1]?.split("\t").map(Number) ?? [];
  if (failed !== 0) throw new Error(`Requests to ${server.name} failed.\n${stdout}`);
  return {
    perSecond: (requests * 1e6) / microseconds,
    p99Ms: p99 / 1000,
    cpuMicroseconds: (cpuMicroseconds(server.pids) - before) / requests,
  };
}

/** A server, and something to keep doing while it is measured. That returns the function that stops it. */
export type Entrant = Server & {
  meanwhile?(): () => Promise<void>;
  /** What it is asked for in place of the race's. */
  work?: Partial<Work>;
  /** An earlier entrant is the same process, and has warmed it up. */
  isWarm?: boolean;
};

/** Each entrant's medians, from rounds that alternate between them after one that warms them up. */
export async function race<const Entrants extends Entrant[]>(
  title: string,
  work: Work,
  entrants: Entrants,
  roundsFactor = 1,
): Promise<{ [Index in keyof Entrants]: Result }> {
  const rounds = entrants.map((): Result[] => []);
  for (const entrant of entrants) await fill(entrant, { ...work, ...entrant.work });
  for (let turn = 0; turn <= ROUNDS * roundsFactor; turn++) {
    for (const [index, entrant] of entrants.entries()) {
      const stop = entrant.meanwhile?.();
      const result = await (work.client ?? round)(
        entrant,
        { ...work, ...entrant.work },
        turn === 0 && "selvedge" in entrant && !entrant.isWarm ? WARM_UP_SECONDS : ROUND_SECONDS,
      );
      await stop?.();
      if (turn > 0) rounds[index]?.push(result);
    }
  }
  console.log(`\n${title}`);
  const medians = rounds.map((results, index): Result => {
    const of = (figure: keyof Result) => median(results.map((result) => result[figure]));
    const rate = Math.round(of("perSecond")).toLocaleString("en").padStart(7);
    const rest = `p99 ${of("p99Ms").toFixed(2)} ms, ${of("cpuMicroseconds").toFixed(1)} µs of CPU each`;
    console.log(`  ${entrants[index]?.name.padEnd(24)} ${rate} a second, ${rest}`);
    return {
      perSecond: of("perSecond"),
      p99Ms: of("p99Ms"),
      cpuMicroseconds: of("cpuMicroseconds"),
    };
  });
  return medians as { [Index in keyof Entrants]: Result };
}

/** Prints a ratio beside its target. */
export function judge(what: string, ratio: number, bound: "at least" | "at most", target: number) {
  const isMet = bound === "at least" ? ratio >= target : ratio <= target;
  console.log(`  ${what}: ${ratio.toFixed(2)} (${bound} ${target}: ${isMet ? "met" : "MISSED"})`);
}

export async function milliseconds(work: () => Promise<unknown>): Promise<number> {
  const began = performance.now();
  await work();
  return performance.now() - began;
}
