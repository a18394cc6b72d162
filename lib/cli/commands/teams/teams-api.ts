import { ApiClient } from "../../api-client";
import type { Invocation } from "../../invocation";
import { CliError } from "../../outcome";

interface User {
  id: string;
  username: string;
  email: string;
  name: string;
  defaultTeamId: string | null;
}

export async function readUser(api: ApiClient) {
  const { user } = await api.get<{ user: User }>("/v2/user");
  const { id, username, email, name, defaultTeamId } = user;
  return { user: { id, username, email, name }, defaultTeamId };
}

export interface Team {
  id: string;
  slug: string;
  name: string;
  role: string;
}

export type VercelTeam = Omit<Team, "role"> & { membership: { role: string } };

export function toTeam({ id, slug, name, membership }: VercelTeam): Team {
  return { id, slug, name, role: membership.role };
}

export async function findTeam(api: ApiClient, idOrSlug: string): Promise<Team> {
  return toTeam(await api.get(`/v2/teams/${encodeURIComponent(idOrSlug)}`));
}

/** The id or slug of the team that commands act on, if the caller has any. */
export async function currentTeam(api: ApiClient): Promise<string | null> {
  return api.team ?? (await readUser(api)).defaultTeamId;
}

/** A client, and the team that the command acts on with its path. */
export async function openTeam(invocation: Invocation) {
  const api = new ApiClient(invocation);
  const chosen = await currentTeam(api);
  if (!chosen)
    throw new CliError("missing_scope", "You are not a member of any team.", {
      next: [invocation.suggest("teams add --slug <slug> --name <name>", "Create one")],
    });
  const team = await findTeam(api, chosen);
  return { api, team, path: `/v2/teams/${team.id}` };
}
