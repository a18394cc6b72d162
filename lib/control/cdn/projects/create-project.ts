import { z } from "zod";
import { requireTeam, teamInput } from "@/lib/control/accounts/teams/access";
import type { ProjectAccess } from "@/lib/control/accounts/teams/project-access";
import { auditProject } from "@/lib/control/base/audit";
import { commitChanges, type Live } from "@/lib/control/base/changes/commit-changes";
import type { Context } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import { newId, randomLabel } from "@/lib/control/base/ids";
import { parseInput } from "@/lib/control/base/parse-input";
import { refuseProtections } from "@/lib/control/base/refuse-protections";
import { projectChange } from "@/lib/control/cdn/config/edge-config";
import { insertDeployment } from "@/lib/control/cdn/deployments/insert-deployment";
import { originUrlInput, requireDiallable } from "@/lib/control/cdn/deployments/origin-url";
import { isReservedHostname, localHostname } from "@/lib/control/cdn/domains/hostnames";
import { cacheProfileSchema, originHostSchema } from "@/lib/protocol/log/sites";
import { explainTakenName, projectNameInput } from "./project-name";
import { loadProject, type Project } from "./read-projects";

export const createProjectInput = z.object({
  ...teamInput,
  name: projectNameInput,
  originUrl: originUrlInput.optional(),
  cacheProfile: cacheProfileSchema.optional(),
  originHost: originHostSchema.optional(),
});

/** Names are unique only within a team, so the plainest host name may be another team's. */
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

/** With an `originUrl`, the project is serving it by the time this returns. */
export async function createProject(ctx: Context, raw: unknown): Promise<Live<Project>> {
  refuseProtections(raw);
  const { name, originUrl, cacheProfile, originHost, ...input } = parseInput(
    createProjectInput,
    raw,
  );
  const team = await requireTeam(ctx, input, "project:write");
  if (originUrl) await requireDiallable(originUrl, ctx.settings.dialPolicy);
  const project = { id: newId("prj"), name, team };

  return commitChanges(ctx, async (tx, append) => {
    await tx.project
      .create({ data: { id: project.id, name, cacheProfile, originHost, teamId: team.id } })
      .catch(explainTakenName);
    await claimHostname(tx, project);
    await auditProject(tx, ctx, project, "project.create", { name, originHost });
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
