import type { Context } from "@/lib/control/base/context";
import { loadDeploymentTable, projectTable } from "@/lib/net/routing-tables";
import { SelvedgeError } from "@/lib/protocol/errors";
import { nearestDomain } from "@/lib/protocol/log/hostnames";
import type { Environment, ProjectConfig } from "@/lib/protocol/log/sites";
import type { Variables } from "@/lib/protocol/routing/find-mistakes";
import type { RoutingTable } from "@/lib/protocol/routing/resolution";
import type { Rule } from "@/lib/protocol/routing/route";
import { readDeployment, readProjects, readRedirectsConfigs } from "../config/edge-config";
import { ownLayer } from "../redirects/plan-draft";
import { currentVersions, withOwnChanges } from "./versions";

const NO_DEPLOYMENT = {
  manifest: null,
  routes: [],
  redirectTable: null,
  originUrl: null,
  environment: "production" as const,
};

export interface ProjectRouting {
  hostnames: string[];
  /** That of the deployment whose routes are in the tables. */
  originUrl: string | null;
  rules: Rule[];
  /** Whether there are any, be they in the tables or not. */
  hasStagedRedirects: boolean;
  /** The table that the edge would use for one of the project's host names. */
  tableFor(hostname: string): RoutingTable;
}

/**
 * Each variable as a placeholder that is still a URL or a path if the value was, so that testing a rule
 * never shows a secret.
 */
export function maskVariables(variables: ReadonlyMap<string, string>): Map<string, string> {
  return new Map(
    [...variables].map(([name, value]) => [
      name,
      `${/^(https?:\/\/|\/)/.exec(value)?.[0] ?? ""}value-of-${name}`,
    ]),
  );
}

async function readProject(db: Context["db"], projectId: string): Promise<ProjectConfig> {
  const [project] = await readProjects(db, projectId);
  if (!project) throw new SelvedgeError("not_found", "The project has been deleted.");
  return project;
}

/** The values that the edge would expand. They are secret: judge them, and never show them. */
export async function loadVariables(
  { db, settings }: Context,
  projectId: string,
): Promise<Variables> {
  const project = await readProject(db, projectId);
  const valuesIn = (environment: Environment) =>
    projectTable(project, settings.sealingKey, { hostname: "", environment, rules: [] }).variables;
  return { production: valuesIn("production"), preview: valuesIn("preview") };
}

/**
 * What the edge routes a project's requests by, with some layers as staged, or as the caller's own changes would
 * make them. It is production's routing, unless the host name `at` is pinned to a deployment.
 */
export async function loadRouting(
  { db, stores, settings, actor }: Context,
  projectId: string,
  staged: { rules?: boolean; redirects?: boolean; mine?: boolean },
  at = "",
): Promise<ProjectRouting> {
  const project = await readProject(db, projectId);
  const domainOf = <Domain extends { hostname: string }>(hostname: string, list: Domain[] = []) => {
    const nearest = list.length > 0 && nearestDomain(project.hostnames, hostname);
    return list.find((domain) => domain.hostname === nearest);
  };
  const pin = domainOf(at, project.pinnedDomains);
  if (pin && !pin.deploymentId)
    throw new SelvedgeError("conflict", `${at} answers 404: it leads to no deployment now.`);
  const id = pin?.deploymentId ?? project.productionDeploymentId;
  const deployment = id ? await readDeployment(db, id) : NO_DEPLOYMENT;
  for (const hash of [deployment.manifest, deployment.redirectTable])
    if (hash) await stores.files.fetch(hash);
  const own = loadDeploymentTable(stores, deployment);

  const versions = await currentVersions(db, projectId);
  const { rules = [] } =
    staged.rules && staged.mine
      ? withOwnChanges(versions, actor.userId)
      : (staged.rules && versions.staged) || versions.live || {};
  const [bulk] = await readRedirectsConfigs(db, projectId);
  const hashes = (staged.redirects && !staged.mine && bulk?.staged?.tables) || bulk?.live || [];
  await Promise.all(hashes.map((hash) => stores.redirectTables.fetch(hash)));
  const redirects: Uint8Array[] = hashes.map((hash) => stores.redirectTables.readSync(hash));
  if (staged.redirects && staged.mine)
    redirects.unshift(...(await ownLayer(db, projectId, actor.userId)));

  const shared = projectTable(project, settings.sealingKey, {
    hostname: "",
    environment: deployment.environment,
    rules,
    hasFiles: deployment.manifest !== null,
  });
  const variables = maskVariables(shared.variables);
  return {
    rules,
    hasStagedRedirects: Boolean(bulk?.staged),
    hostnames: project.hostnames,
    originUrl: deployment.originUrl,
    tableFor: (hostname) => ({
      ...own,
      ...shared,
      redirects,
      variables,
      domainRedirect: domainOf(hostname, project.domainRedirects),
    }),
  };
}
