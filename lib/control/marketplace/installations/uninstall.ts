import { z } from "zod";
import { audit } from "@/lib/control/base/audit";
import type { Context } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import { expectedInput } from "@/lib/control/base/expected";
import { parseInput } from "@/lib/control/base/parse-input";
import { clockNowMs } from "@/lib/control/cdn/edges/clock";
import { SelvedgeError } from "@/lib/protocol/errors";
import { endWait, finalizeIfReady } from "../billing/finalize";
import { cancelUnpaidPurchases } from "../billing/refund";
import { attempt, installSubject } from "../client/attempt";
import { wasForgotten } from "../client/call-provider";
import { CALLS } from "../client/calls";
import { asUser, type Caller } from "../identity/tokens";
import {
  changeInstallation,
  type Installation,
  type Installed,
  installationInput,
  loadInstallation,
  lockInstallation,
  requireActive,
  requireInstallation,
  requireInstallationUnchanged,
} from "../model/installation";
import { endPlanSpan, WHOLE_INSTALLATION } from "../model/plans";

const WAIT_MS = 24 * 3_600_000;

export const uninstallInput = z.object({
  ...installationInput,
  ...expectedInput,
  /** Goes ahead although the provider fails or refuses. */
  force: z.boolean().default(false),
});

/** Vercel's CLI knows this refusal by the status 403 and the word "resources". */
async function requireNoResources(tx: Transaction, { id, integration }: Installed): Promise<void> {
  const count = await tx.resource.count({ where: { installationId: id } });
  if (count === 0) return;
  throw new SelvedgeError(
    "forbidden",
    `${integration.name} still has resources (${count}). Remove them before uninstalling it.`,
  );
}

/**
 * The wait begins before the provider is asked: it may send its last invoice or finalize while it
 * answers, and no resource can arrive meanwhile. If it fails, the installation is active again.
 */
async function beginWait(ctx: Context, id: string, expected?: object): Promise<void> {
  await ctx.db.$transaction(async (tx) => {
    const installation = await lockInstallation(tx, id);
    // Still current if a crash cut an earlier try short.
    if (!installation.current) requireActive(installation);
    await requireNoResources(tx, installation);
    await requireInstallationUnchanged(tx, id, expected);
    const waitEndsAt = new Date((await clockNowMs(tx, ctx)) + WAIT_MS);
    await tx.installation.update({
      where: { id },
      data: { state: "uninstalling", waitEndsAt, disabled: false, uninstallerId: ctx.actor.userId },
    });
  });
}

export async function uninstall(
  ctx: Context,
  installation: Installed,
  caller: Caller,
  force: boolean,
  expected?: object,
) {
  const { id, teamId, integration, disabled } = installation;
  return attempt(ctx, installSubject(teamId, integration.id), async (ask) => {
    await beginWait(ctx, id, expected);
    const result = await ask(caller, CALLS.deleteInstallation(id));
    if (!result.ok && !wasForgotten(result) && !force) {
      const data = { state: "active", waitEndsAt: null, disabled } as const;
      await ctx.db.installation.update({ where: { id }, data });
      throw result.error;
    }
    return changeInstallation(ctx, id, async (locked) => {
      const { tx } = locked;
      const finalizeAt = locked.installation.waitEndsAt;
      await cancelUnpaidPurchases(locked, WHOLE_INSTALLATION);
      await tx.installation.update({ where: { id }, data: { current: null, finalizeAt } });
      await endPlanSpan(tx, ctx, { installationId: id, partnerId: WHOLE_INSTALLATION });
      if (result.ok && result.answer.finalized) await endWait(tx, ctx, id);
      else await finalizeIfReady(tx, ctx, id);
      const details = { slug: integration.slug, name: integration.name };
      await audit(tx, ctx, { action: "integration.uninstall", teamId, details });
      return loadInstallation(tx, id);
    });
  });
}

export async function uninstallIntegration(ctx: Context, raw: unknown): Promise<Installation> {
  const input = parseInput(uninstallInput, raw);
  const installation = await requireInstallation(ctx, input, "integration:install");
  return uninstall(ctx, installation, await asUser(ctx, installation), input.force, input.expected);
}
