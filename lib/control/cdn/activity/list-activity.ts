import { z } from "zod";
import {
  requireAccount,
  requireProject,
  requireTeam,
  teamInput,
} from "@/lib/control/accounts/teams/access";
import type { Context } from "@/lib/control/base/context";
import type { Prisma } from "@/lib/control/base/db/generated/client";
import { csvText, exportFile } from "@/lib/control/base/export-file";
import { type Page, pageInput, queryInteger, toPage } from "@/lib/control/base/pagination";
import { parseInput } from "@/lib/control/base/parse-input";
import type { ActivityEvent } from "@/lib/protocol/api/activity";
import { isSelvedgeError } from "@/lib/protocol/errors";
import { maskAddresses } from "@/lib/protocol/firewall/mask";
import { EDITS_FIREWALL } from "../firewall/read-firewall";
import { summarize } from "./summarize";

const PAGE_SIZE = 50;
const OWN_EVENTS = 10;
const EXPORT_BATCH = 1000;

const time = queryInteger.max(253_402_300_799_999).optional();

/** Spread into a schema. An empty filter is no filter. */
const activityFilters = {
  ...teamInput,
  project: z.string().optional(),
  action: z.string().optional().describe("An action such as member.role, or a kind such as cache"),
  actor: z.string().optional().describe("A person's id or email address"),
  via: z.string().optional().describe("dashboard, api, cli or startup"),
  since: time.describe("Epoch milliseconds, included"),
  before: time.describe("Epoch milliseconds, left out"),
};

export const listActivityInput = z.object({ ...activityFilters, ...pageInput });

type Filters = z.output<z.ZodObject<typeof activityFilters>>;
type Where = Prisma.AuditEventWhereInput;

/** A deleted project's name outlives it in the event that deleted it. Newest first. */
async function deletedProjects({ db }: Context, where: Where) {
  const rows = await db.auditEvent.findMany({
    where: { ...where, action: "project.delete" },
    orderBy: { id: "desc" },
    take: EXPORT_BATCH,
  });
  return rows.map(({ projectId, details }) => ({
    id: String(projectId),
    name: String((details as ActivityEvent["details"]).name),
  }));
}

/** The team whose log is asked for, and the project that narrows it, which may have been deleted. */
async function requireScope(ctx: Context, { team, project }: Filters) {
  const wholeTeam = async () => (await requireTeam(ctx, { team }, "activity:read")).id;
  if (!project) return { teamId: await wholeTeam() };
  try {
    const found = await requireProject(ctx, { team, project }, "activity:read");
    return { teamId: found.team.id, projectId: found.id };
  } catch (error) {
    if (!isSelvedgeError(error) || error.code !== "not_found") throw error;
    const teamId = await wholeTeam();
    const deleted = (await deletedProjects(ctx, { teamId })).find(({ id, name }) =>
      [id, name].includes(project),
    );
    if (!deleted) throw error;
    return { teamId, projectId: deleted.id };
  }
}

/** Checks the caller's right to the log, and gives the query for what they ask of it. */
async function selectActivity(
  ctx: Context,
  { team, project, action, actor, via, since, before }: Filters,
): Promise<Where> {
  const scope = await requireScope(ctx, { team, project });
  const people = actor ? await ctx.db.user.findMany({ where: { email: actor.toLowerCase() } }) : [];
  return {
    ...scope,
    action: !action ? undefined : action.includes(".") ? action : { startsWith: `${action}.` },
    actorId: actor ? { in: [actor, ...people.map(({ id }) => id)] } : undefined,
    via: via || undefined,
    createdAt: {
      gte: since ? new Date(since) : undefined,
      lt: before ? new Date(before) : undefined,
    },
  };
}

