import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { findPromtool } from "@/scripts/support/system-packages.mjs";

/** `npm test` fetches it where there is `apt-get`, and `--all` fails without it. */
const promtool = findPromtool();

test.runIf(promtool || process.env.ALL_TESTS).each([
  ["check", "prometheus/alerts.yml"],
  ["test", "test/layout/prometheus-rules.yml"],
])("promtool %s rules passes", (verb, file) => {
  const { status, output } = spawnSync(promtool ?? "promtool", [verb, "rules", file]);
  expect(status, output?.join("")).toBe(0);
});
