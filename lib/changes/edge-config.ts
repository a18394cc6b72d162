import type { Database, Transaction } from "@/lib/db/client";
import type { Change, Snapshot } from "@/lib/protocol/changes";
import type { ProjectConfig } from "@/lib/protocol/sites";
import { readRedirectsConfigs } from "@/lib/redirects/edge-config";
import { readRulesConfigs } from "@/lib/routing/edge-config";
import { COUNTER } from "./commit-changes";

const DEPLOYMENT_CONFIG = {
  id: true,
  projectId: true,
  environment: true,
  hostname: true,
  originUrl: true,
} as const;

async function readProjects(tx: Transaction, id?: string): Promise<ProjectConfig[]> {
  const projects = await tx.project.findMany({
    where: { id },
    select: {
      id: true,
      teamId: true,
      productionDeploymentId: true,
      answersUnknownHosts: true,
      allowCacheBypass: true,
      domains: { select: { name: true } },
    },
  });
  return projects.map(({ domains, ...project }) => ({
    ...project,
    domainRedirects: [],
    variables: [],
    hostnames: domains.map(({ name }) => name),
  }));
}

/**
 * The change that tells the edges of a project as it now is. Hold the project's lock, or a change
 * with a higher number could carry older settings.
 */
export async function projectChange(tx: Transaction, projectId: string): Promise<Change> {
  const [project] = await readProjects(tx, projectId);
  return project ? { kind: "project", project } : { kind: "project-removed", projectId };
}

/** Everything the edges need, as of one change number. */
export function readSnapshot(db: Database, testClock: boolean): Promise<Snapshot> {
  return db.$transaction(
    async (tx) => {
      const { epoch, sequence, clockOffsetMs } = await tx.changeCounter.findUniqueOrThrow({
        where: COUNTER,
      });
      return {
        epoch,
        sequence: Number(sequence),
        clockOffsetMs: testClock ? Number(clockOffsetMs) : 0,
        projects: await readProjects(tx),
        deployments: (await tx.deployment.findMany({ select: DEPLOYMENT_CONFIG })).map((row) => ({
          ...row,
          manifest: null,
          routes: [],
          redirectTable: null,
        })),
        rules: await readRulesConfigs(tx),
        redirects: await readRedirectsConfigs(tx),
      };
    },
    { isolationLevel: "RepeatableRead" },
  );
}
