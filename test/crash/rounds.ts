import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { requestBackup } from "@/lib/host/backup/live-backup";
import { saveBackup } from "@/lib/host/backup/save-backup";
import { reachHolder } from "@/lib/host/data/data-folder";
import { callsTo } from "../support/api-calls";
import { BIN, cleanEnv, startInstance } from "../support/instance";
import { startPostgres } from "../support/postgres";
import { scratchFolder } from "../support/scratch";
import { expectInvariants } from "./invariants";
import { createWorkloads, type Progress, type Workload } from "./workloads";

const ROUNDS = Number(process.env.CRASH_ROUNDS ?? 3);
const SEED = Number(process.env.CRASH_SEED ?? 1);
const ROUND_TIMEOUT_MS = 90_000;

/** The seed fixes the delays. What the server is doing when one ends still varies from run to run. */
const plans = fc.sample(
  fc.noBias(
    fc.record({
      /** The delay begins when this workload has been answered. */
      cue: fc.nat(),
      delayMs: fc.nat(500),
      killsEdgeToo: fc.boolean(),
      crashesPostgres: fc.boolean(),
      startMs: fc.nat(3000),
    }),
  ),
  { seed: SEED, numRuns: ROUNDS },
);

/** Takes steps until one fails, and resolves with why. */
async function run(workload: Workload, progress: Progress): Promise<unknown> {
  try {
    for (;;) {
      await workload.step(++progress.begun);
      progress.done = progress.begun;
    }
  } catch (error) {
    return error;
  }
}

/** Kills a start before it is ready, perhaps while the database recovers. */
async function killWhileStarting(args: string[], env, afterMs: number) {
  const options = { env: cleanEnv(env), detached: true, stdio: "ignore" as const };
  const child = spawn(process.execPath, [BIN, "start", "--json", ...args], options);
  const exited = once(child, "exit");
  await Promise.race([sleep(afterMs), exited]);
  process.kill(-child.pid, "SIGKILL");
  await exited;
}

export function testCrashes(engine: "PGlite" | "PostgreSQL") {
  const title = `on ${engine}, ${ROUNDS} rounds of kill -9 lose nothing and leave nothing half done (seed ${SEED})`;
  test(title, { timeout: (ROUNDS + 1) * ROUND_TIMEOUT_MS }, async () => {
    const data = scratchFolder();
    const postgres = engine === "PostgreSQL" ? await startPostgres() : undefined;
    const env = { SELVEDGE_DATABASE_URL: postgres?.url ?? "" };
    let instance = await startInstance(data, [], env);
    onTestFinished(() => instance.stop().then(postgres?.stop));
    const ports = ["--port", `${instance.port}`, "--edge-port", `${instance.edgePort}`];
    const api = callsTo(instance.url);
    const market = await api.installProvider();
    onTestFinished(market.provider.stop);
    const workloads = Object.entries(await createWorkloads(api, instance.edgePort, market)).map(
      ([name, workload]) => ({ name, workload, progress: { done: 1, begun: 1 } }),
    );
    for (const { workload } of workloads) await workload.step(1);

    for (const [round, plan] of plans.entries()) {
      const cue = workloads[plan.cue % workloads.length].progress;
      const floor = cue.begun;
      const running = workloads.map(({ workload, progress }) => run(workload, progress));
      await Promise.race([
        expect.poll(() => cue.done, { timeout: 60_000 }).toBeGreaterThan(floor),
        ...running.map((ended) => ended.then((error) => Promise.reject(error))),
      ]);
      await sleep(plan.delayMs);
      process.kill(plan.killsEdgeToo ? -instance.pid : instance.pid, "SIGKILL");
      await instance.exited;
      if (plan.crashesPostgres) await postgres?.crash().then(postgres.start);
      // A broken connection is a TypeError. Anything else went wrong before the kill.
      for (const error of await Promise.all(running))
        if (!(error instanceof TypeError)) throw error;
      if (round % 4 === 3) await killWhileStarting(["--data", data, ...ports], env, plan.startMs);

      instance = await startInstance(data, ports, env);
      const backup = join(scratchFolder(), "backup.tar.gz");
      await saveBackup((await requestBackup(data, await reachHolder(data))).backup, backup);
      const tables = await expectInvariants(backup);
      for (const { name, workload, progress } of workloads) {
        await workload.check(progress, tables).catch((cause) => {
          throw new Error(`Round ${round + 1}, ${name}, ${JSON.stringify(progress)}`, { cause });
        });
      }
      expect(instance.output.stderr).not.toMatch(/"level":[56]0/);
    }
    const counts = workloads.map(({ name, progress }) => `${progress.done} ${name}`);
    if (process.env.CRASH_ROUNDS) console.log(`${engine}: ${ROUNDS} rounds, ${counts.join(", ")}`);
  });
}
