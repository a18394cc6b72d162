import { Gauge, type Registry } from "prom-client";
import type { Services } from "@/lib/control/base/context";
import { readDisks } from "@/lib/control/cdn/alerts/node-conditions";
import { nodeHealth } from "@/lib/protocol/rpc/cluster";
import type { EdgeStatusReport } from "@/lib/protocol/rpc/edge-queries";

/** Whether each edge is reporting, and the room on each node's disk. `statuses` are newer than what is stored. */
export async function nodeMetrics(
  registry: Registry,
  services: Services,
  statuses: EdgeStatusReport[],
): Promise<void> {
  const gauge = (name: string, help: string, labelNames: string[]) =>
    new Gauge({ name: `selvedge_${name}`, help, labelNames, registers: [registry] });
  const up = gauge("edge_up", "1 if the edge has reported in the last 10 seconds", [
    "node",
    "machine",
  ]);
  for (const { id, name, heardAtMs } of services.edges.list())
    up.set({ node: id, machine: name }, Number(nodeHealth(Date.now() - heardAtMs, 0) !== "down"));

  const place = ["machine", "folder"];
  const free = gauge(
    "data_disk_free_bytes",
    "Room on the disk that holds a node's data folder",
    place,
  );
  const size = gauge("data_disk_size_bytes", "The size of that disk", place);
  // A full disk may be why the database is down.
  const stored = await readDisks(services).catch(() => []);
  const disks = [...stored, ...statuses.flatMap(({ dataDisk }) => dataDisk ?? [])];
  for (const { machine, folder, freeBytes, sizeBytes } of disks) {
    free.set({ machine, folder }, freeBytes);
    size.set({ machine, folder }, sizeBytes);
  }
}
