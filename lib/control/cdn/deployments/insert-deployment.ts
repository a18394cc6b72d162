import { auditProject } from "@/lib/control/base/audit";
import type { Append } from "@/lib/control/base/changes/commit-changes";
import type { Context } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import type { Deployment as DeploymentRow, Prisma } from "@/lib/control/base/db/generated/client";
import { newId, randomLabel } from "@/lib/control/base/ids";
import type { Environment } from "@/lib/protocol/log/sites";
import { plural } from "@/lib/protocol/text/counts";
import { parseConfig } from "@/lib/protocol/vercel-json/parse-json";
import type { Config } from "@/lib/protocol/vercel-json/schema";
import { projectChange, readDeployment } from "../config/edge-config";
import { localHostname } from "../config/hostnames";
import { type Deployment, poolDetails, readPool, toDeployment } from "./deployment";
import { defaultOriginHost, originHostWarning } from "./origin-host";
import { raiseDeploymentEvents } from "./raise-event";

const SOURCES_NAMED = 3;
const SOURCE_CHARACTERS = 60;

function nameEntries(noun: string, entries: { source?: string; src?: string }[] = []) {
  const sources = entries.flatMap(({ source, src }) => source ?? src ?? []);
  if (sources.length === 0) return undefined;
  const named = sources
    .slice(0, SOURCES_NAMED)
    .map((source) => source.slice(0, SOURCE_CHARACTERS).toWellFormed());
  if (sources.length > SOURCES_NAMED) named.push("…");
  return `${plural(sources.length, noun)} (${named.join(", ")})`;
}

/** What production loses when a deployment with no `vercel.json` replaces `live`, if it loses anything. */
function droppedConfigWarning(
  live: Pick<DeploymentRow, "id" | "config" | "redirectCount">,
): string | undefined {
  if (live.config === null) return undefined;
  // It was checked when it was deployed, and must not be refused by a later version's rules.
  const config = parseConfig(live.config).value as Config;
  const dropped = [
    nameEntries("redirect", config.redirects),
    nameEntries("rewrite", config.rewrites),
    nameEntries("header rule", config.headers),
    nameEntries("route", config.routes),
    live.redirectCount > 0 && plural(live.redirectCount, "bulk redirect"),
    config.cleanUrls && "cleanUrls",
    config.trailingSlash !== undefined && "trailingSlash",
    config.images && "images",
  ].filter(Boolean);
  if (dropped.length === 0) return undefined;
  return `This deployment has no vercel.json, so production dropped ${dropped.join(", ")}. To keep them, roll back to ${live.id}, or deploy again with its file (--config vercel.json).`;
}

/** The columns that say what a deployment serves. */
export type Content = Omit<
  Prisma.DeploymentCreateManyInput,
  "id" | "projectId" | "environment" | "hostname" | "replacedId" | "creatorName" | "createdAt"
> & { warnings?: string[] };

interface NewDeployment {
  project: { id: string; name: string; team: { id: string; slug: string } };
  environment: Environment;
  content: Content;
}

/** Records a deployment and, for production, makes it live. The caller holds the project's lock. */
export async function insertDeployment(
  ctx: Context,
  tx: Transaction,
  append: Append,
  { project, environment, content }: NewDeployment,
): Promise<Deployment> {
  const projectId = project.id;
  const goesLive = environment === "production";
  const { productionDeployment: live, originHost } = await tx.project.findUniqueOrThrow({
    where: { id: projectId },
    select: {
      originHost: true,
      productionDeployment: {
        select: { id: true, originUrl: true, pool: true, config: true, redirectCount: true },
      },
    },
  });
  const replaced = goesLive ? live : null;
  const [before, pool] = [readPool(replaced ?? {}), readPool(content)];
  const warnings = [
    replaced && !content.config && droppedConfigWarning(replaced),
    originHost === "visitor" && originHostWarning(before.origins, pool.origins),
    before.origins.length > 1 &&
      pool.origins.length === 1 &&
      `Production had ${before.origins.length} origins, and now has one. To add the others again, run \`selvedge origins set\` with an --origin for each.`,
    ...(content.warnings ?? []),
  ].filter((warning) => typeof warning === "string");
  const row = await tx.deployment.create({
    data: {
      ...content,
      warnings,
      id: newId("dpl"),
      projectId,
      environment,
      hostname: localHostname(project.name, randomLabel(9)),
      replacedId: replaced?.id ?? null,
      creatorName: ctx.actor.name,
      createdAt: new Date(),
    },
  });
  const { id, originUrl, fileCount, promotedFromId } = row;
  const decided =
    originUrl && !originHost ? defaultOriginHost(ctx.settings, pool.origins) : undefined;
  if (decided) await tx.project.update({ where: { id: projectId }, data: { originHost: decided } });
  await auditProject(tx, ctx, project, "deployment.create", {
    id,
    environment,
    originUrl,
    ...(row.pool !== null && poolDetails(pool)),
    fileCount,
    promotedFromId,
    gitBranch: row.gitBranch ?? undefined,
    originHost: decided,
  });
  if (goesLive)
    await tx.project.update({ where: { id: projectId }, data: { productionDeploymentId: id } });
  const deployment = toDeployment(ctx.settings, row);
  // Nothing is built, so it is ready as soon as it exists.
  await raiseDeploymentEvents(tx, ctx, project, deployment, [
    "deployment.created",
    "deployment.succeeded",
    "deployment.ready",
    ...(goesLive ? (["deployment.promoted"] as const) : []),
  ]);
  await append({ kind: "deployment", deployment: await readDeployment(tx, id) });
  await append(await projectChange(tx, projectId));
  return deployment;
}
