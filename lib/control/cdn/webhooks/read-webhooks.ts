import { z } from "zod";
import { requireProject, requireTeam, teamInput } from "@/lib/control/accounts/teams/access";
import type { Context } from "@/lib/control/base/context";
import type { WebhookEndpoint } from "@/lib/control/base/db/generated/client";
import { pageInput, queryInteger, toPage } from "@/lib/control/base/pagination";
import { parseInput } from "@/lib/control/base/parse-input";
import type {
  DeliveriesPage,
  ListedWebhook,
  TeamWebhook,
  WebhookEvent,
  WebhookList,
} from "@/lib/protocol/api/webhooks";
import { SelvedgeError } from "@/lib/protocol/errors";
import { maskBody } from "../deliveries/mask";
import { toDeliveryState } from "../deliveries/queue";
import { readClockOffsetMs } from "../edges/clock";

const ATTEMPTS_SHOWN = 10;

export function toTeamWebhook(row: WebhookEndpoint): TeamWebhook {
  return {
    id: row.id,
    ownerId: row.teamId,
    url: row.url,
    events: row.events as WebhookEvent[],
    projectIds: row.projectIds,
    createdAt: row.createdAt.getTime(),
    updatedAt: row.updatedAt.getTime(),
  };
}

export const webhookInput = z.object({ ...teamInput, id: z.string() });

export function noSuchWebhook(): SelvedgeError {
  return new SelvedgeError("not_found", "The team has no such webhook.");
}

/** Even reading takes the permission, since a URL may hold a receiver's token. */
export async function requireWebhook(ctx: Context, input: z.output<typeof webhookInput>) {
  const team = await requireTeam(ctx, input, "webhook:manage");
  const endpoint = await ctx.db.webhookEndpoint.findFirst({
    where: { id: input.id, teamId: team.id },
  });
  if (!endpoint) throw noSuchWebhook();
  return { team, endpoint };
}

export async function getWebhook(ctx: Context, raw: unknown): Promise<TeamWebhook> {
  return toTeamWebhook((await requireWebhook(ctx, parseInput(webhookInput, raw))).endpoint);
}

export const listWebhooksInput = z.object({
  ...teamInput,
  project: z.string().min(1).optional().describe("Only those that get this project's events"),
});

/** Oldest first. */
export async function listWebhooks(ctx: Context, raw: unknown): Promise<WebhookList> {
  const { project, ...input } = parseInput(listWebhooksInput, raw);
  const team = await requireTeam(ctx, input, "webhook:manage");
  const only = project && (await requireProject(ctx, { team: team.id, project }, "webhook:manage"));
  const { db } = ctx;
  const rows = await db.webhookEndpoint.findMany({
    where: { teamId: team.id },
    orderBy: { createdAt: "asc" },
  });
  const webhooks: ListedWebhook[] = [];
  for (const row of rows) {
    const { id: endpointId, projectIds } = row;
    if (only && projectIds.length > 0 && !projectIds.includes(only.id)) continue;
    const waiting = await db.webhook.count({ where: { endpointId, nextAttemptAt: { not: null } } });
    const latest = await db.webhook.findFirst({
      where: { endpointId, attempts: { gt: 0 } },
      omit: { body: true },
      orderBy: { serial: "desc" },
    });
    webhooks.push({ ...toTeamWebhook(row), waiting, latest: latest && toDeliveryState(latest) });
  }
  const projects = await db.project.findMany({
    where: { teamId: team.id },
    select: { id: true, name: true },
    orderBy: { name: "asc" },
  });
  return { webhooks, projects, sendsMail: Boolean(ctx.settings.mail) };
}

/** An endpoint's events with their attempts, newest first. */
export async function readDeliveries(
  ctx: Context,
  where: { endpointId: string; id?: string; serial?: { lte?: number } },
  limit: number,
): Promise<DeliveriesPage> {
  const rows = await ctx.db.webhook.findMany({
    where,
    include: {
      calls: { omit: { requestBody: true }, orderBy: { id: "desc" }, take: ATTEMPTS_SHOWN },
    },
    orderBy: { serial: "desc" },
    take: limit + 1,
  });
  const { items, next } = toPage(rows, limit, ({ serial }) => Number(serial));
  const deliveries = items.map((row) => ({
    ...toDeliveryState(row),
    body: maskBody(row.body),
    log: row.calls.map(({ id, status, problems, responseBody, durationMs, createdAt }) => ({
      id: Number(id),
      status,
      problem: problems[0] ?? null,
      responseBody,
      durationMs,
      createdAt: createdAt.getTime(),
    })),
  }));
  const clockOffsetMs = await readClockOffsetMs(ctx.db, ctx);
  return { deliveries, next, clockOffsetMs };
}

export const listDeliveriesInput = webhookInput.extend({
  ...pageInput,
  limit: queryInteger.min(1).max(100).optional(),
});

export async function listDeliveries(ctx: Context, raw: unknown) {
  const { limit = 25, until, ...input } = parseInput(listDeliveriesInput, raw);
  const { endpoint } = await requireWebhook(ctx, input);
  return readDeliveries(ctx, { endpointId: endpoint.id, serial: { lte: until } }, limit);
}
