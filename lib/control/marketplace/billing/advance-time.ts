import { COUNTER } from "@/lib/control/base/changes/commit-changes";
import type { Context, Services } from "@/lib/control/base/context";
import { advanceClock } from "@/lib/control/cdn/edges/clock";
import { advanceDueInvoice } from "./advance-invoice";
import { finalizeDueInstallation } from "./finalize";

/** Moves the test clock, and answers once invoices and uninstalls have caught up. Their webhooks are sent later. */
export async function advanceTime(ctx: Context, raw: unknown): ReturnType<typeof advanceClock> {
  const live = await advanceClock(ctx, raw);
  const passed = { lte: new Date(live.value.now) };
  const select = { id: true };
  const invoices = await ctx.db.invoice.findMany({
    where: { dueAt: passed },
    select,
    orderBy: { dueAt: "asc" },
  });
  for (const { id } of invoices) await advanceDueInvoice(ctx, id);
  const ending = await ctx.db.installation.findMany({ where: { finalizeAt: passed }, select });
  for (const { id } of ending) await finalizeDueInstallation(ctx, id);
  return live;
}

/** Billing time, for a provider that wants to follow the test clock. */
export async function readClock({
  db,
  settings,
}: Services): Promise<{ now: number; offsetMs: number }> {
  const counter = settings.testClock ? await db.changeCounter.findUnique({ where: COUNTER }) : null;
  const offsetMs = Number(counter?.clockOffsetMs ?? 0);
  return { now: Date.now() + offsetMs, offsetMs };
}
