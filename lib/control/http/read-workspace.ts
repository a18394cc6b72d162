import { z } from "zod";
import { callerTeams, requireAccount, type Team } from "@/lib/control/accounts/teams/access";
import { getUser, type User } from "@/lib/control/accounts/teams/read-teams";
import type { Context } from "@/lib/control/base/context";
import { hashSecret } from "@/lib/control/base/ids";
import { parseInput } from "@/lib/control/base/parse-input";
import { getRevision } from "@/lib/control/marketplace/installations/read-installations";

/** What an open tab follows. */
export interface WorkspaceState {
  user: User;
  teams: Team[];
  /** Null if the caller is not in it, or it is gone. */
  team: Team | null;
  projects: { id: string; name: string }[];
  /** Changes whenever something that the team's pages show does. */
  revision: string;
}

export const readWorkspaceInput = z.object({ team: z.string({ error: "Name a team." }) });

/** Events may commit out of order, so the newest id alone could hide one. */
const RECENT_EVENTS = 50;

/** Every write is in the activity log, but for purges and for what concerns a person alone. */
async function readMarks({ db, actor }: Context, teamId: string): Promise<string> {
  const [row] = await db.$queryRaw<[{ marks: string }]>`
    SELECT concat_ws('|',
      (SELECT sum(id) FROM (SELECT id FROM "AuditEvent" WHERE "teamId" = ${teamId}
        ORDER BY id DESC LIMIT ${RECENT_EVENTS}) recent),
      (SELECT max((SELECT max(sequence) FROM "Purge" WHERE "projectId" = project.id))
        FROM "Project" project WHERE "teamId" = ${teamId}),
      (SELECT max(person."updatedAt") FROM "Member" JOIN "User" person ON person.id = "userId"
        WHERE "teamId" = ${teamId}),
      (SELECT string_agg(id, '' ORDER BY id) FROM "ApiToken" WHERE "userId" = ${actor.userId}),
      (SELECT string_agg(id, '' ORDER BY id) FROM "Session" WHERE "userId" = ${actor.userId})
    ) AS marks`;
  return row.marks;
}

export async function readWorkspace(ctx: Context, raw: unknown): Promise<WorkspaceState> {
  const input = parseInput(readWorkspaceInput, raw);
  requireAccount(ctx);
  const [user, joined] = await Promise.all([getUser(ctx), callerTeams(ctx)]);
  const teams = joined.toSorted((a, b) => b.createdAt - a.createdAt);
  const team = teams.find(({ id, slug }) => input.team === id || input.team === slug) ?? null;
  if (!team) return { user, teams, team, projects: [], revision: "" };
  const [marks, marketplace, projects] = await Promise.all([
    readMarks(ctx, team.id),
    getRevision(ctx, { team: team.id }),
    ctx.db.project.findMany({
      where: { teamId: team.id },
      select: { id: true, name: true },
      orderBy: { name: "asc" },
    }),
  ]);
  const revision = hashSecret(JSON.stringify([marks, marketplace, teams]));
  return { user, teams, team, projects, revision };
}
