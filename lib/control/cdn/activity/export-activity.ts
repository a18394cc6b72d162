import { z } from "zod";
import type { Context } from "@/lib/control/base/context";
import { csvText, exportFile } from "@/lib/control/base/export-file";
import { parseInput } from "@/lib/control/base/parse-input";
import type { ActivityEvent } from "@/lib/protocol/api/activity";
import { activityFilters, readEvents, selectActivity } from "./list-activity";

const BATCH = 1000;

export const exportActivityInput = z.object({
  ...activityFilters,
  format: z.enum(["csv", "jsonl"], { error: "Use csv or jsonl." }).default("csv"),
});

const COLUMNS: Record<string, (event: ActivityEvent) => string> = {
  time: ({ createdAt }) => csvText(new Date(createdAt).toISOString()),
  actor: ({ actor }) => csvText(actor.name),
  actorId: ({ actor }) => csvText(actor.id),
  action: ({ action }) => csvText(action),
  summary: ({ summary }) => csvText(summary),
  project: ({ project }) => csvText(project?.name ?? ""),
  via: ({ via }) => csvText(via),
  token: ({ tokenName }) => csvText(tokenName ?? ""),
  address: ({ address }) => csvText(address ?? ""),
  details: ({ details }) => csvText(JSON.stringify(details)),
};

/** Every event that the filters match, newest first, read a batch at a time. */
export async function exportActivity(ctx: Context, raw: unknown) {
  const { format, ...filters } = parseInput(exportActivityInput, raw);
  const where = await selectActivity(ctx, filters);
  async function* batches() {
    let until: number | undefined;
    do {
      const { items, next } = await readEvents(ctx, where, { limit: BATCH, until });
      yield items;
      until = next ?? undefined;
    } while (until !== undefined);
  }
  return exportFile("activity", format, COLUMNS, batches());
}
