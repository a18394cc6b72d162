/** Runs each job at its usual size and at ten times that, and fails if its cost grows faster than it does. */
import { startOrigin } from "@/test/support/origin";
import { startProbed } from "../probe/probed-instance";
import { billingJobs, controlJobs, edgeJobs } from "./jobs";

const [only = ""] = process.argv.slice(2);
const FACTOR = 10;
const ROUNDS = 2;
/** Sorting and indexes add a logarithm, and a busy machine some noise. A square would give 100. */
const MOST_GROWTH = 15;
/** Less than this is lost in the collector's own habits. */
const LEAST_BYTES = 16 * 1024 ** 2;

const origin = await startOrigin();
const instance = await startProbed(["--origin", origin.url, "--regions", "iad1"]);

/** CPU time and memory of both processes together. The database is embedded, and so is counted. */
async function measure(prepare, size: number) {
  const job = await prepare(size);
  const before = await instance.probe();
  await job();
  const after = await instance.probe();
  const sum = (read) => read(before.control, after.control) + read(before.edge, after.edge);
  return {
    cpuMs: sum((start, end) => end.cpuMs - start.cpuMsAfter),
    bytes: sum((start, end) => Math.max(0, end.peakBytes - start.heldBytes)),
  };
}

async function least(prepare, size: number) {
  const rounds = [];
  for (let round = 0; round < ROUNDS; round++) rounds.push(await measure(prepare, size));
  const best = (name) => Math.min(...rounds.map((one) => one[name]));
  return { cpuMs: best("cpuMs"), bytes: best("bytes") };
}

const whole = (number: number) => Math.round(number).toLocaleString("en");
try {
  const jobs = {
    ...edgeJobs(instance, origin),
    ...controlJobs(instance, origin),
    ...(await billingJobs(instance)),
  };
  console.log("| Job | Usual size | CPU ms | At ten times | Growth | Peak MB | At ten times |");
  console.log("| --- | --- | --- | --- | --- | --- | --- |");
  for (const [name, [size, unit, prepare]] of Object.entries(jobs)) {
    if (!new RegExp(only, "i").test(name)) continue;
    // The first run loads and compiles the code.
    await measure(prepare, size);
    const [usual, large] = [await least(prepare, size), await least(prepare, size * FACTOR)];
    const growth = large.cpuMs / usual.cpuMs;
    const times = [whole(usual.cpuMs), whole(large.cpuMs), `${growth.toFixed(1)}×`];
    const memory = [usual, large].map(({ bytes }) => whole(bytes / 1024 ** 2));
    console.log(`| ${[name, `${whole(size)} ${unit}`, ...times, ...memory].join(" | ")} |`);
    if (Math.max(growth, large.bytes / Math.max(usual.bytes, LEAST_BYTES)) > MOST_GROWTH) {
      console.error(`"${name}" grows faster than its size.`);
      process.exitCode = 1;
    }
  }
} finally {
  await Promise.all([instance.stop(), origin.stop()]);
}
