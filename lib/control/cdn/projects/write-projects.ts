import { z } from "zod";
import {
  lockProject,
  type ProjectAccess,
  projectInput,
  projectScopeInput,
  requireProject,
  requireTeam,
  teamInput,
} from "@/lib/control/accounts/teams/access";
import { auditProject } from "@/lib/control/base/audit";
import { commitChanges, type Live } from "@/lib/control/base/changes/commit-changes";
import { retireProjects } from "@/lib/control/base/changes/retired-hostnames";
import type { Context } from "@/lib/control/base/context";
import { isUniqueViolation, type Transaction } from "@/lib/control/base/db/client";
import { expectedInput, requireUnchanged } from "@/lib/control/base/expected";
import { newId, randomLabel } from "@/lib/control/base/ids";
import { parseInput } from "@/lib/control/base/parse-input";
import { refuseProtections } from "@/lib/control/base/refuse-protections";
import {
  cacheKeyInput,
  changeCacheKey,
  EXACT_KEY,
  recommendedKey,
} from "@/lib/protocol/cache/key-settings";
import { chosenSettingsSchema, describeSettings } from "@/lib/protocol/cache/settings";
import { fieldError } from "@/lib/protocol/errors";
import { cacheProfileSchema, originHostSchema } from "@/lib/protocol/log/sites";
import { protectionInput } from "@/lib/protocol/protection/config";
import { changeProject, projectChange } from "../config/edge-config";
import { isReservedHostname, localHostname } from "../config/hostnames";
import { insertDeployment } from "../deployments/insert-deployment";
import { defaultRedirectToHttps, isLocalInstall } from "../deployments/origin-host";
import { originUrlInput, requireDiallable } from "../deployments/origin-url";
import { requireSameSecrets } from "../protection/bypass-secrets";
import { firstProtection, prepareProtection } from "../protection/stored-protection";
import { loadProject, type Project } from "./read-projects";

const projectNameInput = z
  .string({ error: "Enter a name for the project." })
  .trim()
  .min(1, "Enter a name for the project.")
  .max(100, "Use at most 100 characters.")
  .regex(
    /^[a-z0-9][a-z0-9._-]*$/,
    "Start with a letter or digit, and use only lower-case letters, digits, ., - and _.",
  )
  .refine((name) => !name.startsWith("prj_"), "Only ids start with prj_.");

function explainTakenName(error: unknown): never {
  throw isUniqueViolation(error)
    ? fieldError("conflict", "name", "The team already has a project with this name.")
    : error;
}

export const createProjectInput = z.object({
  ...teamInput,
  name: projectNameInput,
  originUrl: originUrlInput.optional(),
  cacheProfile: cacheProfileSchema.optional(),
  originHost: originHostSchema.optional(),
  redirectToHttps: z.boolean().optional(),
  cacheKey: cacheKeyInput.optional(),
  ...protectionInput.shape,
});

/** `protectionBypass` comes with a project that was read. A copy starts with no secrets, which opens nothing. */
const ENFORCED = [...Object.keys(protectionInput.shape), "protectionBypass"];

/** Gives a project its `.localhost` name. The plainest may be taken, as names are unique only within a team. */
async function claimHostname(tx: Transaction, project: ProjectAccess): Promise<void> {
  for (const suffix of [undefined, project.team.slug, randomLabel(12)]) {
    const name = localHostname(project.name, suffix);
    if (await isReservedHostname(tx, name)) continue;
    const { count } = await tx.domain.createMany({
      data: [{ name, projectId: project.id, builtIn: true }],
      skipDuplicates: true,
    });
    if (count > 0) return;
  }
}

/** A public install starts a project with what a real site wants. A local one stands in for Vercel, and keeps the defaults. */
function firstSettings({ settings }: Context) {
  return isLocalInstall(settings)
    ? { cacheKey: EXACT_KEY }
    : { cacheKey: recommendedKey(), compressUnstored: "on" as const };
}

