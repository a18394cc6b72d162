import { z } from "zod";
import type { Edges } from "@/lib/control/base/context";
import type { Purge } from "@/lib/control/base/db/generated/client";
import type { PurgeReceipt, RegionReceipt } from "@/lib/protocol/api/receipts";

const acknowledgementsSchema = z.array(
  z.object({ region: z.string(), durationMs: z.number().nullable() }),
);

export function toReceipt(edges: Edges, row: Purge): PurgeReceipt {
  const { id, mode, selector, values, layers, environment, deadlineSeconds } = row;
  const sequence = Number(row.sequence);
  const regions = acknowledgementsSchema
    .parse(row.acknowledgements)
    .map(({ region, durationMs }): RegionReceipt => {
      if (durationMs !== null) return { region, durationMs, status: "acknowledged" };
      return {
        region,
        durationMs,
        status: edges.hasApplied(region, sequence) ? "late" : "pending",
      };
    });
  return {
    id,
    sequence,
    ...({ mode, selector, layers } as Pick<PurgeReceipt, "mode" | "selector" | "layers">),
    values,
    environment,
    deadlineSeconds,
    actor: { name: row.actorName, via: row.via, tokenName: row.tokenName },
    regions,
    createdAt: row.createdAt.getTime(),
  };
}
