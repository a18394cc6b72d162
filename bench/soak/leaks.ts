/** Slow and vanishing visitors and origins, in rounds. It fails if Selvedge is left holding sockets or memory. */
import { setTimeout as sleep } from "node:timers/promises";
import { startProbed } from "../probe/probed-instance";
import { visitors } from "./visitors";

const VISITS = 5000;
const AT_ONCE = 40;
const STALLS = 50;
const SILENT = 100;
/** Longer than any time-out that the run depends on. */
const SETTLE_MS = 100_000;
/** From the second round on, when the cache, the logs and the compiled code have filled. */
const MOST_GROWTH_BYTES = 4 * 1024 ** 2;

export async function leaks(origin, rounds: number): Promise<string[]> {
  console.log(`\nWhat is held after each ${VISITS} broken visits`);
  const flags = ["--origin", origin.url, "--regions", "iad1", "--origin-timeout", "1s"];
  const instance = await startProbed(flags);
  const { vanish, stall, fallSilent } = visitors(instance);
  const faults = [];

  async function round() {
    async function visit() {
      for (let count = 0; count < VISITS / AT_ONCE; count++) await vanish();
    }
    for (let count = 0; count < STALLS; count++) stall();
    await Promise.all(Array.from({ length: AT_ONCE }, visit));
    const { status } = await instance.get("/fine");
    if (status !== 200) faults.push(`A sound request got ${status}.`);
  }

  /** Waits until neither process has more descriptors than at the start, or for `mostMs`. */
  async function settle(start, mostMs: number) {
    const deadline = Date.now() + mostMs;
    for (;;) {
      await sleep(2000);
      const now = await instance.probe();
      const isSettled = ["control", "edge"].every(
        (name) => now[name].descriptors <= start[name].descriptors,
      );
      if (isSettled || Date.now() > deadline) return now;
    }
  }

  function report(when: string, { control, edge }) {
    const figures = ({ descriptors, heldBytes }) =>
      `${descriptors} descriptors, ${(heldBytes / 1024 ** 2).toFixed(1)} MB`;
    console.log(`  ${when.padEnd(10)} edge: ${figures(edge)}; control plane: ${figures(control)}`);
  }

  try {
    // Opens what stays open: the image library and the threads of Node's pool.
    await instance.get("/large");
    await round();
    await sleep(10_000);
    const start = await instance.probe();
    report("Warm", start);
    for (let count = 0; count < SILENT; count++) fallSilent();
    const probes = [];
    for (let number = 1; number <= rounds; number++) {
      await round();
      probes.push(await settle(start, number === rounds ? SETTLE_MS : 5000));
      report(`Round ${number}`, probes.at(-1));
    }
    const [second, last] = [probes[1], probes.at(-1)];
    for (const name of ["control", "edge"]) {
      if (last[name].descriptors > start[name].descriptors)
        faults.push(`${name} leaks descriptors.`);
      if (last[name].heldBytes - second[name].heldBytes > MOST_GROWTH_BYTES)
        faults.push(`${name} leaks memory.`);
    }
    const errors = instance.output.stderr
      .split("\n")
      .filter((line) => /^\{"level":[56]0/.test(line));
    if (errors.length > 0)
      faults.push(`${errors.length} errors were logged, the first: ${errors[0]}`);
  } finally {
    await instance.stop();
  }
  return faults;
}
