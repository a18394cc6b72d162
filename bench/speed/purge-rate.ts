import { Pool } from "undici";
import { PENDING_HEADER } from "@/lib/protocol/api/headers";
import { startPostgres } from "@/test/support/postgres";
import { judge, median, ROUNDS } from "./load";
import { cpuMicroseconds, parentOf } from "./machine";
import { type Edge, startEdge } from "./servers";
import type { Field } from "./throughput";

const IN_FLIGHT = 100;
const ROUND_MS = 3000;

/** Deletes tags through Vercel's call for a while, and checks that each was acknowledged and is in the log. */
export async function purgeRound({ selvedge, pids }: Edge, forMs = ROUND_MS) {
  const { url, token, projectId, api } = selvedge;
  const head = async () =>
    Number(JSON.parse((await api("GET", "/api/selvedge/regions")).text).sequence);
  const controlPlane = pids.slice(0, 1).map(parentOf);
  const pool = new Pool(url, { connections: IN_FLIGHT });
  const path = `/v1/edge-cache/dangerously-delete-by-tags?projectIdOrName=${projectId}`;
  const headers = { authorization: `Bearer ${token}` };
  const [before, cpuBefore, beganAt] = [
    await head(),
    cpuMicroseconds(controlPlane),
    performance.now(),
  ];
  let sent = 0;
  async function purge() {
    while (performance.now() - beganAt < forMs) {
      const body = JSON.stringify({ tags: [`tag-${before + sent++}`] });
      const answer = await pool.request({ method: "POST", path, headers, body });
      const text = await answer.body.text();
      if (answer.statusCode !== 200 || answer.headers[PENDING_HEADER])
        throw new Error(`A purge was not acknowledged: ${answer.statusCode} ${text}`);
    }
  }
  await Promise.all(Array.from({ length: IN_FLIGHT }, purge));
  const perSecond = (1000 * sent) / (performance.now() - beganAt);
  const cpuMs = (cpuMicroseconds(controlPlane) - cpuBefore) / 1000 / sent;
  await pool.close();
  if ((await head()) - before !== sent) throw new Error("The change log lacks some purges.");
  return { perSecond, cpuMs };
}

/** The client, the control plane and PostgreSQL all share one core. */
export async function purgeRate({ origin }: Field): Promise<void> {
  console.log(`\nPurges, ${IN_FLIGHT} in flight`);
  for (const name of ["PGlite", "PostgreSQL"]) {
    const postgres = name === "PostgreSQL" ? await startPostgres({ syncs: true }) : undefined;
    const edge = await startEdge(name, origin, [], {
      SELVEDGE_API_CALLS_PER_MINUTE: "10000000",
      ...(postgres && { SELVEDGE_DATABASE_URL: postgres.url }),
    });
    try {
      await purgeRound(edge, 2 * ROUND_MS);
      const rounds = [];
      while (rounds.length < ROUNDS) rounds.push(await purgeRound(edge));
      const perSecond = median(rounds.map((one) => one.perSecond));
      const cpuMs = median(rounds.map((one) => one.cpuMs));
      console.log(`  ${name}: ${cpuMs.toFixed(2)} ms of the control plane's CPU each`);
      judge("A second", perSecond, "at least", 1000);
    } finally {
      await edge.stop();
      await postgres?.stop();
    }
  }
}