/** With an `originUrl`, the project is serving it by the time this returns. */
export async function createProject(ctx: Context, raw: unknown): Promise<Live<Project>> {
  refuseProtections(raw, ENFORCED);
  const input = parseInput(createProjectInput, raw);
  const { name, originUrl, cacheProfile, originHost } = input;
  const team = await requireTeam(ctx, input, "project:write");
  if (originUrl) await requireDiallable(originUrl, ctx.settings.dialPolicy);
  const project = { id: newId("prj"), name, team };
  const redirectToHttps = input.redirectToHttps ?? defaultRedirectToHttps(ctx.settings);
  const first = firstSettings(ctx);
  const cacheSettings = { ...first, cacheKey: changeCacheKey(first.cacheKey, input.cacheKey) };
  const protect = await prepareProtection(ctx, { ...(await firstProtection(ctx)), ...input });

  return commitChanges(ctx, async (tx, append) => {
    await tx.project
      .create({
        data: {
          id: project.id,
          name,
          cacheProfile,
          originHost,
          redirectToHttps,
          cacheSettings,
          teamId: team.id,
        },
      })
      .catch(explainTakenName);
    await claimHostname(tx, project);
    const settings = await protect(tx, project.id);
    await auditProject(tx, ctx, project, "project.create", { name, originHost, settings });
    if (originUrl)
      await insertDeployment(ctx, tx, append, {
        project,
        environment: "production",
        content: { originUrl },
      });
    else await append(await projectChange(tx, project.id));
    return loadProject(ctx, tx, project.id);
  });
}

const columnsInput = z.object({
  name: projectNameInput.optional(),
  allowCacheBypass: z.boolean().optional(),
  redirectToHttps: z.boolean().optional(),
  cacheProfile: cacheProfileSchema.optional(),
  originHost: originHostSchema.optional(),
  /** Null turns the shield off. */
  shieldRegion: z.string({ error: "Name a region, or give null." }).nullish(),
});

export const updateProjectInput = columnsInput.extend({
  ...projectInput,
  ...expectedInput,
  ...chosenSettingsSchema.shape,
  ...protectionInput.shape,
  cacheKey: cacheKeyInput.optional(),
});

/** A renamed project keeps its host names, so that links to it keep working. */
export async function updateProject(ctx: Context, raw: unknown): Promise<Live<Project>> {
  refuseProtections(raw, ENFORCED);
  const { cacheKey, ...input } = parseInput(updateProjectInput, raw);
  const details = columnsInput.parse(input);
  const given = Object.entries(chosenSettingsSchema.parse(input)).filter(
    ([, value]) => value !== undefined,
  );
  const chosen = Object.fromEntries(given);
  const project = await requireProject(ctx, input, "project:write");
  await requireSameSecrets(ctx, project.id, raw);
  const { regions } = ctx.edges;
  if (typeof details.shieldRegion === "string" && !regions.includes(details.shieldRegion)) {
    const message = `No edge serves that region. The regions are: ${regions.join(", ") || "none"}.`;
    throw fieldError("bad_request", "shieldRegion", message);
  }
  const protect = await prepareProtection(ctx, input);
  return changeProject(ctx, project, "project.update", async (tx) => {
    const before = await loadProject(ctx, tx, project.id);
    requireUnchanged("the project", input.expected, before);
    if (cacheKey) chosen.cacheKey = changeCacheKey(before.cacheKey, cacheKey);
    await tx.project.update({ where: { id: project.id }, data: details }).catch(explainTakenName);
    await tx.$executeRaw`UPDATE "Project" SET "cacheSettings" = "cacheSettings" || ${JSON.stringify(chosen)}::jsonb WHERE id = ${project.id}`;
    const settings = Object.entries(describeSettings(chosen)).map((words) => words.join(": "));
    settings.push(...(await protect(tx, project.id)));
    const value = await loadProject(ctx, tx, project.id);
    return { value, details: { ...details, settings, previousName: before.name } };
  });
}

export const deleteProjectInput = projectScopeInput.extend(expectedInput);

export async function deleteProject(ctx: Context, raw: unknown): Promise<Live<void>> {
  const { expected, ...input } = parseInput(deleteProjectInput, raw);
  const project = await requireProject(ctx, input, "project:delete");
  const { id: projectId, name } = project;
  return commitChanges(ctx, async (tx, append) => {
    await lockProject(tx, project);
    if (expected) requireUnchanged(name, expected, await loadProject(ctx, tx, projectId));
    await ctx.subscriber.deletingProject(tx, ctx, { projectId });
    await retireProjects(tx, { id: projectId });
    await tx.project.delete({ where: { id: projectId } });
    await auditProject(tx, ctx, project, "project.delete", { name });
    await append({ kind: "project-removed", projectId });
  });
}
