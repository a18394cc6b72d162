import { z } from "zod";
import type { Context } from "@/lib/core/context";
import { SelvedgeError } from "@/lib/protocol/errors";
import { type Permission, type Role, refusal } from "./permissions";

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

/** The caller's teams, in the order in which they joined. */
export async function callerTeams({ db, actor }: Context, idOrSlug?: string): Promise<Team[]> {
  const memberships = await db.member.findMany({
    where: {
      userId: actor.userId,
      team: idOrSlug ? { OR: [{ id: idOrSlug }, { slug: idOrSlug }] } : undefined,
    },
    include: { team: true },
    orderBy: [{ createdAt: "asc" }, { teamId: "asc" }],
  });
  return memberships.map(({ role, team }) => ({
    ...team,
    role,
    createdAt: team.createdAt.getTime(),
    updatedAt: team.updatedAt.getTime(),
  }));
}

/** Finds the team and checks that the caller's role in it has the permission. */
export async function requireTeam(
  ctx: Context,
  input: { team?: string },
  permission: Permission,
): Promise<Team> {
  const [team] = await callerTeams(ctx, input.team);
  if (!team) {
    if (!input.team) throw new SelvedgeError("forbidden", "You are not a member of any team.");
    const exists = await ctx.db.team.count({
      where: { OR: [{ id: input.team }, { slug: input.team }] },
    });
    throw exists
      ? new SelvedgeError("forbidden", `You are not a member of the team "${input.team}".`)
      : new SelvedgeError("not_found", `There is no team "${input.team}".`);
  }
  const reason = refusal(team.role, permission);
  if (reason) throw new SelvedgeError("forbidden", reason);
  return team;
}
