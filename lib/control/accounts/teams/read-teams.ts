import { z } from "zod";
import type { Context } from "@/lib/control/base/context";
import { type Page, pageByTime, pageInput } from "@/lib/control/base/pagination";
import { parseInput } from "@/lib/control/base/parse-input";
import { callerTeams, LOOK_UP, requireTeam, type Team, teamInput } from "./access";
import type { Role } from "./permissions";

export interface Member {
  userId: string;
  name: string;
  username: string;
  email: string;
  role: Role;
  createdAt: number;
}

export const listTeamsInput = z.object(pageInput);
export const getTeamInput = z.object(teamInput);
export const listMembersInput = z.object({
  ...teamInput,
  ...pageInput,
  search: z.string().optional(),
  role: z.string().optional(),
});

export async function listTeams(ctx: Context, raw: unknown): Promise<Page<Team>> {
  const page = parseInput(listTeamsInput, raw);
  const teams = await callerTeams(ctx);
  return pageByTime(
    teams.sort((a, b) => b.createdAt - a.createdAt),
    page,
  );
}

export async function getTeam(ctx: Context, raw: unknown): Promise<Team> {
  return requireTeam(ctx, parseInput(getTeamInput, raw), LOOK_UP);
}

export async function listMembers(ctx: Context, raw: unknown): Promise<Page<Member>> {
  const input = parseInput(listMembersInput, raw);
  const team = await requireTeam(ctx, input, "team:read");
  const rows = await ctx.db.member.findMany({
    where: { teamId: team.id },
    include: { user: { select: { name: true, username: true, email: true } } },
    orderBy: { createdAt: "desc" },
  });
  const search = input.search?.toLowerCase() ?? "";
  const members = rows
    .filter(({ role }) => !input.role || role === input.role)
    .filter(({ user }) => Object.values(user).some((text) => text.toLowerCase().includes(search)))
    .map(({ userId, user, role, createdAt }) => ({
      userId,
      ...user,
      role,
      createdAt: createdAt.getTime(),
    }));
  return pageByTime(members, input);
}

export interface User {
  id: string;
  name: string;
  username: string;
  email: string;
  defaultTeamId: string | null;
  createdAt: number;
}

/** The caller. */
export async function getUser(ctx: Context): Promise<User> {
  const { id, name, username, email, createdAt } = await ctx.db.user.findUniqueOrThrow({
    where: { id: ctx.actor.userId },
  });
  const [team] = await callerTeams(ctx);
  return {
    id,
    name,
    username,
    email,
    defaultTeamId: team?.id ?? null,
    createdAt: createdAt.getTime(),
  };
}
