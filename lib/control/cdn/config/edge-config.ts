import { lockProject, type ProjectAccess } from "@/lib/control/accounts/teams/access";
import { type AuditEntry, auditProject } from "@/lib/control/base/audit";
import { COUNTER, commitChanges, type Live } from "@/lib/control/base/changes/commit-changes";
import { readFrontDoor } from "@/lib/control/base/changes/front-door";
import { readRetiredHostnames } from "@/lib/control/base/changes/retired-hostnames";
import type { Context } from "@/lib/control/base/context";
import type { Database, Transaction } from "@/lib/control/base/db/client";
import { chosenSettingsSchema } from "@/lib/protocol/cache/settings";
import type { Change, RedirectsConfig, Snapshot } from "@/lib/protocol/log/changes";
import {
  type DeploymentConfig,
  deploymentConfigSchema,
  environmentSchema,
  type ProjectConfig,
} from "@/lib/protocol/log/sites";
import { storedProtectionSchema } from "@/lib/protocol/protection/config";
import type { Rule, RulesConfig } from "@/lib/protocol/routing/route";
import { isPinned, readPinnedDeployments } from "./pinned-domains";
import { readRememberedPurges, readRuntimeHistory } from "./remembered-purges";
import { readTlsConfig } from "./tls-config";
import { currentOf } from "./version-transitions";

async function readDeployments(tx: Transaction, id?: string): Promise<DeploymentConfig[]> {
  const rows = await tx.deployment.findMany({
    where: { id },
    select: {
      id: true,
      projectId: true,
      environment: true,
      hostname: true,
      originUrl: true,
      pool: true,
      manifest: true,
      routes: true,
      redirectTable: true,
      images: true,
    },
  });
  return rows.map((row) => deploymentConfigSchema.parse(row));
}

/** What the edges know of one deployment. */
export async function readDeployment(tx: Transaction, id: string): Promise<DeploymentConfig> {
  const [deployment] = await readDeployments(tx, id);
  if (!deployment) throw new Error(`Deployment ${id} has not been recorded`);
  return deployment;
}

export async function readProjects(tx: Transaction, id?: string): Promise<ProjectConfig[]> {
  const projects = await tx.project.findMany({
    where: { id },
    select: {
      id: true,
      teamId: true,
      productionDeploymentId: true,
      answersUnknownHosts: true,
      allowCacheBypass: true,
      redirectToHttps: true,
      cacheProfile: true,
      originHost: true,
      cacheSettings: true,
      protection: true,
      shieldRegion: true,
      appKeyVersion: true,
      domains: true,
      variables: { where: { targets: { hasSome: environmentSchema.options } } },
    },
  });
  const pinned = await readPinnedDeployments(
    tx,
    projects.flatMap(({ domains }) => domains),
  );
  return projects.map(({ domains, variables, originHost, ...project }) => ({
    ...project,
    cacheSettings: chosenSettingsSchema.parse(project.cacheSettings),
    protection: storedProtectionSchema.parse(project.protection),
    originHost: originHost ?? undefined,
    domainRedirects: domains.flatMap(({ name, redirect, redirectStatus }) =>
      redirect && redirectStatus ? [{ hostname: name, to: redirect, status: redirectStatus }] : [],
    ),
    pinnedDomains: domains
      .filter(isPinned)
      .map(({ name }) => ({ hostname: name, deploymentId: pinned.get(name)?.id ?? null })),
    variables: variables.map(({ key, sealedValue, targets }) => ({
      key,
      sealedValue,
      environments: environmentSchema.options.filter((name) => targets.includes(name)),
    })),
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

/** What the edges know of every project's rules and firewall. */
async function readRulesConfigs(tx: Transaction): Promise<RulesConfig[]> {
  const versions = await tx.ruleVersion.findMany({ where: { state: { in: ["live", "staged"] } } });
  const firewalls = await tx.firewallFile.findMany();
  const routing = versions.map(({ projectId, hostname, restricted, ...version }) => {
    const rules = version.rules as Rule[];
    return hostname
      ? { projectId, staged: { hostname, rules, restricted } }
      : { projectId, live: rules };
  });
  return [...routing, ...firewalls.map(({ projectId, hash }) => ({ projectId, firewall: hash }))];
}

/** What the edges know of one project's bulk redirects, or without an id of every project's. */
export async function readRedirectsConfigs(
  tx: Transaction,
  projectId?: string,
): Promise<RedirectsConfig[]> {
  const sets = await tx.redirectSet.findMany({
    where: { projectId },
    include: { versions: { where: { state: { not: "past" } } } },
  });
  return sets.map(({ projectId, versions }) => {
    const { live, staged } = currentOf(versions);
    return {
      projectId,
      live: live?.tables ?? [],
      staged: staged?.hostname ? { hostname: staged.hostname, tables: staged.tables } : null,
    };
  });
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
        deployments: await readDeployments(tx),
        rules: await readRulesConfigs(tx),
        redirects: await readRedirectsConfigs(tx),
        retiredHostnames: await readRetiredHostnames(tx),
        frontDoor: await readFrontDoor(tx),
        tls: await readTlsConfig(tx),
        imagePurges: await readRememberedPurges(tx, "cdn"),
        runtimeHistory: await readRuntimeHistory(tx, Number(sequence)),
      };
    },
    { isolationLevel: "RepeatableRead" },
  );
}

/** Runs `work` under the project's lock, audits it, and tells the edges of the project as it then is. */
export function changeProject<Value>(
  ctx: Context,
  project: ProjectAccess,
  action: AuditEntry["action"],
  work: (tx: Transaction) => Promise<{ value: Value; details: AuditEntry["details"] }>,
): Promise<Live<Value>> {
  return commitChanges(ctx, async (tx, append) => {
    await lockProject(tx, project);
    const { value, details } = await work(tx);
    await auditProject(tx, ctx, project, action, details);
    await append(await projectChange(tx, project.id));
    return value;
  });
}
