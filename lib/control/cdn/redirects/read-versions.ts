import { projectScopeInput, requireProject } from "@/lib/control/accounts/teams/project-access";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import type { RedirectsVersion } from "@/lib/protocol/redirects/views";
import { countChanges } from "./storage/read-rows";
import { currentVersions, describeVersion } from "./storage/versions";

/** The staged version, then the live one, then the others by when they were last live. */
export async function listRedirectsVersions(
  ctx: Context,
  raw: unknown,
): Promise<RedirectsVersion[]> {
  const project = await requireProject(ctx, parseInput(projectScopeInput, raw), "team:read");
  const versions = await ctx.db.redirectVersion.findMany({
    where: { set: { projectId: project.id } },
    orderBy: [{ state: "asc" }, { liveAt: "desc" }, { revision: "desc" }],
  });
  return versions.map((version) => describeVersion(ctx.settings, version));
}

export interface Staging {
  version: RedirectsVersion;
  changeCount: number;
}

/** The staged version and how many of its rows differ from the live one, if there is one. */
export async function getRedirectsStaging(ctx: Context, raw: unknown): Promise<Staging | null> {
  const project = await requireProject(ctx, parseInput(projectScopeInput, raw), "team:read");
  const { staged, live } = await currentVersions(ctx.db, project.id);
  if (!staged) return null;
  return {
    version: describeVersion(ctx.settings, staged),
    changeCount: live ? await countChanges(ctx.db, staged, live) : staged.redirectCount,
  };
}
