import { setTimeout } from "node:timers/promises";
import { fill, judge, race } from "./load";
import { edgeProcesses, megabytes } from "./machine";
import { type Edge, startEdge, startNginxProxy } from "./servers";
import type { Field } from "./throughput";

const COPIES = Number(process.env.BENCH_COPIES ?? 1_000_000);
const ENV = { SELVEDGE_METRICS_TOKEN: "token-of-the-benchmark" };
/** Bodies in kB, and the memory cache in MB, of which the bodies together are ten times. */
const SETS = [
  [100, 64],
  [5, 16],
] as const;

async function gauge({ selvedge }: Edge, name: string): Promise<number> {
  const headers = { authorization: `Bearer ${ENV.SELVEDGE_METRICS_TOKEN}` };
  const text = await (await fetch(`${selvedge.url}/api/selvedge/metrics`, { headers })).text();
  return Number(new RegExp(`^selvedge_disk_cache_${name} (.*)`, "m").exec(text)?.[1]);
}

async function hits({ origin }: Field, kilobytes: number, cacheMb: number): Promise<void> {
  const edge = await startEdge("Selvedge", origin, ["--cache-size", `${cacheMb}MB`], ENV);
  const nginx = await startNginxProxy(origin);
  const urls = Math.ceil((10 * cacheMb * 1024) / kilobytes);
  const work = { prefix: `/${kilobytes}k/disk/`, urls };
  const title = `${kilobytes} kB hits over ${10 * cacheMb} MB, with ${cacheMb} MB of memory`;
  const [ours, peer] = await race(title, work, [edge, nginx]);
  judge("Against nginx", ours.perSecond / peer.perSecond, "at least", 0.5);
  console.log(`  By CPU time: ${(peer.cpuMicroseconds / ours.cpuMicroseconds).toFixed(2)}`);
  if ((await gauge(edge, "records")) < urls) throw new Error("Some copies were not on disk.");
  await Promise.all([edge.stop(), nginx.stop()]);
}

/** Kills an edge, and times its successor from then to its first hit. */
export async function startWithManyCopies({ origin }: Field): Promise<void> {
  const edge = await startEdge("Selvedge", origin, ["--cache-size", "64MB"], ENV);
  await fill(edge, { prefix: "/1k/many/", urls: COPIES });
  const ask = () => fetch(`${edge.url}/1k/many/first`).catch(() => undefined);
  await ask();
  await setTimeout(1000);
  const [known, beganAt] = [edgeProcesses(), performance.now()];
  for (const pid of edge.pids) process.kill(pid, "SIGKILL");
  let response = await setTimeout(50).then(ask);
  while (!response?.ok) response = await setTimeout(10).then(ask);
  const seconds = (performance.now() - beganAt) / 1000;
  if (response.headers.get("x-vercel-cache") !== "HIT") throw new Error("The copy was lost.");

  const [pid = 0] = edgeProcesses().filter((one) => !known.includes(one));
  const records = await gauge(edge, "records");
  console.log(`\nA start after kill -9, with ${records.toLocaleString("en")} copies on disk`);
  judge("Seconds to the first hit", seconds, "at most", 2);
  judge("Bytes of index a copy", (await gauge(edge, "index_bytes")) / records, "at most", 300);
  console.log(`  The edge's whole memory: ${Math.round(megabytes(pid, "VmRSS"))} MB`);
  await edge.stop();
}

export async function disk(field: Field): Promise<void> {
  for (const [kilobytes, cacheMb] of SETS) await hits(field, kilobytes, cacheMb);
}
