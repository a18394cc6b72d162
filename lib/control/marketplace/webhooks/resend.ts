import { z } from "zod";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { deliverNow } from "@/lib/control/cdn/deliveries/deliver";
import { SelvedgeError } from "@/lib/protocol/errors";
import { toWebhook, type Webhook } from "../log/read-calls";
import { integrationInput, requireOwnIntegration } from "../model/integration";

export const resendWebhookInput = z.object({ ...integrationInput, webhook: z.string() });

/** Sends the same bytes again now. The attempt is in the call log by the time this returns. */
export async function resendWebhook(ctx: Context, raw: unknown): Promise<Webhook> {
  const input = parseInput(resendWebhookInput, raw);
  const integration = await requireOwnIntegration(ctx, input);
  const webhook = await ctx.db.webhook.findFirst({
    where: { id: input.webhook, integrationId: integration.id },
  });
  if (!webhook) throw new SelvedgeError("not_found", "The integration has no such webhook.");
  return toWebhook(await deliverNow(ctx, { ...webhook, integration }));
}
