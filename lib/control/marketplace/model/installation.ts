/** An installation: how a caller finds one, its lock, the shape that operations return, and how one is stored. */

import { z } from "zod";
import { requireTeam, teamInput } from "@/lib/control/accounts/teams/access";
import type { Permission } from "@/lib/control/accounts/teams/permissions";
import { commitChanges } from "@/lib/control/base/changes/commit-changes";
import type { Context, Services } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import type { Installation as InstallationRow, Team } from "@/lib/control/base/db/generated/client";
import { requireUnchanged } from "@/lib/control/base/expected";
import { projectChange } from "@/lib/control/cdn/config/edge-config";
import { SelvedgeError } from "@/lib/protocol/errors";
import { planMember } from "../contract/compared";
import type { installationSchema, Notification, Plan } from "../contract/objects";
import { type IntegrationRow, jsonColumn, toListing, WITH_PRODUCTS } from "./integration";
import { trackPlan, WHOLE_INSTALLATION } from "./plans";

/** Spread into an operation's schema: an installation's id, or the slug of what is installed. */
export const installationInput = {
  ...teamInput,
  installation: z.string({ error: "Name an installation." }).min(1, "Name an installation."),
};
export const getInstallationInput = z.object(installationInput);

export const WITH_INTEGRATION = { integration: { include: WITH_PRODUCTS }, team: true } as const;
export const WITH_INSTALLATION = { installation: { include: WITH_INTEGRATION } } as const;
export type Installed = InstallationRow & { integration: IntegrationRow; team: Team };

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

/** Guards a call during which the provider must call back, which a disabled installation refuses. */
export function requireEnabled(installation: Installed): Installed {
  if (!installation.disabled) return installation;
  throw new SelvedgeError(
    "conflict",
    `${installation.integration.name} is disabled. Enable it first, with Provider access on its page.`,
  );
}

/**
 * Locks an installation, and with it its resources and its money, until the transaction ends.
 * Returns the current row. Take it before any project's lock.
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

/** A transaction that holds an installation's lock. */
export interface Locked {
  tx: Transaction;
  services: Services;
  installation: Installed;
  /** The projects whose variables have changed, of which the edges are told at the end. */
  changedProjects: Set<string>;
}

/** Runs `work` under the installation's lock. Never call a provider from inside it. */
export async function changeInstallation<Value>(
  services: Services,
  id: string,
  work: (locked: Locked) => Promise<Value>,
): Promise<Value> {
  const { value } = await commitChanges(services, async (tx, append) => {
    const changedProjects = new Set<string>();
    const installation = await lockInstallation(tx, id);
    const result = await work({ tx, services, installation, changedProjects });
    for (const projectId of changedProjects) await append(await projectChange(tx, projectId));
    return result;
  });
  return value;
}

export const WITH_COUNTS = {
  ...WITH_INTEGRATION,
  _count: { select: { resources: true } },
} as const;

export function toInstallation(row: Installed & { _count: { resources: number } }) {
  const { id, teamId, installerId, state, status, disabled } = row;
  return {
    id,
    teamId,
    installerId,
    integration: toListing(row.integration),
    state,
    /** What the provider says of it, if anything. */
    status,
    disabled,
    /** Whether it has yet to be uninstalled, or an uninstall was cut short. */
    canUninstall: row.current === true,
    billingPlan: row.billingPlan as Plan | null,
    notification: row.notification as Notification | null,
    acceptedPolicies: row.acceptedPolicies as Record<string, string>,
    resourceCount: row._count.resources,
    waitEndsAt: row.waitEndsAt?.getTime() ?? null,
    createdAt: row.createdAt.getTime(),
    updatedAt: row.updatedAt.getTime(),
  };
}
export type Installation = ReturnType<typeof toInstallation>;

export async function loadInstallation(tx: Transaction, id: string): Promise<Installation> {
  return toInstallation(
    await tx.installation.findUniqueOrThrow({ where: { id }, include: WITH_COUNTS }),
  );
}

export async function requireInstallationUnchanged(tx: Transaction, id: string, expected?: object) {
  const installation = await loadInstallation(tx, id);
  const current = { ...installation, ...planMember(installation) };
  requireUnchanged("this installation", expected, current);
}

type Report = z.infer<typeof installationSchema> & { status?: string; externalId?: string };

/** Records what a provider says of an installation. */
export async function storeInstallation(
  { tx, services, installation: { id, integration, current } }: Omit<Locked, "changedProjects">,
  { billingPlan, notification, status, externalId }: Report,
): Promise<void> {
  // Some providers report their last resource's plan here although they bill by resource.
  const plan: Plan | undefined =
    integration.installationBilling && current && billingPlan
      ? { ...billingPlan, scope: "installation" }
      : undefined;
  await tx.installation.update({
    where: { id },
    data: {
      status,
      externalId,
      billingPlan: jsonColumn(plan),
      notification: jsonColumn(notification),
    },
  });
  if (plan)
    await trackPlan(tx, services, { installationId: id, partnerId: WHOLE_INSTALLATION }, plan);
}
