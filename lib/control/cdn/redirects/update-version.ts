import { z } from "zod";
import { requireProject } from "@/lib/control/accounts/teams/project-access";
import { auditProject } from "@/lib/control/base/audit";
import type { Live } from "@/lib/control/base/changes/commit-changes";
import type { Context } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import { parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import type { RedirectsVersion } from "@/lib/protocol/redirects/views";
import { commitRedirects } from "./commit-redirects";
import { versionInput } from "./stage-change";
import { ensureTables } from "./storage/ensure-tables";
import { countRows } from "./storage/read-rows";
import { describeVersion, requireVersion, type Version } from "./storage/versions";
import { discardRows } from "./storage/write-rows";

export const updateVersionInput = z.object({
  ...versionInput,
  id: z.string({ error: "Name a version." }).min(1, "Name a version."),
  action: z.enum(["promote", "restore", "discard"], { error: "Use promote, restore or discard." }),
});

const WRONG_STATE = {
  live: "That version is already live.",
  staged: "That version is staged, and has never been live. Promote it instead.",
  past: "That version is no longer staged. Restore it to make it live again.",
};

async function discard(tx: Transaction, staged: Version): Promise<Version> {
  await discardRows(tx, staged);
  await tx.redirectVersion.delete({ where: { id: staged.id } });
  return { ...staged, state: "past", hostname: null };
}

/** Publishes or discards the staged version, or makes a past one live again. Going live writes no rows. */
export async function updateRedirectsVersion(
  ctx: Context,
  raw: unknown,
): Promise<Live<RedirectsVersion>> {
  const { id, action, name, ...scope } = parseInput(updateVersionInput, raw);
  const project = await requireProject(
    ctx,
    scope,
    action === "discard" ? "routes:stage" : "routes:publish",
  );

  return commitRedirects(ctx, project.id, async (tx, { live, staged }) => {
    const target = await requireVersion(tx, project.id, id);
    if (target.state !== (action === "restore" ? "past" : "staged"))
      throw new SelvedgeError("conflict", WRONG_STATE[target.state]);
    await auditProject(tx, ctx, project, `redirects.${action}`, {
      versionId: id,
      redirectCount: target.redirectCount,
    });
    if (action === "discard") return describeVersion(ctx.settings, await discard(tx, target));

    if (action === "restore") {
      await ensureTables(tx, ctx.stores.redirectTables, target);
      // Left alone, a staged version with no changes would turn into one that undoes the restore.
      if (
        staged &&
        (await countRows(tx, { version: staged, diff: { base: live, only: true } })) === 0
      )
        await discard(tx, staged);
    }
    if (live) await tx.redirectVersion.update({ where: { id: live.id }, data: { state: "past" } });
    const version = await tx.redirectVersion.update({
      where: { id },
      data: {
        state: "live",
        hostname: null,
        name: name || undefined,
        previousId: action === "promote" ? live?.id : undefined,
        liveAt: new Date(),
        liveByName: ctx.actor.name,
      },
    });
    return describeVersion(ctx.settings, version);
  });
}
