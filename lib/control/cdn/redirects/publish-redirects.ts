import { z } from "zod";
import { requireProject } from "@/lib/control/accounts/teams/access";
import type { Live } from "@/lib/control/base/changes/commit-changes";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import type { RedirectsVersion } from "@/lib/protocol/redirects/views";
import type { Review } from "@/lib/protocol/staging/review";
import {
  applyAction,
  checkTransition,
  permissionFor,
  reviewAction,
  reviewInput,
  transitionInput,
} from "../config/version-transitions";
import { commitRedirects } from "./commit-redirects";
import { versionInput } from "./stage-redirects";
import { ensureTables } from "./storage/tables";
import { currentVersions, describeVersion, requireVersion } from "./storage/versions";
import { REDIRECT_STORE } from "./version-store";

export const updateVersionInput = z.object({
  ...versionInput,
  id: z.string({ error: "Name a version." }).min(1, "Name a version."),
  ...transitionInput,
});

/**
 * Publishes or discards the staged version or the caller's part of it, or makes a past one live again. A whole
 * version goes live with no row written.
 */
export async function updateRedirectsVersion(
  ctx: Context,
  raw: unknown,
): Promise<Live<RedirectsVersion>> {
  const input = parseInput(updateVersionInput, raw);
  const { action, name } = input;
  const project = await requireProject(ctx, input, permissionFor(action));

  return commitRedirects(ctx, project.id, async (tx, current) => {
    const scope = { tx, ctx, project, current };
    await checkTransition("redirects", scope, input);
    const target = await requireVersion(tx, project.id, input.id);
    let version = await applyAction(
      REDIRECT_STORE,
      scope,
      input,
      target,
      ({ id, redirectCount }) => ({
        versionId: id,
        redirectCount,
      }),
    );
    if (name && action !== "discard")
      version = await tx.redirectVersion.update({ where: { id: version.id }, data: { name } });
    if (action === "restore") await ensureTables(tx, ctx.stores.redirectTables, version);
    return describeVersion(ctx.settings, version);
  });
}

/** What `updateRedirectsVersion` would meet. */
export async function reviewRedirects(ctx: Context, raw: unknown): Promise<Review> {
  const { action, id, ...input } = parseInput(reviewInput, raw);
  const project = await requireProject(ctx, input, "team:read");
  const restored = id ? await requireVersion(ctx.db, project.id, id) : undefined;
  const current = await currentVersions(ctx.db, project.id);
  return reviewAction(REDIRECT_STORE, { tx: ctx.db, ctx, project, current }, action, restored);
}
