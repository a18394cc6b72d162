import { Registry } from "prom-client";
import { expect, test } from "vitest";
import { Tally } from "@/lib/protocol/traffic/tally";
import { LABELLED_PROJECTS, trafficMetrics } from "./traffic-metrics";

test("any number of projects makes a bounded number of series, and loses no request", async () => {
  const registry = new Registry();
  const count = trafficMetrics(registry);
  const tally = new Tally();
  const hit = { path: "/", result: "HIT", reason: "fresh", status: 200, bytes: 1 };
  tally.count({ ...hit, firstByteMs: 1.5, matchedRules: [] }, 0);
  tally.count({ ...hit, firewall: [{ id: "ip_1", action: "deny" }] }, 0, 3);
  const slice = { team: "main", environment: "production", region: "iad1" };
  for (let index = 0; index < 500; index++)
    count({ ...slice, project: `p${index}`, counts: tally.toCounts() });

  const { values } = await registry.getSingleMetric("selvedge_requests_total").get();
  expect(values).toHaveLength(LABELLED_PROJECTS + 1);
  expect(values.at(-1)).toMatchObject({ labels: { project: "(other)" }, value: 400 });
  expect((await registry.metrics()).split("\n")).toEqual(
    expect.arrayContaining([
      'selvedge_firewall_actions_total{team="main",project="p0",environment="production",region="iad1",action="deny"} 3',
      "# TYPE selvedge_first_byte_seconds histogram",
      'selvedge_first_byte_seconds_bucket{region="iad1",le="0.001"} 0',
      'selvedge_first_byte_seconds_bucket{region="iad1",le="0.002"} 500',
      'selvedge_first_byte_seconds_bucket{region="iad1",le="+Inf"} 500',
      'selvedge_first_byte_seconds_count{region="iad1"} 500',
    ]),
  );
});
