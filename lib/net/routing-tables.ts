/** The parts of a routing table, made in the same way for the edge and for the rule tester. */
import { privatePaths } from "@/lib/protocol/api/build-output";
import type { DeploymentConfig, Environment, ProjectConfig } from "@/lib/protocol/log/sites";
import type { RoutingTable } from "@/lib/protocol/routing/resolution";
import type { Rule } from "@/lib/protocol/routing/route";
import { listDeploymentRoutes, listRules } from "@/lib/protocol/routing/route-list";
import { findFile, type Manifest } from "@/lib/protocol/routing/static-files";
import type { FileStores } from "./file-store";
import { unseal } from "./sealing";

/** A deployment from before a build's output was refused may hold one. Its private files are not served. */
function loadManifest(files: FileStores["files"], hash: string): Manifest {
  const manifest = JSON.parse(files.readSync(hash).toString()) as Manifest;
  const paths = Object.keys(manifest.files).map((path) => path.slice(1));
  for (const path of privatePaths(paths)) delete manifest.files[`/${path}`];
  return manifest;
}

export function loadDeploymentTable(
  { files }: FileStores,
  deployment: Pick<DeploymentConfig, "manifest" | "routes" | "redirectTable" | "images">,
): Pick<RoutingTable, "routes" | "deploymentRedirects" | "findFile" | "configuresImages"> {
  const manifest =
    deployment.manifest === null ? undefined : loadManifest(files, deployment.manifest);
  return {
    routes: listDeploymentRoutes(deployment.routes, manifest !== undefined),
    deploymentRedirects:
      deployment.redirectTable === null ? [] : [files.readSync(deployment.redirectTable)],
    configuresImages: Boolean(deployment.images),
    findFile: manifest && ((path) => findFile(manifest, path)),
  };
}

interface SiteRules {
  hostname: string;
  environment: Environment;
  rules: Rule[];
  /** Whether the site is a static deployment. */
  hasFiles?: boolean;
}

export function projectTable(
  project: ProjectConfig,
  sealingKey: string,
  { hostname, environment, rules, hasFiles }: SiteRules,
): Pick<RoutingTable, "rules" | "variables" | "domainRedirect"> {
  const variables = new Map<string, string>();
  for (const { key, sealedValue, environments } of project.variables) {
    const value = environments.includes(environment) ? unseal(sealingKey, sealedValue) : undefined;
    if (value !== undefined) variables.set(key, value);
  }
  const domainRedirect = project.domainRedirects.find((redirect) => redirect.hostname === hostname);
  return { rules: listRules(rules, hasFiles), variables, domainRedirect };
}
