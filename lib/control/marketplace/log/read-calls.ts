import { z } from "zod";
import type { Context } from "@/lib/control/base/context";
import type { Webhook as WebhookRow } from "@/lib/control/base/db/generated/client";
import { type Page, pageInput, toPage } from "@/lib/control/base/pagination";
import { parseInput } from "@/lib/control/base/parse-input";
import { toDeliveryState } from "@/lib/control/cdn/deliveries/queue";
import type { CallRecord } from "@/lib/control/cdn/deliveries/record-call";
import type { DeliveryState } from "@/lib/protocol/api/webhooks";
import { integrationInput, requireOwnIntegration } from "../model/integration";

export interface Webhook extends DeliveryState {
  installationId: string;
}

export function toWebhook(row: WebhookRow): Webhook {
  return { ...toDeliveryState(row), installationId: row.installationId ?? "" };
}

export interface LoggedCall extends Omit<CallRecord, "webhookId"> {
  id: number;
  integrationId: string;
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
    integrationId: integration.id,
    requestHeaders: row.requestHeaders as Record<string, string>,
    createdAt: row.createdAt.getTime(),
    webhook: row.webhook && toWebhook(row.webhook),
  }));
  return toPage(calls, limit, ({ id }) => id);
}
