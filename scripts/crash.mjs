/** `npm run test:crash -- [ROUNDS] [SEED]` kills the server under load, that many times on each database. */
import { randomInt } from "node:crypto";
import { build } from "./support/build.mjs";
import { runTool } from "./support/run.mjs";

const [rounds = "50", seed = `${randomInt(1_000_000)}`] = process.argv.slice(2);
if (!/^[1-9]\d*$/.test(rounds) || !/^\d+$/.test(seed))
  throw new Error("Usage: npm run test:crash -- [ROUNDS] [SEED]");
await build();
console.log(`${rounds} rounds on each database, with seed ${seed}`);
Object.assign(process.env, { CRASH_ROUNDS: rounds, CRASH_SEED: seed });
runTool("vitest/vitest.mjs", ["run", "--project", "system", "test/system/crash"]);
