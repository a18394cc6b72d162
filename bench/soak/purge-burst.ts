/** A burst of purges through the built product, while a probe and another project's visitors keep asking. */
import { mkdtempSync, rmSync } from "node:fs";
import { Agent } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { callsTo } from "@/test/support/api-calls";
import { send } from "@/test/support/http";
import { startInstance, TOKEN } from "@/test/support/instance";
import { page, startOrigin } from "@/test/support/origin";
import { startPostgres } from "@/test/support/postgres";

const PURGES = 10_000;
const AT_ONCE = 1000;
const HEALTH_MS = 1000;
/** An edge that thinks itself behind holds a request for two seconds. */
const HIT_MS = 1000;
const PURGE_PATH = "/v1/edge-cache/dangerously-delete-by-tags?projectIdOrName=default";

/** Counts what each call came to, and keeps the longest time that one took. */
function tally() {
  const counts = new Map<string, number>();
  return {
    counts,
    slowestMs: 0,
    async add(call: () => Promise<unknown>) {
      const startedAt = performance.now();
      const outcome = String(await call().catch((error) => error.code ?? error.message));
      counts.set(outcome, (counts.get(outcome) ?? 0) + 1);
      this.slowestMs = Math.max(this.slowestMs, performance.now() - startedAt);
    },
    hasOnly: (...outcomes: string[]) => [...counts.keys()].every((one) => outcomes.includes(one)),
    toString() {
      const all = [...counts].map(([outcome, count]) => `${count} × ${outcome}`);
      return `${all.join(", ")}; the slowest ${Math.round(this.slowestMs)} ms`;
    },
  };
}

async function measure(name: string, instance, origin): Promise<string[]> {
  const { call } = callsTo(instance.url);
  const { project } = await call("POST", "/api/selvedge/projects", {
    name: "bystander",
    originUrl: origin.url,
  });
  const { secret } = await call("POST", "/api/selvedge/tokens", { name: "Bystander" });
  const head = async () => (await call("GET", "/api/selvedge/regions")).sequence;
  const status = async (path: string, options = {}) =>
    (await send(instance.port, path, options)).status;
  const visit = async () => (await instance.get("/", { host: project.hostnames[0] })).cache;
  const look = () =>
    status("/v9/projects/bystander", { headers: { authorization: `Bearer ${secret}` } });
  await Promise.all([visit(), look()]);

  const [purges, health, hits, others] = [tally(), tally(), tally(), tally()];
  const agent = new Agent({ keepAlive: true, maxFreeSockets: AT_ONCE });
  const headers = { authorization: `Bearer ${TOKEN}` };
  let sent = 0;
  let isOver = false;
  async function purge() {
    while (sent < PURGES) {
      const body = JSON.stringify({ tags: [`tag-${sent++}`] });
      await purges.add(() => status(PURGE_PATH, { method: "POST", headers, body, agent }));
    }
  }
  // Each on a new connection, which has to be accepted behind those of the burst.
  async function watch(into, ask, pauseMs: number) {
    for (; !isOver; await sleep(pauseMs)) await into.add(ask);
  }

  const before = await head();
  const startedAt = performance.now();
  const burst = Promise.all(Array.from({ length: AT_ONCE }, purge));
  const watching = Promise.all([
    watch(health, () => status("/api/selvedge/health"), 50),
    watch(hits, visit, 20),
    watch(others, look, 250),
  ]);
  await burst;
  const seconds = (performance.now() - startedAt) / 1000;
  isOver = true;
  await watching;
  agent.destroy();
  const logged = (await head()) - before;

  console.log(`\n${PURGES} purges, ${AT_ONCE} at a time, on ${name}: ${seconds.toFixed(1)} s`);
  console.log(`  Purges: ${purges}\n  /health: ${health}`);
  console.log(`  Another project's visitors: ${hits}\n  Another token's calls: ${others}`);
  return [
    !purges.hasOnly("200", "429") && `purges got ${purges}`,
    logged !== purges.counts.get("200") && `the log grew by ${logged}, after ${purges}`,
    (!health.hasOnly("200") || health.slowestMs > HEALTH_MS) && `/health got ${health}`,
    (!hits.hasOnly("HIT") || hits.slowestMs > HIT_MS) && `another project got ${hits}`,
    !others.hasOnly("200") && `another token got ${others}`,
  ].flatMap((failure) => (failure ? `In a burst of purges on ${name}, ${failure}.` : []));
}

async function burstOn(name: string, postgres?): Promise<string[]> {
  const env = postgres ? { SELVEDGE_DATABASE_URL: postgres.url } : {};
  const folder = mkdtempSync(join(tmpdir(), "selvedge-bench-"));
  const origin = await startOrigin();
  origin.reply("/", page("x", [], { "cache-control": "s-maxage=86400" }));
  let instance: Awaited<ReturnType<typeof startInstance>> | undefined;
  // It is in a process group of its own, which Ctrl-C does not reach.
  const interrupt = async () => {
    await stop();
    process.exit(1);
  };
  async function stop() {
    await Promise.all([instance?.stop(), origin.stop()]);
    await postgres?.stop();
    rmSync(folder, { recursive: true, force: true });
  }
  process.once("SIGINT", interrupt).once("SIGTERM", interrupt);
  try {
    instance = await startInstance(join(folder, "data"), ["--origin", origin.url], env);
    return await measure(name, instance, origin);
  } finally {
    process.off("SIGINT", interrupt).off("SIGTERM", interrupt);
    await stop();
  }
}

/** Runs the burst on both databases, prints its figures, and returns the bounds that were broken. */
export async function purgeBurst(): Promise<string[]> {
  const embedded = await burstOn("the embedded database");
  return [...embedded, ...(await burstOn("PostgreSQL", await startPostgres({ syncs: true })))];
}
