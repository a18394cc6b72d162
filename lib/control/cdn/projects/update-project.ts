import { z } from "zod";
import { projectInput, requireProject } from "@/lib/control/accounts/teams/project-access";
import type { Live } from "@/lib/control/base/changes/commit-changes";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { refuseProtections } from "@/lib/control/base/refuse-protections";
import { fieldError } from "@/lib/protocol/errors";
import { cacheProfileSchema, originHostSchema } from "@/lib/protocol/log/sites";
import { changeProject } from "../config/change-project";
import { explainTakenName, projectNameInput } from "./project-name";
import { loadProject, type Project } from "./read-projects";

export const updateProjectInput = z.object({
  ...projectInput,
  name: projectNameInput.optional(),
  allowCacheBypass: z.boolean().optional(),
  cacheProfile: cacheProfileSchema.optional(),
  originHost: originHostSchema.optional(),
  /** Null turns the shield off. */
  shieldRegion: z.string({ error: "Name a region, or give null." }).nullish(),
});

/** A renamed project keeps its host names, so that links to it keep working. */
export async function updateProject(ctx: Context, raw: unknown): Promise<Live<Project>> {
  refuseProtections(raw);
  const { team, project: idOrName, ...details } = parseInput(updateProjectInput, raw);
  const project = await requireProject(ctx, { team, project: idOrName }, "project:write");
  const { regions } = ctx.edges;
  if (typeof details.shieldRegion === "string" && !regions.includes(details.shieldRegion)) {
    const message = `No edge serves that region. The regions are: ${regions.join(", ") || "none"}.`;
    throw fieldError("bad_request", "shieldRegion", message);
  }
  return changeProject(ctx, project, "project.update", async (tx) => {
    await tx.project.update({ where: { id: project.id }, data: details }).catch(explainTakenName);
    return { value: await loadProject(ctx, tx, project.id), details };
  });
}
