/** `npm run fuzz -- [scale] [seed] [part of a file's name]` runs the fuzz tests for longer than `npm test` does. */
import { randomInt } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { root, runTool } from "./support/run.mjs";

const [scale = "10", seed = `${randomInt(2 ** 31)}`, part = ""] = process.argv.slice(2);
if (!(Number(scale) >= 1) || !/^\d+$/.test(seed)) {
  console.error("Usage: npm run fuzz -- [scale] [seed] [part of a file's name]");
  process.exit(2);
}

const files = ["lib", "test/access", "test/edge"]
  .flatMap((folder) =>
    readdirSync(root + folder, { recursive: true, encoding: "utf8" }).map(
      (name) => `${folder}/${name}`,
    ),
  )
  .filter((file) => file.endsWith(".test.ts") && file.includes(part))
  .filter((file) => readFileSync(root + file, "utf8").includes('support/fuzz"'));
if (files.length === 0) {
  console.error(`No fuzz test has "${part}" in its name.`);
  process.exit(2);
}

console.log(`To repeat this run: npm run fuzz -- ${scale} ${seed} ${part}`);
runTool("vitest/vitest.mjs", ["run", "--testTimeout=0", ...files], {
  env: { ...process.env, FUZZ_SCALE: scale, FUZZ_SEED: seed },
});
