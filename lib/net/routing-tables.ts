/** The parts of a routing table, made in the same way for the edge and for the rule tester. */
import type { RoutingTable } from "@/lib/protocol/routing/resolution";
import type { Rule } from "@/lib/protocol/routing/route";
import { listDeploymentRoutes, listRules } from "@/lib/protocol/routing/route-list";
import type { DeploymentConfig, Environment, ProjectConfig } from "@/lib/protocol/sites";
import { findFile, type Manifest } from "@/lib/protocol/static-files";
import type { FileStores } from "./file-store";
import { unseal } from "./sealing";

export function loadDeploymentTable(
  { files }: FileStores,
  deployment: Pick<DeploymentConfig, "manifest" | "routes" | "redirectTable" | "images">,
): Pick<RoutingTable, "routes" | "deploymentRedirects" | "findFile" | "configuresImages"> {
  const manifest =
    deployment.manifest === null
      ? undefined
      : (JSON.parse(files.readSync(deployment.manifest).toString()) as Manifest);
  return {
    routes: listDeploymentRoutes(deployment.routes),
    deploymentRedirects:
      deployment.redirectTable === null ? [] : [files.readSync(deployment.redirectTable)],
    configuresImages: Boolean(deployment.images),
    findFile: manifest && ((path) => findFile(manifest, path)),
  };
}

export function projectTable(
  project: ProjectConfig,
  sealingKey: string,
  { hostname, environment, rules }: { hostname: string; environment: Environment; rules: Rule[] },
): Pick<RoutingTable, "rules" | "variables" | "domainRedirect"> {
  const variables = new Map<string, string>();
  for (const { key, sealedValue, environments } of project.variables) {
    const value = environments.includes(environment) ? unseal(sealingKey, sealedValue) : undefined;
    if (value !== undefined) variables.set(key, value);
  }
  const domainRedirect = project.domainRedirects.find((redirect) => redirect.hostname === hostname);
  return { rules: listRules(rules), variables, domainRedirect };
}
