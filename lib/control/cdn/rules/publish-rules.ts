import { z } from "zod";
import { lockProject, projectInput, requireProject } from "@/lib/control/accounts/teams/access";
import { commitChanges, type Live } from "@/lib/control/base/changes/commit-changes";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import {
  applyAction,
  permissionFor,
  VERSION_ACTIONS,
  type VersionStore,
} from "../config/version-transitions";
import {
  changedMeanwhile,
  currentVersions,
  findVersion,
  NO_VERSION,
  noSuchVersion,
  type RuleVersion,
  toVersion,
  type VersionSummary,
} from "./versions";

export const changeVersionInput = z.object({
  ...projectInput,
  id: z.string(),
  action: z.enum(VERSION_ACTIONS),
});

const STORE: VersionStore<VersionSummary> = {
  kind: "rules",
  update: (tx, id, data) => tx.ruleVersion.update({ where: { id }, data, omit: { rules: true } }),
  remove: (tx, { id }) => tx.ruleVersion.delete({ where: { id }, select: { id: true } }),
  wrongState: (action, _target, current) =>
    action === "restore"
      ? new SelvedgeError("bad_request", "This version has never been live. Publish it instead.")
      : changedMeanwhile(current),
};

/** Publishes or discards the staged version, or makes an earlier one live again. */
export async function changeVersion(
  ctx: Context,
  raw: unknown,
): Promise<Live<{ version: RuleVersion }>> {
  const { id, action, ...input } = parseInput(changeVersionInput, raw);
  const project = await requireProject(ctx, input, permissionFor(action));
  const projectId = project.id;

  return commitChanges(ctx, async (tx, append) => {
    await lockProject(tx, project);
    const current = await currentVersions(tx, projectId);
    // A client that retries after a lost answer finds its work done. The API of redirects answers 409.
    if (action !== "discard" && id === (current.live ?? NO_VERSION).id)
      return { version: toVersion(ctx.settings, current.live) };
    const target =
      id === current.staged?.id ? current.staged : await findVersion(tx, projectId, id);
    // Each edit replaces the staged row, so an unknown id of the right form is taken for an outdated one.
    if (!target)
      throw action !== "restore" && id.startsWith("rv_")
        ? changedMeanwhile(current)
        : noSuchVersion(id);
    const row = await applyAction(STORE, { tx, ctx, project, current }, action, target, { id });
    const live = action === "discard" ? undefined : target.rules;
    const staged = action === "restore" ? undefined : null;
    await append({ kind: "rules", rules: { projectId, live, staged } });
    return { version: toVersion(ctx.settings, row) };
  });
}
