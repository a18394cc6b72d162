import { z } from "zod";
import {
  type Need,
  outsideTokenProject,
  requireMembership,
  type Team,
  teamInput,
} from "@/lib/control/accounts/teams/access";
import type { Context } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import { SelvedgeError } from "@/lib/protocol/errors";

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
