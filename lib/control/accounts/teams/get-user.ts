import type { Context } from "@/lib/control/base/context";
import { callerTeams } from "./access";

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
