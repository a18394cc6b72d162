import type { EdgeStatus } from "@/lib/protocol/rpc/cluster";
import { plural } from "@/lib/protocol/text/counts";
import { ApiClient } from "../api-client";
import type { CommandSpec } from "../invocation";
import { listing } from "../output";

export const regionCommands: CommandSpec[] = [
  {
    path: "regions list",
    aliases: ["ls"],
    summary: "List the edges, with their health and lag",
    examples: ["regions list"],
    async run(invocation) {
      const report = await new ApiClient(invocation).get<{
        sequence: number;
        edges: EdgeStatus[];
      }>("/api/selvedge/regions");
      const rows = report.edges.map(({ id, regions, health, applied, lag, url }) =>
        [regions.join(","), id, health, applied, lag, url].map((cell) => String(cell ?? "-")),
      );
      return {
        message: `${plural(rows.length, "edge")}. The latest change is ${report.sequence}.`,
        data: report,
        lines: listing(["Region", "Node", "Health", "Applied", "Lag", "Address"], rows),
      };
    },
  },
  {
    path: "regions remove-edge",
    summary: "Forget an edge that is gone, so that its region is no longer pending",
    operands: ["[node]"],
    examples: ["regions remove-edge edge_k3v9x0q2ab"],
    async run(invocation) {
      const node = await invocation.needOperand("<node>", "Which edge?", {
        next: invocation.suggest("regions list", "List the edges"),
      });
      await invocation.confirm(`Purges will count as complete without ${node}.`);
      const path = `/api/selvedge/cluster/nodes/${encodeURIComponent(node)}`;
      await new ApiClient(invocation).delete(path);
      return { message: `Removed ${node}.`, data: { node } };
    },
  },
];
