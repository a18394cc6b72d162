/**
 * `npm run conformance` runs the public suite `http-cache-tests` against the standard profile, and
 * against nginx and Varnish where they are installed. It fails if Selvedge is under its targets.
 */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { CACHES, startCache } from "./conformance/caches.mjs";
import { installSuite, runSuite, SUITE, serveSuite } from "./conformance/suite.mjs";
import { build } from "./support/build.mjs";

const TARGETS = { required: 0.95, optimal: 0.85, check: 1 };

/** @param {import("./conformance/suite.mjs").Verdict[]} verdicts */
function score(verdicts) {
  return Object.entries(TARGETS).map(([kind, target]) => {
    const counted = verdicts.filter((verdict) => verdict.kind === kind);
    const passed = counted.filter(({ failure }) => failure === undefined).length;
    const share = passed / counted.length;
    return {
      text: `${passed} of ${counted.length} ${kind} (${(share * 100).toFixed(1)}%)`,
      isMet: share >= target,
    };
  });
}

await build();
const folder = mkdtempSync(join(tmpdir(), "selvedge-conformance-"));
process.once("exit", () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => process.exit(1));
const suite = installSuite(folder);
const origin = await serveSuite(suite);

console.log(SUITE);
for (const cache of CACHES) {
  const running = await startCache(cache, folder, origin.port);
  if (!running) {
    console.log(`${cache.name}: not installed`);
    continue;
  }
  const verdicts = await runSuite(suite, running.url).finally(running.stop);
  const scores = score(verdicts);
  console.log(`${running.label}: ${scores.map(({ text }) => text).join(", ")}`);
  if (cache.name !== "Selvedge") continue;
  for (const { id, kind, failure } of verdicts)
    if (failure !== undefined) console.log(`  ${kind} ${id}: ${failure}`);
  if (!scores.every(({ isMet }) => isMet)) process.exitCode = 1;
}
origin.stop();
