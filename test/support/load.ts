import { setTimeout as sleep } from "node:timers/promises";
import { page } from "./origin";

const PAGES = 5;
const READ_PAUSE_MS = 15;
const PURGE_PAUSE_MS = 60;
/** The loops end by themselves, whatever becomes of the test. */
const LONGEST_MS = 600_000;

/**
 * Visitors and a purger that run beside a test, and note every broken promise. Each page's body is
 * its version. A purge that a region has acknowledged sets the least version that it may serve.
 */
export function startLoad({ origin, edges, purge }) {
  const versions = Array(PAGES).fill(0);
  /** By page, the version of the last purge that was answered with a success. */
  const committed = Array(PAGES).fill(0);
  const least = new Map();
  const counts = { reads: 0, purges: 0 };
  const faults = [];
  const endsAt = Date.now() + LONGEST_MS;
  let isRunning = true;
  const long = { "cache-control": "s-maxage=3600" };
  for (const index of versions.keys())
    origin.reply(`/load/${index}`, () => page(`${versions[index]}`, [`load-${index}`], long));
  origin.reply("/load/steady", page("steady", [], long));

  async function visit(name, turn) {
    const edge = edges[name];
    const index = turn % PAGES;
    const promised = least.get(`${edge.region} ${index}`) ?? 0;
    try {
      const [changing, steady] = [await edge.get(`/load/${index}`), await edge.get("/load/steady")];
      if (changing.status !== 200 || Number(changing.body) < promised)
        faults.push(
          `${name} gave ${changing.status} "${changing.body}" after ${promised} was acknowledged`,
        );
      if (steady.body !== "steady") faults.push(`${name} gave ${steady.status} for a cached page`);
      counts.reads++;
    } catch (error) {
      if (!edge.isKilled) faults.push(`${name} failed: ${error.message}`);
    }
  }

  async function change(turn) {
    const index = turn % PAGES;
    const version = ++versions[index];
    const receipt = await purge(`load-${index}`, turn).catch(() => undefined);
    if (!receipt) return;
    counts.purges++;
    committed[index] = version;
    for (const { region, status } of receipt.regions)
      if (status !== "pending") least.set(`${region} ${index}`, version);
  }

  async function loop(pauseMs, step) {
    for (let turn = 0; isRunning && Date.now() < endsAt; turn++) {
      await step(turn);
      await sleep(pauseMs);
    }
  }
  const loops = [
    ...Object.keys(edges).map((name) => loop(READ_PAUSE_MS, (turn) => visit(name, turn))),
    loop(PURGE_PAUSE_MS, change),
  ];

  return {
    counts,
    faults,
    committed,
    async stop() {
      isRunning = false;
      await Promise.all(loops);
    },
  };
}
