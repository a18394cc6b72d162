import { Registry } from "prom-client";
import { expect, onTestFinished, test, vi } from "vitest";
import { newDatabase, startControlPlane } from "@/test/support/control-plane";
import { originMetrics } from "./origin-metrics";

test("an origin that nothing probes is down only while requests go on failing", async () => {
  const database = await (await newDatabase())();
  onTestFinished(database.close);
  const { ctx, origin, get } = await startControlPlane({ database });
  const values = async () => {
    const registry = new Registry();
    await originMetrics(registry, ctx);
    return (await registry.getMetricsAsJSON())[0].values.map(({ value }) => value);
  };
  await origin.stop();
  await get("/");
  expect(await values()).toEqual([]);
  for (let count = 0; count < 9; count++) await get("/");
  expect(await values()).toEqual([0]);
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 30_000 });
  onTestFinished(() => void vi.useRealTimers());
  expect(await values()).toEqual([]);
});
