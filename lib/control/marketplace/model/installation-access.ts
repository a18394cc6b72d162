import { z } from "zod";
import { requireTeam, teamInput } from "@/lib/control/accounts/teams/access";
import type { Permission } from "@/lib/control/accounts/teams/permissions";
import type { Context } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import type { Installation, Team } from "@/lib/control/base/db/generated/client";
import { SelvedgeError } from "@/lib/protocol/errors";
import { type IntegrationRow, WITH_PRODUCTS } from "./integration-access";

/** Spread into an operation's schema: an installation's id, or the slug of what is installed. */
export const installationInput = {
  ...teamInput,
  installation: z.string({ error: "Name an installation." }).min(1, "Name an installation."),
};

export const WITH_INTEGRATION = { integration: { include: WITH_PRODUCTS }, team: true } as const;
export type Installed = Installation & { integration: IntegrationRow; team: Team };

/** Finds one of the team's installations, in any state but `installing`, and checks the caller's role. */
export async function requireInstallation(
  ctx: Context,
  input: { team?: string; installation: string },
  permission: Permission,
): Promise<Installed> {
  const find = (where: object) =>
    ctx.db.installation.findFirst({
      where: { ...where, state: { not: "installing" } },
      include: WITH_INTEGRATION,
    });
  const byId = await find({ id: input.installation });
  const team = await requireTeam(ctx, { team: input.team ?? byId?.teamId }, permission);
  const installation =
    byId ??
    (await find({ teamId: team.id, current: true, integration: { slug: input.installation } }));
  if (installation?.teamId === team.id) return installation;
  throw new SelvedgeError("not_found", `This team has no installation "${input.installation}".`);
}

export function requireActive(installation: Installed): Installed {
  const { state, integration } = installation;
  if (state === "active" || state === "installing") return installation;
  throw new SelvedgeError("conflict", `${integration.name} has been uninstalled.`);
}

/** For what the provider cannot do without calling back. */
export function requireEnabled(installation: Installed): Installed {
  if (!installation.disabled) return installation;
  throw new SelvedgeError(
    "conflict",
    `${installation.integration.name} is disabled. Enable it first.`,
  );
}

/**
 * Makes changes to an installation, its resources and its money take turns until the transaction
 * ends, and returns it as it now is. Take it before any project's lock.
 */
export async function lockInstallation(tx: Transaction, id: string): Promise<Installed> {
  await tx.$queryRaw`SELECT 1 FROM "Installation" WHERE id = ${id} FOR NO KEY UPDATE`;
  const installation = await tx.installation.findUnique({
    where: { id },
    include: WITH_INTEGRATION,
  });
  if (!installation) throw new SelvedgeError("not_found", "The installation no longer exists.");
  return installation;
}