async function readEvents(
  ctx: Context,
  where: Where,
  { limit, until }: { limit: number; until?: number },
): Promise<Page<ActivityEvent>> {
  const rows = await ctx.db.auditEvent.findMany({
    where: { ...where, id: { lte: until } },
    orderBy: { id: "desc" },
    take: limit + 1,
  });
  const ids = [...new Set(rows.flatMap(({ projectId }) => projectId ?? []))];
  const projects = await ctx.db.project.findMany({
    where: { id: { in: ids } },
    select: { id: true, name: true },
  });
  const deleted =
    projects.length < ids.length ? await deletedProjects(ctx, { projectId: { in: ids } }) : [];
  // Every role that reads the log may edit the firewall, but a token may be narrower.
  const granted = ctx.actor.narrowing?.permissions;
  const isMasked = granted && !EDITS_FIREWALL.some((need) => granted.includes(need));
  const events = rows.map((row): ActivityEvent => {
    const stored = row.details as ActivityEvent["details"];
    const details = isMasked && row.action.startsWith("firewall.") ? maskAddresses(stored) : stored;
    return {
      id: Number(row.id),
      action: row.action,
      summary: summarize(row.action, details),
      details,
      project: projects.find(({ id }) => id === row.projectId) ?? null,
      deletedProject: deleted.find(({ id }) => id === row.projectId) ?? null,
      actor: { id: row.actorId, name: row.actorName },
      via: row.via,
      tokenName: row.tokenName,
      address: row.address,
      createdAt: row.createdAt.getTime(),
    };
  });
  return toPage(events, limit, ({ id }) => id);
}

/** Newest first. */
export async function listActivity(ctx: Context, raw: unknown): Promise<Page<ActivityEvent>> {
  const { limit = PAGE_SIZE, until, ...filters } = parseInput(listActivityInput, raw);
  return readEvents(ctx, await selectActivity(ctx, filters), { limit, until });
}

/** The kinds of action, people and deleted projects that the log holds, to filter it by. */
export async function listActivityFacets(ctx: Context, raw: unknown) {
  const where = await selectActivity(ctx, parseInput(z.object(teamInput), raw));
  const groups = await ctx.db.auditEvent.groupBy({ by: ["action", "actorId"], where });
  const people = await ctx.db.user.findMany({
    where: { id: { in: [...new Set(groups.map(({ actorId }) => actorId))] } },
    select: { id: true, name: true },
    orderBy: { name: "asc" },
  });
  return {
    people,
    deletedProjects: await deletedProjects(ctx, where),
    kinds: [...new Set(groups.map(({ action }) => action.replace(/\..*/, "")))].sort(),
  };
}

/** The latest of what the caller has done to their own account and tokens, which is in no team's log. */
export async function listOwnActivity(ctx: Context): Promise<ActivityEvent[]> {
  requireAccount(ctx);
  const where = { teamId: null, actorId: ctx.actor.userId };
  return (await readEvents(ctx, where, { limit: OWN_EVENTS })).items;
}

export const exportActivityInput = z.object({
  ...activityFilters,
  format: z.enum(["csv", "jsonl"], { error: "Use csv or jsonl." }).default("csv"),
});

const COLUMNS: Record<string, (event: ActivityEvent) => string> = {
  time: ({ createdAt }) => csvText(new Date(createdAt).toISOString()),
  actor: ({ actor }) => csvText(actor.name),
  actorId: ({ actor }) => csvText(actor.id),
  action: ({ action }) => csvText(action),
  summary: ({ summary }) => csvText(summary),
  project: ({ project, deletedProject }) => csvText((project ?? deletedProject)?.name ?? ""),
  via: ({ via }) => csvText(via),
  token: ({ tokenName }) => csvText(tokenName ?? ""),
  address: ({ address }) => csvText(address ?? ""),
  details: ({ details }) => csvText(JSON.stringify(details)),
};

/** Every event that the filters match, newest first, read a batch at a time. */
export async function exportActivity(ctx: Context, raw: unknown) {
  const { format, ...filters } = parseInput(exportActivityInput, raw);
  const where = await selectActivity(ctx, filters);
  async function* batches() {
    let until: number | undefined;
    do {
      const { items, next } = await readEvents(ctx, where, { limit: EXPORT_BATCH, until });
      yield items;
      until = next ?? undefined;
    } while (until !== undefined);
  }
  return exportFile("activity", format, COLUMNS, batches());
}
