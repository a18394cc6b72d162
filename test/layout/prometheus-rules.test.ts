import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { findOnPath } from "@/scripts/support/system-packages.mjs";

/** Its package is large, so only `npm test -- --all` installs it. */
const promtool = findOnPath("promtool");

test.runIf(promtool || process.env.ALL_TESTS).each([
  ["check", "prometheus/alerts.yml"],
  ["test", "test/layout/prometheus-rules.yml"],
])("promtool %s rules passes", (verb, file) => {
  const { status, output } = spawnSync(promtool ?? "promtool", [verb, "rules", file]);
  expect(status, output?.join("")).toBe(0);
});
