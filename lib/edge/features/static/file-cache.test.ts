import pino from "pino";
import { expect, test } from "vitest";
import { EDGE_OPTIONS } from "@/test/support/site";
import { BodyMemory } from "../../budgets/body-memory";
import { DiskTier } from "../../cache/disk/disk-tier";
import { Region } from "../../cache/region";
import { compressedFile } from "./file-cache";

test("a file is compressed once, however many requests and regions want it", async () => {
  const bodies = new BodyMemory(1 << 20);
  const disk = new DiskTier(EDGE_OPTIONS, "first", pino());
  const regions = new Map(
    ["iad1", "fra1"].map((name) => [name, new Region(name, 1 << 20, bodies, disk)]),
  );
  const state = { regions, sequence: 0, nowMs: () => 0 };
  const body = Buffer.from("text ".repeat(500));
  const ask = (name) =>
    compressedFile(
      { bodies },
      { state, region: regions.get(name), site: { project: { id: "prj_1" } } },
      { hash: "a" },
      body,
      "br",
    );
  const results = [
    ...(await Promise.all([ask("iad1"), ask("iad1")])),
    await ask("iad1"),
    await ask("fra1"),
  ];
  expect(new Set(results).size).toBe(1);
  expect(regions.get("fra1").store.usedBytes).toBeGreaterThan(results[0].length);
});
