import { existsSync, readFileSync, statSync, truncateSync } from "node:fs";
import { join, resolve } from "node:path";
import { judge, race } from "./load";
import { scratch } from "./machine";
import { startEdge } from "./servers";
import { BROWSER, type Field, SMALL } from "./throughput";

/** An edge that notes the gaps in its event loop. Those of its warming up are left out, since it is compiling then. */
async function startWatched(name: string, origin: Field["origin"], args: string[] = []) {
  const file = join(scratch, `pauses ${name}`);
  const env = { NODE_OPTIONS: `--require ${resolve("bench/probe/pauses.cjs")}`, PAUSES_FILE: file };
  const rounds: [fromMs: number, toMs: number][] = [];
  return {
    ...(await startEdge(name, origin, args, env)),
    meanwhile() {
      const fromMs = Date.now();
      return async () => void rounds.push([fromMs, Date.now()]);
    },
    /** In milliseconds, longest first. Each includes a turn of the loop, in which every connection may be answered. */
    pauses(): number[] {
      const noted = existsSync(file) ? readFileSync(file, "latin1").split("\n") : [];
      return noted
        .map((line) => line.split(" ").map(Number))
        .filter(([atMs = 0]) => rounds.slice(1).some(([from, to]) => atMs >= from && atMs <= to))
        .map(([, gapMs = 0]) => gapMs)
        .sort((one, other) => other - one);
    },
  };
}

/** Both edges are new, so that they have the same past, and a difference of 5% takes more rounds to see. */
export async function requestLog({ origin }: Field): Promise<void> {
  const logged = await startWatched("Selvedge", origin);
  const unlogged = await startWatched("With --log-rate 0", origin, ["--log-rate", "0"]);
  const [on, off] = await race("1 kB hits with and without the log", SMALL, [logged, unlogged], 3);
  judge("CPU against no log", on.cpuMicroseconds / off.cpuMicroseconds, "at most", 1.05);
  judge("p99, in ms", on.p99Ms, "at most", 5);
  for (const { name, pauses } of [logged, unlogged]) {
    const long = pauses().filter((gapMs) => gapMs > 5);
    const longest = long.slice(0, 5).map((gapMs) => gapMs.toFixed(1));
    console.log(`  ${name}: ${long.length} pauses over 5 ms. ${longest.join(", ")}`);
  }
  judge("The longest pause, in ms", logged.pauses()[0] ?? 0, "at most", 5);
  await Promise.all([logged.stop(), unlogged.stop()]);
}

/** The thread that writes the file shares the edge's core. */
export async function accessLog({ origin }: Field): Promise<void> {
  const file = join(scratch, "access.log");
  const logged = await startEdge("With --access-log", origin, ["--access-log", file]);
  const unlogged = await startEdge("With none", origin);
  const meanwhile = () => async () => {
    if (statSync(file).size === 0) throw new Error("The access log is empty.");
    truncateSync(file);
  };
  const title = "1 kB hits with and without an access log, a browser's headers";
  const work = { ...SMALL, headers: BROWSER };
  const [on, off] = await race(title, work, [{ ...logged, meanwhile }, unlogged], 2);
  judge("Against none", on.perSecond / off.perSecond, "at least", 0.85);
  await Promise.all([logged.stop(), unlogged.stop()]);
}
