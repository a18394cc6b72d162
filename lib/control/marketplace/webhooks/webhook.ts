import type { Webhook as WebhookRow } from "@/lib/control/base/db/generated/client";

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
