/** A team's domains by name alone, as Vercel's `/domains` routes have them. Here each belongs to a project. */
import { z } from "zod";
import { requireProject, requireTeam, teamInput } from "@/lib/control/accounts/teams/access";
import type { Live } from "@/lib/control/base/changes/commit-changes";
import type { Context } from "@/lib/control/base/context";
import { type Page, pageByTime, pageInput } from "@/lib/control/base/pagination";
import { parseInput } from "@/lib/control/base/parse-input";
import { checkDns, type DnsCheck } from "./dns";
import { domainNameInput } from "./domain-name";
import { type Domain, noSuchDomain, readDomains } from "./read-domains";
import { removeDomain } from "./write-domains";

export type TeamDomain = Domain & { team: { id: string; slug: string } };

export const listTeamDomainsInput = z.object({ ...teamInput, ...pageInput });

/** It leaves out the projects' built-in names, which nobody added. */
export async function listTeamDomains(ctx: Context, raw: unknown): Promise<Page<TeamDomain>> {
  const input = parseInput(listTeamDomainsInput, raw);
  const team = await requireTeam(ctx, input, "team:read");
  const domains = await readDomains(ctx, { project: { teamId: team.id } });
  return pageByTime(
    domains.filter(({ builtIn }) => !builtIn).map((domain) => ({ ...domain, team })),
    input,
  );
}

export const teamDomainInput = z.object({
  ...teamInput,
  project: z.string().min(1).optional().describe("Looks in this project alone"),
  name: domainNameInput,
});

async function findTeamDomain(
  ctx: Context,
  raw: unknown,
  need: "team:read" | "project:write",
): Promise<TeamDomain> {
  const { name, project, ...scope } = parseInput(teamDomainInput, raw);
  const { id, team } = project
    ? await requireProject(ctx, { ...scope, project }, need)
    : { id: undefined, team: await requireTeam(ctx, scope, need) };
  const found = await readDomains(ctx, { name, project: { id, teamId: team.id } });
  // Several projects may claim a name, and only one can serve it.
  const domain = found.find(({ proof }) => !proof) ?? found[0];
  if (!domain) throw noSuchDomain(project ? "project" : "team", name);
  return { ...domain, team };
}

export function getTeamDomain(ctx: Context, raw: unknown): Promise<TeamDomain> {
  return findTeamDomain(ctx, raw, "team:read");
}

/** Removes the one name from its project. The names under it stay. */
export async function removeTeamDomain(ctx: Context, raw: unknown): Promise<Live<Domain>> {
  const { name, projectId } = await findTeamDomain(ctx, raw, "project:write");
  return removeDomain(ctx, { project: projectId, name });
}

/** Asks DNS about one of the team's domains. */
export async function checkDomain(
  ctx: Context,
  raw: unknown,
): Promise<{ domain: Domain; dns: DnsCheck }> {
  const domain = await getTeamDomain(ctx, raw);
  return { domain, dns: await checkDns(ctx.settings, domain.name) };
}
