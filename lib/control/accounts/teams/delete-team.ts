import { z } from "zod";
import { audit } from "@/lib/control/base/audit";
import { commitChanges, type Live } from "@/lib/control/base/changes/commit-changes";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import { requireTeam, teamInput } from "./access";

export const deleteTeamInput = z.object(teamInput).required();

/** The oldest team runs the installation, and deleting it must not hand that to just anyone. */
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
  const { id, slug, name } = await requireTeam(
    ctx,
    parseInput(deleteTeamInput, raw),
    "team:manage",
  );
  await requireSuccessor(ctx, id);
  await ctx.subscriber.beforeDeletingTeam(ctx, id);
  return commitChanges(ctx, async (tx, append) => {
    await ctx.subscriber.lockBeforeTeam(tx, id);
    // Projects first, as a change to one takes its lock before it writes a row that refers to the team.
    await tx.$queryRaw`SELECT 1 FROM "Project" WHERE "teamId" = ${id} ORDER BY id FOR UPDATE`;
    await tx.$queryRaw`SELECT 1 FROM "Team" WHERE id = ${id} FOR UPDATE`;
    await ctx.subscriber.deletingTeam(tx, ctx, id);
    const projects = await tx.project.findMany({ where: { teamId: id }, select: { id: true } });
    await tx.project.deleteMany({ where: { teamId: id } });
    await tx.team.deleteMany({ where: { id } });
    // The team's activity log is deleted with it, so this event goes in the caller's own.
    await audit(tx, ctx, { action: "team.delete", details: { slug, name } });
    for (const project of projects)
      await append({ kind: "project-removed", projectId: project.id });
    return { id };
  });
}
