import { z } from "zod";
import type { Actor, Context } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import type { Team as TeamRow } from "@/lib/control/base/db/generated/client";
import { SelvedgeError } from "@/lib/protocol/errors";
import { PERMISSIONS, type Permission, type Role, refusal } from "./permissions";

/** Spread into an operation's schema: a team's id or slug. Without it, the caller's first team. */
export const teamInput = { team: z.string().min(1).optional() };

/** A team as one of its members sees it. */
export interface Team {
  id: string;
  slug: string;
  name: string;
  creatorId: string;
  role: Role;
  createdAt: number;
  updatedAt: number;
}

/** Access can be checked inside a transaction too. */
type Caller = { db: Transaction; actor: Actor };

/** The caller's teams that their token reaches, in the order in which they joined. */
export async function callerTeams({ db, actor }: Caller, idOrSlug?: string): Promise<Team[]> {
  const only = actor.narrowing?.project?.teamId ?? null;
  const named = idOrSlug || null;
  // Every operation begins here, and Prisma would make two queries of it.
  const teams = await db.$queryRaw<(TeamRow & { role: Role })[]>`
    SELECT team.*, member.role::text FROM "Member" member JOIN "Team" team ON team.id = member."teamId"
    WHERE member."userId" = ${actor.userId} AND team.id = coalesce(${only}::text, team.id)
      AND coalesce(${named}::text, team.id) IN (team.id, team.slug)
    ORDER BY member."createdAt", team.id`;
  return teams.map((team) => ({
    ...team,
    createdAt: team.createdAt.getTime(),
    updatedAt: team.updatedAt.getTime(),
  }));
}

/**
 * Asked for in place of a permission, to find a team or a project by name. Clients do that before anything
 * else, so every member may, with however narrow a token.
 */
export const LOOK_UP = "look-up";
export type Need = Permission | typeof LOOK_UP;

/** Why the caller's role or their token does not allow something, or nothing if both do. */
export function callerRefusal(
  { narrowing }: Actor,
  { role }: Team,
  need: Need,
): string | undefined {
  if (need === LOOK_UP) return undefined;
  const isWithheld = narrowing?.permissions?.includes(need) === false;
  return (
    refusal(role, need) ??
    (isWithheld ? `This token may not ${PERMISSIONS[need].action}. That takes ${need}.` : undefined)
  );
}

function outsideTokenProject({ name }: { name: string }): SelvedgeError {
  return new SelvedgeError("forbidden", `This token reaches only the project "${name}".`);
}

/** Finds the team and checks the permission. Whether the token is narrowed to a project is for its caller to check. */
async function requireMembership(ctx: Caller, input: { team?: string }, need: Need): Promise<Team> {
  const [team] = await callerTeams(ctx, input.team);
  if (!team) {
    const only = ctx.actor.narrowing?.project;
    if (only && input.team) throw outsideTokenProject(only);
    if (!input.team) throw new SelvedgeError("forbidden", "You are not a member of any team.");
    const exists = await ctx.db.team.count({
      where: { OR: [{ id: input.team }, { slug: input.team }] },
    });
    throw exists
      ? new SelvedgeError("forbidden", `You are not a member of the team "${input.team}".`)
      : new SelvedgeError("not_found", `There is no team "${input.team}".`);
  }
  const reason = callerRefusal(ctx.actor, team, need);
  if (reason) throw new SelvedgeError("forbidden", reason);
  return team;
}

/** Finds the team, and checks that the caller's role and token have the permission across all of it. */
export async function requireTeam(
  ctx: Caller,
  input: { team?: string },
  need: Need,
): Promise<Team> {
  const only = ctx.actor.narrowing?.project;
  if (only && need !== LOOK_UP) throw outsideTokenProject(only);
  return requireMembership(ctx, input, need);
}

/** The oldest team, which operates the installation. Being an owner is not enough, since anyone can create a team. */
export async function firstTeamId(tx: Transaction): Promise<string | undefined> {
  return (await tx.team.findFirst({ orderBy: { createdAt: "asc" }, select: { id: true } }))?.id;
}

/** For what belongs to the person and not to a team, such as their tokens. It refuses a narrowed token. */
export function requireAccount({ actor }: Caller): void {
  if (actor.narrowing)
    throw new SelvedgeError(
      "forbidden",
      "This token is narrowed, so it cannot act on your account, your tokens or your memberships.",
    );
}

/**
 * Serialises changes to a team's members and invitations until the transaction ends. Rows that only
 * refer to the team, such as its activity, do not wait for this lock.
 */
export async function lockTeam(tx: Transaction, teamId: string): Promise<void> {
  const rows = await tx.$queryRaw<
    unknown[]
  >`SELECT 1 FROM "Team" WHERE id = ${teamId} FOR NO KEY UPDATE`;
  if (rows.length === 0) throw new SelvedgeError("not_found", "The team has been deleted.");
}

/** Locks all of a team's projects. They come before the team, as a change to one takes its lock before it writes a row that refers to the team. */
export async function lockProjects(tx: Transaction, ctx: Context, teamId: string): Promise<void> {
  await ctx.subscriber.lockBeforeTeam(tx, teamId);
  await tx.$queryRaw`SELECT 1 FROM "Project" WHERE "teamId" = ${teamId} ORDER BY id FOR UPDATE`;
}

/** Spread into an operation's schema: a project's id or name, and optionally its team. */
export const projectInput = {
  ...teamInput,
  project: z.string({ error: "Name a project." }).min(1, "Name a project."),
};

/** For an operation that takes nothing but the project. */
export const projectScopeInput = z.object(projectInput);

export interface ProjectAccess {
  id: string;
  name: string;
  team: Team;
}

export function noSuchProject(idOrName: string): SelvedgeError {
  return new SelvedgeError("not_found", `There is no project "${idOrName}" in this team.`);
}

/** Finds the project and checks that the caller's role in its team, and their token, have the permission. */
export async function requireProject(
  ctx: Context,
  input: { team?: string; project: string },
  need: Need,
): Promise<ProjectAccess> {
  // An id is enough by itself, whichever of the caller's teams the project is in.
  const byId = input.team
    ? null
    : await ctx.db.project.findUnique({ where: { id: input.project } });
  const team = await requireMembership(ctx, { team: input.team ?? byId?.teamId }, need);
  const project =
    byId ??
    (await ctx.db.project.findFirst({
      where: { teamId: team.id, OR: [{ id: input.project }, { name: input.project }] },
    }));
  const only = ctx.actor.narrowing?.project;
  if (only && only.id !== project?.id) throw outsideTokenProject(only);
  if (!project) throw noSuchProject(input.project);
  return { id: project.id, name: project.name, team };
}

/** Serialises changes to one project until the transaction ends. Take it before appending to the change log. */
export async function lockProject(
  tx: Transaction,
  { id, name }: { id: string; name: string },
): Promise<void> {
  const rows = await tx.$queryRaw<unknown[]>`SELECT 1 FROM "Project" WHERE id = ${id} FOR UPDATE`;
  if (rows.length === 0) throw noSuchProject(name);
}
