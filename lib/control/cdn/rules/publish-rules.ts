import { z } from "zod";
import {
  lockProject,
  projectInput,
  requireProject,
} from "@/lib/control/accounts/teams/project-access";
import { auditProject } from "@/lib/control/base/audit";
import { commitChanges, type Live } from "@/lib/control/base/changes/commit-changes";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import {
  changedMeanwhile,
  currentVersions,
  findVersion,
  NO_VERSION,
  noSuchVersion,
  type RuleVersion,
  toVersion,
} from "./versions";

export const changeVersionInput = z.object({
  ...projectInput,
  id: z.string(),
  action: z.enum(["promote", "restore", "discard"]),
});

/**
 * Publishes or discards the staged version, or makes an earlier one live again. Each edit gives the staged
 * version a new id, so nobody publishes or discards changes that they have not seen.
 */
export async function changeVersion(
  ctx: Context,
  raw: unknown,
): Promise<Live<{ version: RuleVersion }>> {
  const { id, action, ...input } = parseInput(changeVersionInput, raw);
  const project = await requireProject(
    ctx,
    input,
    action === "discard" ? "routes:stage" : "routes:publish",
  );
  const projectId = project.id;

  return commitChanges(ctx, async (tx, append) => {
    await lockProject(tx, project);
    const current = await currentVersions(tx, projectId);
    // A client that retries after a lost answer finds its work done.
    if (action !== "discard" && id === (current.live ?? NO_VERSION).id)
      return { version: toVersion(ctx.settings, current.live) };
    const target = action === "restore" ? await findVersion(tx, projectId, id) : current.staged;
    if (target?.id !== id)
      throw action !== "restore" && id.startsWith("rv_")
        ? changedMeanwhile(current)
        : noSuchVersion(id);
    if (action === "restore" && target.state === "staged")
      throw new SelvedgeError(
        "bad_request",
        "This version has never been live. Publish it instead.",
      );
    await auditProject(tx, ctx, project, `rules.${action}`, { id });

    if (action === "discard") {
      await tx.ruleVersion.delete({ where: { id }, select: { id: true } });
      await append({ kind: "rules", rules: { projectId, staged: null } });
      return { version: toVersion(ctx.settings, { ...target, state: "past", hostname: null }) };
    }
    await tx.ruleVersion.updateMany({
      where: { projectId, state: "live" },
      data: { state: "past" },
    });
    const previousId = action === "promote" ? current.live?.id : undefined;
    const row = await tx.ruleVersion.update({
      where: { id },
      data: {
        state: "live",
        hostname: null,
        previousId,
        liveAt: new Date(),
        liveByName: ctx.actor.name,
      },
      omit: { rules: true },
    });
    await append({
      kind: "rules",
      rules: { projectId, live: target.rules, staged: action === "promote" ? null : undefined },
    });
    return { version: toVersion(ctx.settings, row) };
  });
}
