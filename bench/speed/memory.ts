import { fill, judge } from "./load";
import { megabytes } from "./machine";
import { startEdge } from "./servers";
import type { Field } from "./throughput";

const CACHE_MB = 128;
const TURNS = 10;

/** Streams ten times the cache's size through a new edge, in bodies that are all different URLs. */
export async function memory({ origin }: Field): Promise<void> {
  for (const kilobytes of [100, 5]) {
    const edge = await startEdge("Selvedge", origin, ["--cache-size", `${CACHE_MB}MB`]);
    const [pid = 0] = edge.pids;
    const after: number[] = [];
    for (let turn = 0; turn < TURNS; turn++) {
      const urls = Math.ceil((CACHE_MB * 1024) / kilobytes);
      await fill(edge, { prefix: `/${kilobytes}k/turn${turn}/`, urls });
      after.push(Math.round(megabytes(pid, "VmRSS")));
    }
    const peak = megabytes(pid, "VmHWM");
    console.log(`\nEdge memory, ${kilobytes} kB bodies through a cache of ${CACHE_MB} MB`);
    console.log(`  After each tenth: ${after.join(", ")} MB; at the peak ${Math.round(peak)} MB`);
    judge("Against 1.5 × the cache + 150 MB", peak / (1.5 * CACHE_MB + 150), "at most", 1);
    await edge.stop();
  }
}
