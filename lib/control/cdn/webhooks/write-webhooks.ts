import { z } from "zod";
import { lockTeam, requireTeam, teamInput } from "@/lib/control/accounts/teams/access";
import { type AuditEntry, type AuditVerb, audit } from "@/lib/control/base/audit";
import type { Context } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import type {
  WebhookEndpoint,
  Webhook as WebhookRow,
} from "@/lib/control/base/db/generated/client";
import { expectedInput, requireUnchanged } from "@/lib/control/base/expected";
import { newId, newSecret } from "@/lib/control/base/ids";
import { emailAddress, httpUrl, parseInput } from "@/lib/control/base/parse-input";
import { NO_MAILER } from "@/lib/control/base/send-mail";
import { seal } from "@/lib/net/sealing";
import {
  ALERT_EVENTS,
  type Delivery,
  describeTarget,
  EVENT_NAMES,
  mailAddressOf,
  TEST_EVENT,
  type TeamWebhook,
} from "@/lib/protocol/api/webhooks";
import { fieldError, SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import { deliverNow } from "../deliveries/deliver";
import { queueFor } from "../deliveries/queue";
import { requireDiallable } from "../deployments/origin-url";
import {
  noSuchWebhook,
  readDeliveries,
  requireWebhook,
  toTeamWebhook,
  webhookInput,
} from "./read-webhooks";

const urlInput = z
  .string({ error: "Enter a URL." })
  .trim()
  .transform((text, check) => {
    const to = mailAddressOf(text);
    const parsed = to === undefined ? httpUrl.safeParse(text) : emailAddress.safeParse(to);
    if (parsed.success) return to === undefined ? parsed.data : `mailto:${parsed.data}`;
    check.addIssue(parsed.error.issues[0]?.message ?? "");
    return z.NEVER;
  })
  .describe("An http or https URL, or mailto: and an address");

const eventInput = z.enum(EVENT_NAMES, {
  error: ({ input }) =>
    typeof input === "string"
      ? `Selvedge has no event "${input.slice(0, 100)}". It has ${EVENT_NAMES.join(", ")}.`
      : "Name an event.",
});

const fields = z.object({
  url: urlInput,
  events: z
    .array(eventInput, "Choose at least one event.")
    .min(1, "Choose at least one event.")
    .transform((events) => EVENT_NAMES.filter((name) => events.includes(name))),
  projectIds: z
    .array(z.string())
    .max(LIMITS.webhookProjects)
    .optional()
    .describe("Ids or names. Without any, it gets the events of all projects"),
});
type Fields = z.output<typeof fields>;

async function checkTarget({ settings }: Context, url: string): Promise<void> {
  if (!mailAddressOf(url)) return requireDiallable(url, settings.dialPolicy, "url");
  if (!settings.mail) throw fieldError("conflict", "url", NO_MAILER);
}

function checkEvents({ url, events }: Pick<TeamWebhook, "url" | "events">): void {
  const other = mailAddressOf(url) && events.find((name) => !ALERT_EVENTS.includes(name));
  if (other) throw fieldError("bad_request", "events", `Only alerts go by mail, not ${other}.`);
}

/** The projects' ids. Those in `kept` may have been deleted since they were chosen. */
async function resolveProjects(
  tx: Transaction,
  teamId: string,
  named: Fields["projectIds"] = [],
  kept: string[] = [],
): Promise<string[]> {
  const projects = await tx.project.findMany({
    where: { teamId, OR: [{ id: { in: named } }, { name: { in: named } }] },
    select: { id: true, name: true },
  });
  const ids = named.map((one) => {
    const found = projects.find(({ id, name }) => one === id || one === name);
    if (found || kept.includes(one)) return found?.id ?? one;
    throw fieldError("bad_request", "projectIds", `There is no project "${one}" in this team.`);
  });
  return [...new Set(ids)].sort();
}

function auditWebhook(
  tx: Transaction,
  ctx: Context,
  { id, teamId, url }: WebhookEndpoint,
  verb: AuditVerb<"webhook">,
  more?: AuditEntry["details"],
): Promise<void> {
  const to = describeTarget(url);
  return audit(tx, ctx, { action: `webhook.${verb}`, teamId, details: { id, to, ...more } });
}

export const createWebhookInput = fields.extend(teamInput);

/** The secret is shown only here. */
export async function createWebhook(
  ctx: Context,
  raw: unknown,
): Promise<TeamWebhook & { secret: string }> {
  const { url, events, ...input } = parseInput(createWebhookInput, raw);
  const { id: teamId } = await requireTeam(ctx, input, "webhook:manage");
  checkEvents({ url, events });
  await checkTarget(ctx, url);
  const secret = newSecret();
  return ctx.db.$transaction(async (tx) => {
    await lockTeam(tx, teamId);
    if ((await tx.webhookEndpoint.count({ where: { teamId } })) >= LIMITS.webhooks) {
      const message = `A team may have ${LIMITS.webhooks} webhooks. Delete one first.`;
      throw new SelvedgeError("conflict", message);
    }
    const row = await tx.webhookEndpoint.create({
      data: {
        id: newId("hook"),
        teamId,
        url,
        events,
        projectIds: await resolveProjects(tx, teamId, input.projectIds),
        sealedSecret: seal(ctx.settings.sealingKey, secret),
      },
    });
    await auditWebhook(tx, ctx, row, "create", { events });
    return { ...toTeamWebhook(row), secret };
  });
}

export const seenWebhookInput = webhookInput.extend(expectedInput);

/** Runs `change` under the team's lock. The webhook's own row is not locked first, or an event would skip it. */
function changeWebhook<Result>(
  ctx: Context,
  { id, teamId }: WebhookEndpoint,
  expected: object | undefined,
  change: (tx: Transaction, row: WebhookEndpoint) => Promise<Result>,
): Promise<Result> {
  return ctx.db.$transaction(async (tx) => {
    await lockTeam(tx, teamId);
    const row = await tx.webhookEndpoint.findUnique({ where: { id } });
    if (!row) throw noSuchWebhook();
    requireUnchanged("this webhook", expected, toTeamWebhook(row));
    return change(tx, row);
  });
}

export const updateWebhookInput = seenWebhookInput.extend(fields.partial().shape);

/** Events that still wait go to the new URL. */
export async function updateWebhook(ctx: Context, raw: unknown): Promise<TeamWebhook> {
  const { url, events, ...input } = parseInput(updateWebhookInput, raw);
  const { endpoint } = await requireWebhook(ctx, input);
  if (url && !mailAddressOf(url) !== !mailAddressOf(endpoint.url))
    throw fieldError("bad_request", "url", "Mail cannot become a URL, or a URL mail. Add another.");
  if (events) checkEvents({ url: endpoint.url, events });
  if (url) await checkTarget(ctx, url);
  return changeWebhook(ctx, endpoint, input.expected, async (tx, { id, teamId, ...before }) => {
    const projectIds =
      input.projectIds && (await resolveProjects(tx, teamId, input.projectIds, before.projectIds));
    const row = await tx.webhookEndpoint.update({
      where: { id },
      data: { url, events, projectIds },
    });
    await auditWebhook(tx, ctx, row, "update", { events });
    return toTeamWebhook(row);
  });
}

/** The old secret stops at once, and events that still wait are signed with the new one. */
export async function rotateWebhookSecret(ctx: Context, raw: unknown): Promise<{ secret: string }> {
  const { endpoint } = await requireWebhook(ctx, parseInput(webhookInput, raw));
  if (mailAddressOf(endpoint.url))
    throw new SelvedgeError("bad_request", "Mail is not signed, so it has no secret.");
  const secret = newSecret();
  return changeWebhook(ctx, endpoint, undefined, async (tx, row) => {
    const data = { sealedSecret: seal(ctx.settings.sealingKey, secret) };
    await tx.webhookEndpoint.update({ where: { id: row.id }, data });
    await auditWebhook(tx, ctx, row, "rotate-secret");
    return { secret };
  });
}

/** Its waiting events and its deliveries go with it. */
export async function deleteWebhook(ctx: Context, raw: unknown): Promise<TeamWebhook> {
  const input = parseInput(seenWebhookInput, raw);
  const { endpoint } = await requireWebhook(ctx, input);
  return changeWebhook(ctx, endpoint, input.expected, async (tx, row) => {
    await tx.webhookEndpoint.delete({ where: { id: row.id } });
    await auditWebhook(tx, ctx, row, "delete");
    return toTeamWebhook(row);
  });
}

async function sendNow(ctx: Context, endpoint: WebhookEndpoint, event: WebhookRow) {
  await deliverNow(ctx, { ...event, endpoint });
  const { deliveries } = await readDeliveries(ctx, { endpointId: endpoint.id, id: event.id }, 1);
  if (!deliveries[0]) throw noSuchWebhook();
  return deliveries[0];
}

/** Makes one attempt with a test event, and gives what came of it. */
export async function testWebhook(ctx: Context, raw: unknown): Promise<Delivery> {
  const { team, endpoint } = await requireWebhook(ctx, parseInput(webhookInput, raw));
  const payload = { team: { id: team.id }, teamSlug: team.slug, user: { id: ctx.actor.userId } };
  const event = await changeWebhook(ctx, endpoint, undefined, async (tx, row) => {
    await auditWebhook(tx, ctx, row, "test");
    return queueFor(tx, ctx, { endpointId: row.id }, { type: TEST_EVENT, payload, retries: false });
  });
  return sendNow(ctx, endpoint, event);
}

export const resendDeliveryInput = webhookInput.extend({ delivery: z.string() });

/** Sends the same bytes again now. */
export async function resendDelivery(ctx: Context, raw: unknown): Promise<Delivery> {
  const input = parseInput(resendDeliveryInput, raw);
  const { endpoint } = await requireWebhook(ctx, input);
  const event = await ctx.db.webhook.findFirst({
    where: { id: input.delivery, endpointId: endpoint.id },
  });
  if (!event) throw new SelvedgeError("not_found", "The webhook has no such delivery.");
  await auditWebhook(ctx.db, ctx, endpoint, "resend", { type: event.type });
  return sendNow(ctx, endpoint, event);
}
