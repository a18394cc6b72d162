import { z } from "zod";
import { projectInput, requireProject } from "@/lib/control/accounts/teams/project-access";
import type { Context } from "@/lib/control/base/context";
import { type Page, pageByTime, pageInput } from "@/lib/control/base/pagination";
import { parseInput } from "@/lib/control/base/parse-input";
import { type Domain, findDomain, toDomain } from "./domain";
import { domainNameInput } from "./domain-name";

export const listDomainsInput = z.object({ ...projectInput, ...pageInput });

export async function listDomains(ctx: Context, raw: unknown): Promise<Page<Domain>> {
  const input = parseInput(listDomainsInput, raw);
  const { id: projectId } = await requireProject(ctx, input, "team:read");
  const rows = await ctx.db.domain.findMany({
    where: { projectId },
    orderBy: { createdAt: "desc" },
  });
  return pageByTime(
    rows.map((row) => toDomain(ctx.settings, row)),
    input,
  );
}

export const getDomainInput = z.object({ ...projectInput, name: domainNameInput });

export async function getDomain(ctx: Context, raw: unknown): Promise<Domain> {
  const input = parseInput(getDomainInput, raw);
  const project = await requireProject(ctx, input, "team:read");
  return toDomain(ctx.settings, await findDomain(ctx.db, project.id, input.name));
}
