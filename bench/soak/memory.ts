/** The worst that visitors were found to do, one thing after another and then all at once, against one edge. */
import { randomUUID } from "node:crypto";
import { writeFileSync } from "node:fs";
import { Agent } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { send } from "@/test/support/http";
import { megabytes } from "../speed/machine";
import { startTwoProjects } from "./two-projects";

const CACHE_MB = Number(process.env.SOAK_CACHE_MB) || 64;
const BOUND_MB = 1.5 * CACHE_MB + 250;
const HOLD_MS = 3000;
const EVERY = ["plain", "tls", "h2"];
const BIG_HEADER = { "x-big": "a".repeat(60_000) };
const distinct = (path) => `${path}?${randomUUID()}`;

/** `count` requests that are never read: a connection each, or over HTTP/2 as many to one as it takes. */
async function unread(crowd, protocol, count, request) {
  const streams = protocol === "h2" ? 120 : 1;
  await crowd.times(Math.ceil(count / streams), async () => {
    const ask = await crowd.visit(protocol);
    for (let stream = 0; stream < streams; stream++) request(ask);
  });
}

const each = (count, act) => (crowd, protocol) =>
  crowd.times(count, async () => act(await crowd.visit(protocol)));

const SCENARIOS = [
  ["200 stop reading one cached 9 MB body", EVERY, each(200, (ask) => ask("/large"))],
  ["60 read it, and stay", EVERY, each(60, (ask) => ask("/large").resume())],
  [
    "120 stop reading different 9 MB bodies",
    EVERY,
    (crowd, protocol) => unread(crowd, protocol, 120, (ask) => ask(distinct("/large"))),
  ],
  [
    "1,200 stop reading uncached downloads",
    EVERY,
    (crowd, protocol) => unread(crowd, protocol, 1200, (ask) => ask(distinct("/download"))),
  ],
  [
    "1,200 upload to an origin that does not read",
    EVERY,
    (crowd, protocol) =>
      unread(crowd, protocol, 1200, (ask) =>
        crowd.upload(ask("/never-reads", { "content-length": 2 ** 23 }, "POST"), 2 ** 23),
      ),
  ],
  [
    "120 have different 8 MB pages compressed",
    EVERY,
    (crowd, protocol) =>
      unread(crowd, protocol, 120, (ask) =>
        ask(distinct("/long-text"), { "accept-encoding": "br" }),
      ),
  ],
  [
    "60 have different 9 MB pictures converted",
    ["plain"],
    each(60, (ask) => ask(`/_next/image?w=1080&q=75&url=/photo/${randomUUID()}`)),
  ],
  ["6,000 get a hit, and stay", EVERY, each(6000, (ask) => ask("/fine").resume())],
  [
    "3,000 wait for an origin with 60 kB of headers",
    EVERY,
    (crowd, protocol) =>
      unread(crowd, protocol, 3000, (ask) => ask(distinct("/never-answers"), BIG_HEADER)),
  ],
  [
    "3,000 send 60 kB of a head, and no more",
    ["plain", "tls"],
    (crowd, protocol) =>
      crowd.times(3000, async () =>
        (await crowd.connect(protocol)).write(`GET / HTTP/1.1\r\nx-big: ${BIG_HEADER["x-big"]}`),
      ),
  ],
  [
    "100 pipeline 1,000 requests that hang",
    ["plain", "tls"],
    each(100, (ask) => Array.from({ length: 1000 }, () => ask("/never-answers"))),
  ],
];

export async function memoryBound(origin): Promise<string[]> {
  const site = await startTwoProjects(origin, ["--cache-size", `${CACHE_MB}MB`]);
  const { crowd, pid } = site;
  const faults = [];

  /** Small copies cost the most memory for their size. */
  async function fillCache() {
    const agent = new Agent({ keepAlive: true });
    await crowd.times(CACHE_MB * 32, () => send(site.edgePort, distinct("/fine"), { agent }));
    agent.destroy();
    await site.get("/large");
  }

  async function peakDuring(name: string, abuse: () => Promise<unknown>) {
    await fillCache();
    // Resets the peak that Linux keeps.
    writeFileSync(`/proc/${pid}/clear_refs`, "5");
    const { failed } = await site.watchNeighbour(() => abuse().then(() => sleep(HOLD_MS)));
    const peak = Math.round(megabytes(pid, "VmHWM"));
    crowd.leave();
    origin.hangUp();
    if (!(peak <= BOUND_MB)) faults.push(`${name}: ${peak} MB.`);
    if (failed > 0) faults.push(`${name}: ${failed} of the neighbour's requests failed.`);
    return peak;
  }

  console.log(
    `\nThe edge's peak memory, with a full cache of ${CACHE_MB} MB; at most ${BOUND_MB} MB`,
  );
  for (const [name, protocols, abuse] of SCENARIOS) {
    const peaks = [];
    for (const protocol of protocols) {
      const peak = await peakDuring(`${name}, ${protocol}`, () => abuse(crowd, protocol));
      peaks.push(`${protocol} ${peak}`);
    }
    console.log(`  ${name.padEnd(50)} ${peaks.join(", ")}`);
  }
  const together = await peakDuring("All at once", () =>
    Promise.all(
      SCENARIOS.map(([, protocols, abuse], at) => abuse(crowd, protocols[at % protocols.length])),
    ),
  );
  console.log(`  ${"All of them at once".padEnd(50)} ${together}`);
  await site.stop();
  return faults;
}
