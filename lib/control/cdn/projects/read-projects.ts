import { z } from "zod";
import {
  LOOK_UP,
  projectScopeInput,
  requireProject,
  requireTeam,
  teamInput,
} from "@/lib/control/accounts/teams/access";
import type { Context, ServiceSettings, Services } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import type { Prisma } from "@/lib/control/base/db/generated/client";
import { type Page, pageByTime, pageInput } from "@/lib/control/base/pagination";
import { parseInput } from "@/lib/control/base/parse-input";
import type { CacheProfile } from "@/lib/protocol/cache/profiles";
import {
  type CacheSettings,
  chosenSettingsSchema,
  withDefaults,
} from "@/lib/protocol/cache/settings";
import { isWildcard } from "@/lib/protocol/log/hostnames";
import type { OriginHost } from "@/lib/protocol/log/sites";
import type { ProtectionSettings } from "@/lib/protocol/protection/names";
import { siteUrl } from "../config/hostnames";
import { BULKY_COLUMNS, type Deployment, toDeployment } from "../deployments/deployment";
import { defaultOriginHost } from "../deployments/origin-host";
import { protectionSettings } from "../protection/stored-protection";

export interface Project extends CacheSettings, ProtectionSettings {
  id: string;
  teamId: string;
  name: string;
  hostnames: string[];
  /** Where a visitor finds the site. */
  url: string;
  answersUnknownHosts: boolean;
  allowCacheBypass: boolean;
  redirectToHttps: boolean;
  cacheProfile: CacheProfile;
  originHost: OriginHost;
  shieldRegion: string | null;
  production: Deployment | null;
  createdAt: number;
  updatedAt: number;
}

const INCLUDE = {
  productionDeployment: { omit: BULKY_COLUMNS },
  domains: { orderBy: { createdAt: "asc" } },
} as const;

type Row = Prisma.ProjectGetPayload<{ include: typeof INCLUDE }>;

/** Where the sites have a public address, it is that of the first domain which serves production. */
function projectUrl(settings: ServiceSettings, { domains, answersUnknownHosts }: Row): string {
  const own = domains.find(
    ({ name, builtIn, redirect, gitBranch, deploymentId }) =>
      !(builtIn || redirect || gitBranch || deploymentId || isWildcard(name)),
  );
  if (own && settings.publicEdgeUrl) return siteUrl(settings, own.name);
  return (
    (answersUnknownHosts && settings.edgeUrl) || siteUrl(settings, domains[0]?.name ?? "localhost")
  );
}

function toProject({ settings }: Services, row: Row): Project {
  const { id, teamId, name, answersUnknownHosts, allowCacheBypass, productionDeployment } = row;
  const hostnames = row.domains.map((domain) => domain.name);
  return {
    id,
    teamId,
    name,
    hostnames,
    url: projectUrl(settings, row),
    answersUnknownHosts,
    allowCacheBypass,
    redirectToHttps: row.redirectToHttps,
    cacheProfile: row.cacheProfile,
    originHost: row.originHost ?? defaultOriginHost(settings),
    shieldRegion: row.shieldRegion,
    ...withDefaults(chosenSettingsSchema.parse(row.cacheSettings), row.cacheProfile),
    ...protectionSettings(row.protection),
    production: productionDeployment && toDeployment(settings, productionDeployment),
    createdAt: row.createdAt.getTime(),
    updatedAt: row.updatedAt.getTime(),
  };
}

/** For operations that have already checked the caller's access. */
export async function loadProject(
  services: Services,
  tx: Transaction,
  id: string,
): Promise<Project> {
  return toProject(
    services,
    await tx.project.findUniqueOrThrow({ where: { id }, include: INCLUDE }),
  );
}

export async function cacheProfileOf(db: Transaction, id: string): Promise<CacheProfile> {
  const row = await db.project.findUnique({ where: { id }, select: { cacheProfile: true } });
  return row?.cacheProfile ?? "vercel";
}

export async function getProject(ctx: Context, raw: unknown): Promise<Project> {
  const { id } = await requireProject(ctx, parseInput(projectScopeInput, raw), LOOK_UP);
  return loadProject(ctx, ctx.db, id);
}

export const listProjectsInput = z.object({
  ...teamInput,
  ...pageInput,
  search: z.string().optional(),
});

export async function listProjects(ctx: Context, raw: unknown): Promise<Page<Project>> {
  const input = parseInput(listProjectsInput, raw);
  const team = await requireTeam(ctx, input, LOOK_UP);
  const rows = await ctx.db.project.findMany({
    where: { teamId: team.id, id: ctx.actor.narrowing?.project?.id },
    include: INCLUDE,
    orderBy: { createdAt: "desc" },
  });
  const search = input.search?.toLowerCase() ?? "";
  return pageByTime(
    rows.filter(({ name }) => name.includes(search)).map((row) => toProject(ctx, row)),
    input,
  );
}
