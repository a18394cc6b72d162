import { z } from "zod";
import type { Context } from "@/lib/control/base/context";
import { csvText } from "@/lib/control/base/csv-text";
import { parseInput } from "@/lib/control/base/parse-input";
import type { ActivityEvent } from "@/lib/protocol/api/activity";
import { activityFilters, readEvents, selectActivity } from "./list-activity";

const BATCH = 1000;

export const exportActivityInput = z.object({
  ...activityFilters,
  format: z.enum(["csv", "jsonl"], { error: "Use csv or jsonl." }).default("csv"),
});

const COLUMNS: Record<string, (event: ActivityEvent) => string | null | undefined> = {
  time: ({ createdAt }) => new Date(createdAt).toISOString(),
  actor: ({ actor }) => actor.name,
  actorId: ({ actor }) => actor.id,
  action: ({ action }) => action,
  summary: ({ summary }) => summary,
  project: ({ project }) => project?.name,
  via: ({ via }) => via,
  token: ({ tokenName }) => tokenName,
  address: ({ address }) => address,
  details: ({ details }) => JSON.stringify(details),
};

const LAYOUTS = {
  csv: {
    contentType: "text/csv; charset=utf-8",
    // Excel reads UTF-8 only behind a byte order mark.
    start: `\ufeff${Object.keys(COLUMNS).join()}\r\n`,
    row: (event: ActivityEvent) =>
      `${Object.values(COLUMNS)
        .map((read) => csvText(read(event) ?? ""))
        .join()}\r\n`,
  },
  jsonl: {
    contentType: "application/jsonl",
    start: "",
    row: (event: ActivityEvent) => `${JSON.stringify(event)}\n`,
  },
};

/** Every event that the filters match, newest first, read a batch at a time. */
export async function exportActivity(ctx: Context, raw: unknown) {
  const { format, ...filters } = parseInput(exportActivityInput, raw);
  const where = await selectActivity(ctx, filters);
  const { contentType, start, row } = LAYOUTS[format];
  async function* text() {
    yield start;
    let until: number | undefined;
    do {
      const { items, next } = await readEvents(ctx, where, { limit: BATCH, until });
      yield items.map(row).join("");
      until = next ?? undefined;
    } while (until !== undefined);
  }
  return { fileName: `activity.${format}`, contentType, text: text() };
}
