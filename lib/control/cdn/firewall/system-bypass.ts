/** Vercel's system bypass exempts from its automatic mitigations. Selvedge has none, and exempts from rate limits. */

import { z } from "zod";
import {
  type ProjectAccess,
  projectInput,
  requireProject,
} from "@/lib/control/accounts/teams/access";
import { auditProject } from "@/lib/control/base/audit";
import type { Live } from "@/lib/control/base/changes/commit-changes";
import type { Context } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import type { FirewallBypass } from "@/lib/control/base/db/generated/client";
import { newId } from "@/lib/control/base/ids";
import { parseInput } from "@/lib/control/base/parse-input";
import { fieldError, SelvedgeError } from "@/lib/protocol/errors";
import { hostnameSchema, rangeSchema } from "@/lib/protocol/firewall/config";
import { rangeKey } from "@/lib/protocol/firewall/ranges";
import { UNSUPPORTED } from "@/lib/protocol/firewall/unsupported";
import { ALL_HOSTS } from "@/lib/protocol/firewall/values";
import type { Bypass } from "@/lib/protocol/firewall/views";
import { LIMITS } from "@/lib/protocol/limits";
import { clockNowMs } from "../edges/clock";
import { commitFirewall } from "./commit-firewall";
import { forCaller } from "./read-firewall";

const TEN_YEARS_MS = 10 * 365 * 86_400_000;

function toView({ team }: ProjectAccess, row: FirewallBypass): Bypass {
  const time = row.createdAt.toISOString();
  return {
    Id: row.id,
    OwnerId: team.id,
    ProjectId: row.projectId,
    Ip: row.ip,
    Domain: row.hostname,
    IsProjectRule: row.hostname === ALL_HOSTS,
    Action: "bypass",
    Note: row.note,
    CreatedAt: time,
    UpdatedAt: time,
    UpdatedAtHour: time.slice(0, 13),
    ExpiresAt: row.expiresAt && Math.ceil(row.expiresAt.getTime() / 1000),
  };
}

async function currentBypasses(tx: Transaction, ctx: Context, projectId: string) {
  const now = new Date(await clockNowMs(tx, ctx));
  return tx.firewallBypass.findMany({
    where: { projectId, OR: [{ expiresAt: null }, { expiresAt: { gt: now } }] },
    orderBy: [{ createdAt: "asc" }, { id: "asc" }],
  });
}

export const listBypassesInput = z.object({
  ...projectInput,
  sourceIp: z.string().optional(),
  domain: z.string().optional(),
  projectScope: z.stringbool().optional(),
  limit: z.coerce.number().int().min(1).max(256).optional(),
  offset: z.string().optional().describe("The id after which to begin"),
});

export async function listBypasses(ctx: Context, raw: unknown) {
  const { sourceIp, domain, projectScope, limit, offset, ...input } = parseInput(
    listBypassesInput,
    raw,
  );
  const project = await requireProject(ctx, input, "team:read");
  const rows = await currentBypasses(ctx.db, ctx, project.id);
  const all = forCaller(
    ctx,
    project,
    rows.map((row) => toView(project, row)),
  );
  const found = all
    .slice(all.findIndex(({ Id }) => Id === offset) + 1)
    .filter(({ Ip, Domain }) => (sourceIp ?? Ip) === Ip && (domain ?? Domain) === Domain)
    .filter(({ IsProjectRule }) => IsProjectRule || !projectScope);
  const result = found.slice(0, limit);
  const last = result.length < found.length ? result.at(-1) : undefined;
  return { result, pagination: last && { Id: last.Id, OwnerId: last.OwnerId } };
}

export const removeBypassInput = z.object({
  ...projectInput,
  allSources: z.boolean().optional(),
  sourceIp: rangeSchema.optional(),
  domain: hostnameSchema.optional(),
  projectScope: z.boolean().optional(),
});

export const addBypassInput = removeBypassInput.extend({
  allSources: z.literal(false, UNSUPPORTED.allSources).optional(),
  sourceIp: rangeSchema.refine((range) => !/\/0+$/.test(range), UNSUPPORTED.allSources),
  note: z.string().max(500).default(""),
  ttl: z.int().min(1).max(TEN_YEARS_MS).optional().describe("Milliseconds until it ends"),
});

function hostnameOf({ domain, projectScope }: z.output<typeof removeBypassInput>): string {
  if (domain && projectScope)
    throw fieldError("bad_request", "domain", "Give domain or projectScope, not both.");
  if (!domain && projectScope === false)
    throw fieldError("bad_request", "domain", "Give a domain, or set projectScope.");
  return domain ?? ALL_HOSTS;
}

/** It is live at once, and replaces any for the same range and host. */
export async function addBypass(
  ctx: Context,
  raw: unknown,
): Promise<Live<{ ok: true; result: Bypass[] }>> {
  const { note, ttl, ...input } = parseInput(addBypassInput, raw);
  const entry = { ip: input.sourceIp, hostname: hostnameOf(input) };
  const project = await requireProject(ctx, input, "firewall:publish");
  const projectId = project.id;
  return commitFirewall(ctx, project, "edges", async ({ tx }) => {
    const kept = (await currentBypasses(tx, ctx, projectId)).filter(
      (one) => rangeKey(one) !== rangeKey(entry),
    );
    if (kept.length >= LIMITS.firewallBypasses)
      throw new SelvedgeError(
        "bad_request",
        `A project has at most ${LIMITS.firewallBypasses} system bypasses.`,
      );
    await tx.firewallBypass.deleteMany({
      where: { projectId, id: { notIn: kept.map(({ id }) => id) } },
    });
    const expiresAt = ttl ? new Date((await clockNowMs(tx, ctx)) + ttl) : null;
    const row = await tx.firewallBypass.create({
      data: { id: newId("byp"), projectId, ...entry, note, expiresAt },
    });
    await auditProject(tx, ctx, project, "firewall.add-bypass", { ...entry, note });
    return { ok: true, result: [toView(project, row)] };
  });
}

export async function removeBypass(ctx: Context, raw: unknown): Promise<Live<{ ok: true }>> {
  const input = parseInput(removeBypassInput, raw);
  const [ip, hostname] = [input.sourceIp, hostnameOf(input)];
  if (!ip && !input.allSources)
    throw fieldError("bad_request", "sourceIp", "Name an address or a range.");
  const project = await requireProject(ctx, input, "firewall:publish");
  // Nothing can be paused, so there is nothing to resume.
  if (!ip) return { value: { ok: true }, pending: [] };
  return commitFirewall(ctx, project, "edges", async ({ tx }) => {
    const rows = await currentBypasses(tx, ctx, project.id);
    const row = rows.find((one) => rangeKey(one) === rangeKey({ ip, hostname }));
    if (!row) {
      const where = hostname === ALL_HOSTS ? "all domains" : hostname;
      throw new SelvedgeError("not_found", `There is no system bypass for ${ip} on ${where}.`);
    }
    await tx.firewallBypass.delete({ where: { id: row.id } });
    await auditProject(tx, ctx, project, "firewall.remove-bypass", { ip: row.ip, hostname });
    return { ok: true };
  });
}
