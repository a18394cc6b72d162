/** From a purge to its last acknowledgement, through the built product on a real PostgreSQL and Redis, on loopback. */
import { mkdtempSync, rmSync } from "node:fs";
import { cpus, loadavg, tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Client } from "undici";
import type { PurgeReceipt } from "@/lib/protocol/api/receipts";
import { startInstance, startJoinedEdge, TOKEN } from "@/test/support/instance";
import { page, startOrigin } from "@/test/support/origin";
import { startPostgres } from "@/test/support/postgres";
import { startRedis } from "@/test/support/redis";

const EDGES = Number(process.argv[2] ?? 8);
const PURGES = Number(process.argv[3] ?? 1000);
const WARM_UP = 300;
const PAUSE_MS = 10;
const CHECK_EVERY = 100;
const REGIONS = ["iad1", "fra1", "sin1", "syd1"];

function report(what: string, samples: number[]): void {
  const sorted = samples.toSorted((one, other) => one - other);
  const at = (share: number) => (sorted[Math.ceil(sorted.length * share) - 1] ?? 0).toFixed(1);
  console.log(
    `${what.padEnd(36)} p50 ${at(0.5)}  p90 ${at(0.9)}  p99 ${at(0.99)}  max ${at(1)} ms`,
  );
}

const folder = mkdtempSync(join(tmpdir(), "selvedge-bench-"));
const running: { stop(): Promise<void> }[] = [];
async function started<Server extends { stop(): Promise<void> }>(starting: Promise<Server>) {
  running.push(await starting);
  return starting;
}

try {
  const postgres = await started(startPostgres({ syncs: true }));
  const redis = await started(startRedis());
  const origin = await started(startOrigin());
  const env = {
    SELVEDGE_DATABASE_URL: postgres.url,
    SELVEDGE_REDIS_URL: redis.url,
    SELVEDGE_API_CALLS_PER_MINUTE: "1000000",
  };
  const plane = await started(
    startInstance(join(folder, "control"), ["--no-edge", "--origin", origin.url], env),
  );
  const edges = [];
  for (let index = 0; index < EDGES; index++) {
    const args = ["--join", plane.url, "--region", REGIONS[index % REGIONS.length]];
    edges.push(await started(startJoinedEdge(join(folder, `edge-${index}`), args, env)));
  }

  const api = new Client(plane.url);
  const [calls, spreads]: [number[], number[]] = [[], []];
  for (let turn = -WARM_UP; turn < PURGES; turn++) {
    origin.reply("/", page(`${turn}`, ["bench"]));
    const began = performance.now();
    const { body, headers } = await api.request({
      method: "POST",
      path: `/api/selvedge/projects/${plane.projectId}/purges`,
      headers: { authorization: `Bearer ${TOKEN}` },
      body: JSON.stringify({ selector: "tags", mode: "delete", tags: ["bench"] }),
    });
    const { purge } = (await body.json()) as { purge: PurgeReceipt };
    const tookMs = performance.now() - began;
    if (headers["x-selvedge-pending"]) throw new Error("An edge did not acknowledge in time.");
    if (turn >= 0) {
      calls.push(tookMs);
      spreads.push(Math.max(...purge.regions.map(({ durationMs }) => durationMs ?? 0)));
    }
    for (const edge of turn % CHECK_EVERY === 0 ? edges : [])
      if ((await edge.get("/")).body !== `${turn}`)
        throw new Error("An edge served a purged page.");
    await sleep(PAUSE_MS);
  }
  await api.close();

  console.log(`${PURGES} purges, one at a time, with ${EDGES} edge processes`);
  console.log(
    `${cpus().length} cores, load average ${loadavg()[0]?.toFixed(1)}, Node.js ${process.version}`,
  );
  report("Commit to last acknowledgement", spreads);
  report("API call to its answer", calls);
} finally {
  for (const server of running.reverse()) await server.stop();
  rmSync(folder, { recursive: true, force: true });
}
