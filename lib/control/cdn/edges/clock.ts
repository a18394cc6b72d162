import { z } from "zod";
import { requireTeam, teamInput } from "@/lib/control/accounts/teams/access";
import { COUNTER, commitChanges, type Live } from "@/lib/control/base/changes/commit-changes";
import type { Context, Services } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import { parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";

const TEN_YEARS_MS = 10 * 365 * 86_400_000;

export const advanceClockInput = z.object({
  ...teamInput,
  milliseconds: z.int().positive().max(TEN_YEARS_MS),
});

/** How far the test clock is ahead of real time. */
export async function readClockOffsetMs(tx: Transaction, { settings }: Services): Promise<number> {
  if (!settings.testClock) return 0;
  const { clockOffsetMs } = await tx.changeCounter.findUniqueOrThrow({ where: COUNTER });
  return Number(clockOffsetMs);
}

/** The time by which the edges age their entries. */
export async function clockNowMs(tx: Transaction, services: Services): Promise<number> {
  const offsetMs = await readClockOffsetMs(tx, services);
  return Date.now() + offsetMs;
}

export async function advanceClock(
  ctx: Context,
  raw: unknown,
): Promise<Live<{ now: number; offsetMs: number }>> {
  const input = parseInput(advanceClockInput, raw);
  await requireTeam(ctx, input, "clock:advance");
  if (!ctx.settings.testClock) {
    throw new SelvedgeError(
      "bad_request",
      "The clock moves only on a server started with --test-clock.",
    );
  }
  // What is wrong both before and after has lasted for the whole step.
  await ctx.checkAlerts?.();
  const live = await commitChanges(ctx, async (tx, append) => {
    const counter = await tx.changeCounter.update({
      where: COUNTER,
      data: { clockOffsetMs: { increment: input.milliseconds } },
    });
    const offsetMs = Number(counter.clockOffsetMs);
    await append({ kind: "clock", offsetMs });
    return { now: Date.now() + offsetMs, offsetMs };
  });
  await ctx.checkAlerts?.();
  return live;
}
