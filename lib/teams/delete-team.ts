import { z } from "zod";
import { commitChanges, type Live } from "@/lib/changes/commit-changes";
import { audit } from "@/lib/core/audit";
import type { Context } from "@/lib/core/context";
import { parseInput } from "@/lib/core/parse-input";
import {
  leaveMarketplace,
  lockInstallations,
  uninstallAll,
} from "@/lib/marketplace/leave-marketplace";
import { requireTeam, teamInput } from "./access";

export const deleteTeamInput = z.object(teamInput).required();

/** Deletes a team with its projects, which the edges stop serving. */
export async function deleteTeam(ctx: Context, raw: unknown): Promise<Live<{ id: string }>> {
  const { id, slug, name } = await requireTeam(
    ctx,
    parseInput(deleteTeamInput, raw),
    "team:manage",
  );
  await uninstallAll(ctx, id);
  return commitChanges(ctx, async (tx, append) => {
    await lockInstallations(tx, id);
    // Projects first, as a change to one takes its lock before it writes a row that refers to the team.
    await tx.$queryRaw`SELECT 1 FROM "Project" WHERE "teamId" = ${id} ORDER BY id FOR UPDATE`;
    await tx.$queryRaw`SELECT 1 FROM "Team" WHERE id = ${id} FOR UPDATE`;
    await leaveMarketplace(tx, ctx, id);
    const projects = await tx.project.findMany({ where: { teamId: id }, select: { id: true } });
    await tx.project.deleteMany({ where: { teamId: id } });
    await tx.team.deleteMany({ where: { id } });
    // The team's own log goes with it, so this is kept in the person's.
    await audit(tx, ctx, { action: "team.delete", details: { slug, name } });
    for (const project of projects)
      await append({ kind: "project-removed", projectId: project.id });
    return { id };
  });
}
