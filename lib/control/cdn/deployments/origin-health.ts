import type { Services } from "@/lib/control/base/context";
import { type OriginHealth, type OriginReport, sumHealth } from "@/lib/protocol/origins/health";
import { readPool } from "./deployment";

export interface DeploymentHealth {
  projectId: string;
  projectName: string;
  teamId: string;
  teamSlug: string;
  deploymentId: string;
  /** Whether the edges probe its origins. If not, they know them only by visitors' requests. */
  isProbed: boolean;
  origins: OriginHealth[];
}

/**
 * The state of each origin, summed over the workers of every node: of one deployment, or else of every
 * project's production deployment. An edge that does not answer, or is of an older release, is left out.
 */
export async function readOriginHealth(
  { db, edges }: Pick<Services, "db" | "edges">,
  deploymentId?: string,
): Promise<DeploymentHealth[]> {
  const rows = await db.deployment.findMany({
    where: {
      originUrl: { not: null },
      ...(deploymentId ? { id: deploymentId } : { liveIn: { isNot: null } }),
    },
    orderBy: { project: { createdAt: "asc" } },
    select: {
      id: true,
      originUrl: true,
      pool: true,
      project: { select: { id: true, name: true, team: { select: { id: true, slug: true } } } },
    },
  });
  if (rows.length === 0) return [];
  const statuses = await edges.ask("status", { originsOf: rows.map(({ id }) => id) });
  const reports = new Map<string, OriginReport[]>(rows.map(({ id }) => [id, []]));
  for (const report of statuses.flatMap(({ origins = [] }) => origins))
    reports.get(report.deploymentId)?.push(report);
  return rows.map(({ id, originUrl, pool, project }) => ({
    projectId: project.id,
    projectName: project.name,
    teamId: project.team.id,
    teamSlug: project.team.slug,
    deploymentId: id,
    isProbed: pool !== null,
    origins: readPool({ originUrl, pool }).origins.map((member) => {
      const { origin } = new URL(member.url);
      return sumHealth(member, reports.get(id)?.filter((one) => one.origin === origin) ?? []);
    }),
  }));
}
