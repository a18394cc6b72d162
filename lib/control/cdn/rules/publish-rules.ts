import { z } from "zod";
import { lockProject, projectInput, requireProject } from "@/lib/control/accounts/teams/access";
import { commitChanges, type Live } from "@/lib/control/base/changes/commit-changes";
import { requireGuard } from "@/lib/control/base/changes/require-guard";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import type { Review } from "@/lib/protocol/staging/review";
import {
  applyAction,
  changedMeanwhile,
  checkTransition,
  permissionFor,
  reviewAction,
  reviewInput,
  transitionInput,
} from "../config/version-transitions";
import { stagedConfig } from "./stage-rules";
import { RULE_STORE } from "./version-store";
import {
  currentVersions,
  findVersion,
  NO_VERSION,
  noSuchVersion,
  type RuleVersion,
  toVersion,
} from "./versions";

export const changeVersionInput = z.object({ ...projectInput, id: z.string(), ...transitionInput });

/** Publishes or discards the staged version or the caller's part of it, or makes an earlier one live again. */
export async function changeVersion(
  ctx: Context,
  raw: unknown,
): Promise<Live<{ version: RuleVersion }>> {
  const input = parseInput(changeVersionInput, raw);
  const { id, action } = input;
  const project = await requireProject(ctx, input, permissionFor(action));
  const projectId = project.id;

  return commitChanges(ctx, async (tx, append) => {
    await lockProject(tx, project);
    const current = await currentVersions(tx, projectId);
    const scope = { tx, ctx, project, current };
    await checkTransition("rules", scope, input);
    // A client that retries after a lost answer finds its work done. The API of redirects answers 409.
    if (action !== "discard" && id === (current.live ?? NO_VERSION).id)
      return { version: toVersion(ctx.settings, current.live) };
    const target =
      id === current.staged?.id ? current.staged : await findVersion(tx, projectId, id);
    // Each edit replaces the staged row, so an unknown id of the right form is taken for an outdated one.
    if (!target)
      throw action !== "restore" && id.startsWith("rv_")
        ? await changedMeanwhile(tx, "rules", projectId)
        : noSuchVersion(id);
    const row = await applyAction(RULE_STORE, scope, input, target, ({ id }) => ({ id }));
    const live = action === "discard" ? undefined : row.rules;
    const staged = stagedConfig((await currentVersions(tx, projectId)).staged);
    // An older edge would let an earlier rule outrank it.
    if (live?.some(({ enabled, route }) => enabled && route.mitigate))
      await requireGuard(tx, ctx, "firewall");
    await append({ kind: "rules", rules: { projectId, live, staged } });
    return { version: toVersion(ctx.settings, row) };
  });
}

/** What `changeVersion` would meet. */
export async function reviewRules(ctx: Context, raw: unknown): Promise<Review> {
  const { action, id, ...input } = parseInput(reviewInput, raw);
  const project = await requireProject(ctx, input, "team:read");
  const restored = id ? await findVersion(ctx.db, project.id, id) : undefined;
  if (id && !restored) throw noSuchVersion(id);
  const current = await currentVersions(ctx.db, project.id);
  return reviewAction(RULE_STORE, { tx: ctx.db, ctx, project, current }, action, restored);
}
