/** What `--origin`, `--config` and `--profile` do to a project: each acts when it changes, and not at every start. */

import { createHash } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import { z } from "zod";
import { pack } from "@/lib/cli/deploy/local-file";
import type { Context } from "@/lib/control/base/context";
import type { Deployment, Project } from "@/lib/control/base/db/generated/client";
import { parseInput } from "@/lib/control/base/parse-input";
import { createDeployment } from "@/lib/control/cdn/deployments/deploy";
import { readPool } from "@/lib/control/cdn/deployments/deployment";
import { listedFileSchema } from "@/lib/control/cdn/deployments/file-list";
import { contentInput, originColumns } from "@/lib/control/cdn/deployments/prepare-content";
import { uploadFiles } from "@/lib/control/cdn/deployments/upload-files";
import { updateProject } from "@/lib/control/cdn/projects/write-projects";
import { describeMembers } from "@/lib/protocol/origins/describe-pool";
import type { Settings } from "../settings";

type Flags = Pick<Settings, "config" | "profile" | "pool"> & { originUrl: string };
type Source = Pick<Deployment, "originUrl" | "config"> & { redirectFiles: unknown; pool?: unknown };

/** `Project.startupFlags`. `source` is a digest of the origin, the config and its redirect files. */
const recordSchema = z.object({ source: z.string().optional(), profile: z.string().optional() });
type FlagRecord = z.infer<typeof recordSchema>;

const deployedSchema = z.object({ id: z.string(), originUrl: z.string() });

/** The origins and their check. One plain origin stands as its URL, as in the digests of earlier releases. */
function originsOf(source: Source): string | null {
  const { origins, healthCheck } = readPool(source);
  const isPlain = origins.length <= 1 && !healthCheck;
  return isPlain ? source.originUrl : JSON.stringify([origins, healthCheck]);
}

function digest(source: Source): string {
  // Parsing puts the members in one order, whatever the database did to them.
  const files = z.array(listedFileSchema).parse(source.redirectFiles);
  const text = JSON.stringify([originsOf(source), source.config, files]);
  return createHash("sha256").update(text).digest("hex");
}

/** The last deployment that a start made. The activity log keeps it even if it has been deleted. */
export async function findLastStartupDeployment({ db }: Context, projectId: string) {
  const event = await db.auditEvent.findFirst({
    where: { projectId, action: "deployment.create", via: "startup" },
    orderBy: { id: "desc" },
  });
  return event ? { ...deployedSchema.parse(event.details), createdAt: event.createdAt } : undefined;
}

/** Whether the deployment is what the flags ask for. A `vercel.json` deployed by hand outlasts flags that name none. */
function satisfies(deployment: Deployment, wanted: Source, startupId?: string): boolean {
  if (wanted.config === null && deployment.id !== startupId)
    return originsOf(deployment) === originsOf(wanted);
  return digest(deployment) === digest(wanted);
}

/**
 * Version 0.1 kept no record, but made its flags live at each start. So they are unchanged if they ask
 * for the last deployment that a start made, or for one since, which a start would have left alone.
 * A profile that someone chose by hand is kept.
 */
async function recallFlags(
  ctx: Context,
  project: Project,
  wanted: Source,
  flags: Flags,
): Promise<FlagRecord> {
  // Only a start with `--origin` gives the project the unknown hosts.
  if (!project.answersUnknownHosts) return {};
  const projectId = project.id;
  const last = await findLastStartupDeployment(ctx, projectId);
  const deployments = await ctx.db.deployment.findMany({
    where: {
      projectId,
      environment: "production",
      originUrl: flags.originUrl,
      OR: last && [{ id: last.id }, { createdAt: { gte: last.createdAt } }],
    },
  });
  const isLastDeleted =
    last?.originUrl === flags.originUrl && !deployments.some(({ id }) => id === last.id);
  const isSame = isLastDeleted || deployments.some((one) => satisfies(one, wanted, last?.id));
  const profileChoices = await ctx.db.auditEvent.count({
    where: {
      projectId,
      action: "project.update",
      via: { not: "startup" },
      details: { path: ["cacheProfile"], equals: project.cacheProfile },
    },
  });
  return {
    source: isSame ? digest(wanted) : undefined,
    profile: profileChoices > 0 ? flags.profile : undefined,
  };
}

/** Acts on the flags that differ from the last start's. Returns a sentence for each that was overruled since. */
export async function applyOriginFlags(
  ctx: Context,
  projectId: string,
  flags: Flags,
): Promise<string[]> {
  const { originUrl, config, profile } = flags;
  const redirectFiles = config?.redirectFiles.map(({ path, hash }) => ({ path, hash })) ?? [];
  const source = flags.pool ?? { originUrl };
  const { pool } = originColumns(parseInput(contentInput, source));
  const wanted = { originUrl, pool, config: config?.text ?? null, redirectFiles };
  const project = await ctx.db.project.findUniqueOrThrow({
    where: { id: projectId },
    include: { productionDeployment: true },
  });
  const before =
    recordSchema.safeParse(project.startupFlags).data ??
    (await recallFlags(ctx, project, wanted, flags));
  const now = { source: digest(wanted), ...(profile && { profile }) };
  const notes: string[] = [];

  if (profile && profile !== project.cacheProfile) {
    if (profile !== before.profile)
      await updateProject(ctx, { project: projectId, cacheProfile: profile });
    else
      notes.push(
        `The cache profile stays ${project.cacheProfile}, which was chosen after the first start with --profile ${profile}. To go back, run \`selvedge project update ${project.name} --profile ${profile}\`.`,
      );
  }

  const live = project.productionDeployment;
  const last = await findLastStartupDeployment(ctx, projectId);
  if (!live || !satisfies(live, wanted, last?.id)) {
    if (!live || now.source !== before.source) {
      if (config) await uploadFiles(ctx, { project: projectId }, pack(config.redirectFiles));
      const input = { ...source, redirectFiles, config: config?.text, environment: "production" };
      await createDeployment(ctx, { ...input, project: projectId });
    } else if (live.id === last?.id) {
      notes.push(
        `The origins stay as they were changed after the first start with these flags: ${describeMembers(readPool(live).origins)}. To change them, run \`selvedge origins set --project ${project.name}\`.`,
      );
    } else {
      const origins = readPool(wanted).origins.map(
        ({ url, standby }) => `--${standby ? "standby" : "origin"} ${url}`,
      );
      const given = `${origins.join(" ")}${config ? " --config <file>" : ""}`;
      notes.push(
        `Production stays on ${live.id}, which was made live after the first start with these flags. To go back, run \`selvedge deploy ${given} --prod --project ${project.name}\`.`,
      );
    }
  }

  if (!isDeepStrictEqual(project.startupFlags, now))
    await ctx.db.project.update({ where: { id: projectId }, data: { startupFlags: now } });
  return notes;
}
