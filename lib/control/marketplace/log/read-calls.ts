import { z } from "zod";
import type { Context } from "@/lib/control/base/context";
import type { Webhook as WebhookRow } from "@/lib/control/base/db/generated/client";
import { type Page, pageInput, toPage } from "@/lib/control/base/pagination";
import { parseInput } from "@/lib/control/base/parse-input";
import { integrationInput, requireOwnIntegration } from "../model/integration";
import type { CallRecord } from "./record-call";

export interface Webhook {
  id: string;
  type: string;
  installationId: string;
  state: "pending" | "delivered" | "dropped";
  attempts: number;
  /** In billing time. */
  nextAttemptAt: number | null;
  createdAt: number;
}

export function toWebhook(row: WebhookRow): Webhook {
  const ended = row.delivered ? "delivered" : "dropped";
  return {
    id: row.id,
    type: row.type,
    installationId: row.installationId,
    state: row.nextAttemptAt ? "pending" : ended,
    attempts: row.attempts,
    nextAttemptAt: row.nextAttemptAt?.getTime() ?? null,
    createdAt: row.createdAt.getTime(),
  };
}

export interface LoggedCall extends Omit<CallRecord, "webhookId"> {
  id: number;
  createdAt: number;
  /** The delivery that this was an attempt at, as it now stands. */
  webhook: Webhook | null;
}

export const listCallsInput = z.object({
  ...integrationInput,
  ...pageInput,
  direction: z.enum(["outbound", "inbound", "webhook"]).optional(),
  installation: z.string().optional(),
  failed: z.union([z.boolean(), z.stringbool()]).default(false),
});

/** Newest first. */
export async function listCalls(ctx: Context, raw: unknown): Promise<Page<LoggedCall>> {
  const { limit = 50, until, direction, ...input } = parseInput(listCallsInput, raw);
  const integration = await requireOwnIntegration(ctx, input);
  const rows = await ctx.db.loggedCall.findMany({
    where: {
      integrationId: integration.id,
      installationId: input.installation,
      direction,
      ok: input.failed ? false : undefined,
      id: { lte: until },
    },
    include: { webhook: true },
    omit: { webhookId: true },
    orderBy: { id: "desc" },
    take: limit + 1,
  });
  const calls = rows.map((row) => ({
    ...row,
    id: Number(row.id),
    requestHeaders: row.requestHeaders as Record<string, string>,
    createdAt: row.createdAt.getTime(),
    webhook: row.webhook && toWebhook(row.webhook),
  }));
  return toPage(calls, limit, ({ id }) => id);
}
