import { z } from "zod";
import { requireProject } from "@/lib/control/accounts/teams/access";
import type { Live } from "@/lib/control/base/changes/commit-changes";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import type { RedirectsVersion } from "@/lib/protocol/redirects/views";
import {
  applyAction,
  permissionFor,
  VERSION_ACTIONS,
  type VersionStore,
} from "../config/version-transitions";
import { commitRedirects } from "./commit-redirects";
import { versionInput } from "./stage-redirects";
import { countChanges } from "./storage/read-rows";
import { ensureTables } from "./storage/tables";
import { describeVersion, requireVersion, type Version } from "./storage/versions";
import { discardRows } from "./storage/write-rows";

export const updateVersionInput = z.object({
  ...versionInput,
  id: z.string({ error: "Name a version." }).min(1, "Name a version."),
  action: z.enum(VERSION_ACTIONS, { error: "Use promote, restore or discard." }),
});

const WRONG_STATE = {
  live: "That version is already live.",
  staged: "That version is staged, and has never been live. Promote it instead.",
  past: "That version is no longer staged. Restore it to make it live again.",
};

const STORE: VersionStore<Version> = {
  kind: "redirects",
  update: (tx, id, data) => tx.redirectVersion.update({ where: { id }, data }),
  async remove(tx, staged) {
    await discardRows(tx, staged);
    await tx.redirectVersion.delete({ where: { id: staged.id } });
  },
  wrongState: (_action, { state }) => new SelvedgeError("conflict", WRONG_STATE[state]),
};

/** Publishes or discards the staged version, or makes a past one live again. Going live writes no rows. */
export async function updateRedirectsVersion(
  ctx: Context,
  raw: unknown,
): Promise<Live<RedirectsVersion>> {
  const { id, action, name, ...input } = parseInput(updateVersionInput, raw);
  const project = await requireProject(ctx, input, permissionFor(action));

  return commitRedirects(ctx, project.id, async (tx, current) => {
    const target = await requireVersion(tx, project.id, id);
    const details = { versionId: id, redirectCount: target.redirectCount };
    let version = await applyAction(STORE, { tx, ctx, project, current }, action, target, details);
    if (name && action !== "discard")
      version = await tx.redirectVersion.update({ where: { id }, data: { name } });
    if (action === "restore") {
      await ensureTables(tx, ctx.stores.redirectTables, version);
      const { live, staged } = current;
      // Left alone, a staged version with no changes would turn into one that undoes the restore.
      if (staged && (await countChanges(tx, staged, live)) === 0) await STORE.remove(tx, staged);
    }
    return describeVersion(ctx.settings, version);
  });
}
