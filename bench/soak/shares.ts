/** One project takes all that it can of each thing, on an edge with 1,024 descriptors, and its neighbour is watched. */
import { readdirSync } from "node:fs";
import { Agent } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { send } from "@/test/support/http";
import { startTwoProjects } from "./two-projects";

const DESCRIPTORS = 1024;
const HOLD_MS = 3000;
/** A new connection waits in the system's queue behind the crowd's, since nothing yet shows whose it is. */
const SLOWEST_MS = { "kept alive": 1000, new: 4000 };
const COSTLY_RULE = { src: "^/(.*)/[b-z]{3}[0-9]$", status: 403 };

const SCENARIOS = {
  "4,000 ask an origin that hangs, and leave": ({ crowd }) =>
    crowd.times(4000, async (index) => {
      const socket = (await crowd.visit("plain"))(`/never-answers?left-${index}`);
      await sleep(20);
      socket.destroy();
    }),
  "4,000 ask it, and stay": ({ crowd }) =>
    crowd.times(4000, async (index) => (await crowd.visit("plain"))(`/never-answers?${index}`)),
  "4,000 wait for one fetch": ({ crowd }) =>
    crowd.times(4000, async () => (await crowd.visit("plain"))("/never-answers")),
  "40 compressed pages trickle": ({ crowd }) =>
    crowd.times(40, async (index) =>
      (await crowd.visit("plain"))(`/stalls?${index}`, { "accept-encoding": "br" }),
    ),
  async "200 long URLs meet 2,000 costly rules"({ crowd, calls, projectId }) {
    await (await calls.stageRules(projectId, Array(2000).fill(COSTLY_RULE)))();
    await crowd.times(200, async () => (await crowd.visit("plain"))(`/${"a/".repeat(500)}`));
  },
};

export async function shares(origin): Promise<string[]> {
  const site = await startTwoProjects(origin, [], ["prlimit", `--nofile=${DESCRIPTORS}`]);
  const faults = [];
  console.log(`\nA neighbour's requests, on an edge with ${DESCRIPTORS} descriptors`);
  for (const [name, abuse] of Object.entries(SCENARIOS)) {
    const agent = new Agent({ keepAlive: true });
    await send(site.edgePort, "/fine", { agent });
    const abusing = abuse(site).then(() => sleep(HOLD_MS));
    const [kept, opened] = await Promise.all([
      site.watchNeighbour(() => abusing, agent),
      site.watchNeighbour(() => abusing),
    ]);
    const descriptors = readdirSync(`/proc/${site.pid}/fd`).length;
    console.log(`  ${name}: ${descriptors} descriptors, ${await origin.connections()} to origins`);
    agent.destroy();
    site.crowd.leave();
    origin.hangUp();
    for (const [kind, seen] of Object.entries({ "kept alive": kept, new: opened })) {
      const slowestMs = Math.round(seen.slowestMs);
      const figures = `${seen.failed} of ${seen.asked} failed, ${seen.plain} uncompressed, the slowest ${slowestMs} ms`;
      console.log(`    ${kind.padEnd(12)} ${figures}`);
      if (seen.failed + seen.plain > 0 || slowestMs > SLOWEST_MS[kind])
        faults.push(`${name}, on ${kind} connections: ${figures}.`);
    }
  }
  await site.stop();
  return faults;
}
