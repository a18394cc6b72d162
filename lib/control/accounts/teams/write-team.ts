import { z } from "zod";
import { audit } from "@/lib/control/base/audit";
import { commitChanges, type Live } from "@/lib/control/base/changes/commit-changes";
import { retireProjects } from "@/lib/control/base/changes/retired-hostnames";
import type { Context } from "@/lib/control/base/context";
import { isUniqueViolation, type Transaction } from "@/lib/control/base/db/client";
import { expectedInput, requireUnchanged } from "@/lib/control/base/expected";
import { newId } from "@/lib/control/base/ids";
import { displayName, parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import {
  LOOK_UP,
  lockProjects,
  lockTeam,
  requireAccount,
  requireTeam,
  type Team,
  teamInput,
} from "./access";

const name = displayName("a name for the team");
const slug = z
  .string({ error: "Enter a slug." })
  .regex(
    /^[a-z][a-z0-9_-]*$/,
    "Start with a letter, and use only lower-case letters, digits, - and _.",
  )
  .max(48, "Use at most 48 characters.")
  .refine((value) => !value.startsWith("team_"), "Only ids start with team_.");

export const createTeamInput = z.object({ slug, name: name.optional() });
export const updateTeamInput = z.object({
  ...teamInput,
  ...expectedInput,
  slug: slug.optional(),
  name: name.optional(),
});

/** Vercel's CLI recognises a taken slug by the status 400 and the word "slug". */
function explainTakenSlug(error: unknown): never {
  if (!isUniqueViolation(error)) throw error;
  const message = "Another team has this slug.";
  throw new SelvedgeError("bad_request", message, {
    fields: { slug: message },
    reason: "slug_unavailable",
  });
}

export async function createTeam(ctx: Context, raw: unknown): Promise<Team> {
  const input = parseInput(createTeamInput, raw);
  requireAccount(ctx);
  const { userId } = ctx.actor;
  const id = newId("team");
  const details = { slug: input.slug, name: input.name ?? input.slug };
  await ctx.db
    .$transaction(async (tx) => {
      await tx.team.create({
        data: { id, ...details, creatorId: userId, members: { create: { userId, role: "OWNER" } } },
      });
      await audit(tx, ctx, { action: "team.create", teamId: id, details });
    })
    .catch(explainTakenSlug);
  return requireTeam(ctx, { team: id }, LOOK_UP);
}

export async function updateTeam(ctx: Context, raw: unknown): Promise<Team> {
  const { team, expected, ...data } = parseInput(updateTeamInput, raw);
  const { id } = await requireTeam(ctx, { team }, "team:manage");
  await ctx.db
    .$transaction(async (tx) => {
      await lockTeam(tx, id);
      const { name, slug } = await tx.team.findUniqueOrThrow({ where: { id } });
      requireUnchanged("the team", expected, { name, slug });
      await tx.team.update({ where: { id }, data });
      const details = { ...data, previousName: name, previousSlug: slug };
      await audit(tx, ctx, { action: "team.update", teamId: id, details });
    })
    .catch(explainTakenSlug);
  return requireTeam(ctx, { team: id }, LOOK_UP);
}

export const deleteTeamInput = z.object(teamInput).required().extend(expectedInput);

/** Refuses to delete a team that has a project which the caller has not seen. */
async function requireSeenProjects(tx: Transaction, teamId: string, expected?: object) {
  const rows = await tx.project.findMany({ where: { teamId }, select: { name: true } });
  requireUnchanged("the team's projects", expected, {
    projects: rows.map(({ name }) => name).sort(),
  });
}

/** Refuses to delete the oldest team unless the caller owns the next, since the oldest runs the installation. */
async function requireSuccessor({ db, actor: { userId } }: Context, teamId: string): Promise<void> {
  const [first, successor] = await db.team.findMany({ orderBy: { createdAt: "asc" }, take: 2 });
  if (first?.id !== teamId) return;
  const staysWithCaller = successor
    ? (await db.member.count({ where: { teamId: successor.id, userId, role: "OWNER" } })) > 0
    : (await db.user.count()) === 1;
  if (staysWithCaller) return;
  throw new SelvedgeError(
    "conflict",
    `This is the server's first team, whose owners run its edges and keys. That passes to the next oldest, so ${successor ? `become an Owner of "${successor.slug}"` : "create another team"} first.`,
  );
}

/** Deletes a team with its projects, which the edges stop serving. */
export async function deleteTeam(ctx: Context, raw: unknown): Promise<Live<{ id: string }>> {
  const { expected, ...input } = parseInput(deleteTeamInput, raw);
  const { id, slug, name } = await requireTeam(ctx, input, "team:manage");
  await requireSeenProjects(ctx.db, id, expected);
  await requireSuccessor(ctx, id);
  await ctx.subscriber.beforeDeletingTeam(ctx, id);
  return commitChanges(ctx, async (tx, append) => {
    await lockProjects(tx, ctx, id);
    await tx.$queryRaw`SELECT 1 FROM "Team" WHERE id = ${id} FOR UPDATE`;
    await requireSeenProjects(tx, id, expected);
    await ctx.subscriber.deletingTeam(tx, ctx, id);
    const projects = await tx.project.findMany({ where: { teamId: id }, select: { id: true } });
    await retireProjects(tx, { teamId: id });
    await tx.project.deleteMany({ where: { teamId: id } });
    await tx.team.deleteMany({ where: { id } });
    // The team's activity log is deleted with it, so this event goes in the caller's own.
    await audit(tx, ctx, { action: "team.delete", details: { slug, name } });
    for (const project of projects)
      await append({ kind: "project-removed", projectId: project.id });
    return { id };
  });
}
