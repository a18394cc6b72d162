import { z } from "zod";
import { projectInput, requireProject } from "@/lib/control/accounts/teams/access";
import type { Live } from "@/lib/control/base/changes/commit-changes";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import type { FirewallVersion } from "@/lib/protocol/firewall/views";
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
import { commitFirewall } from "./commit-firewall";
import { forCaller, selectVersion } from "./read-firewall";
import { FIREWALL_STORE } from "./version-store";
import { currentFirewall, findVersion, NO_VERSION, noSuchVersion, toVersion } from "./versions";

export const changeFirewallVersionInput = z.object({
  ...projectInput,
  id: z.string().describe("A version's id or number, or draft for whatever is staged"),
  ...transitionInput,
});

/** Publishes or discards the staged version or the caller's part of it, or makes an earlier one live again. */
export async function changeFirewallVersion(
  ctx: Context,
  raw: unknown,
): Promise<Live<{ version: FirewallVersion }>> {
  const input = parseInput(changeFirewallVersionInput, raw);
  const { id, action } = input;
  const project = await requireProject(ctx, input, permissionFor(action, "firewall"));

  return commitFirewall(ctx, project, action === "discard" ? "draft" : "edges", async (scope) => {
    const { tx, current } = scope;
    const { live, staged } = current;
    await checkTransition("firewall", scope, input);
    // A client that retries after a lost answer finds its work done.
    if (action !== "discard" && [(live ?? NO_VERSION).id, `${live?.number}`].includes(id))
      return { version: toVersion(live) };
    const target = ["draft", staged?.id].includes(id)
      ? staged
      : await findVersion(tx, project.id, id);
    if (!target && id === "draft")
      throw new SelvedgeError("not_found", "The firewall has no staged changes.");
    // Each edit replaces the staged row, so an unknown id of the right form is taken for an outdated one.
    if (!target)
      throw action !== "restore" && id.startsWith("fw_")
        ? await changedMeanwhile(tx, "firewall", project.id)
        : noSuchVersion(id);
    const row = await applyAction(FIREWALL_STORE, scope, input, target, ({ id, number }) => ({
      id,
      number,
    }));
    return { version: toVersion(row) };
  });
}

/** What `changeFirewallVersion` would meet. */
export async function reviewFirewall(ctx: Context, raw: unknown): Promise<Review> {
  const { action, id, ...input } = parseInput(reviewInput, raw);
  const project = await requireProject(ctx, input, "team:read");
  const current = await currentFirewall(ctx.db, project.id);
  const restored = id ? await selectVersion(ctx.db, project.id, current, id) : undefined;
  const scope = { tx: ctx.db, ctx, project, current };
  return forCaller(ctx, project, await reviewAction(FIREWALL_STORE, scope, action, restored));
}
