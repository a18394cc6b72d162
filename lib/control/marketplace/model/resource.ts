/** A resource: how a caller finds one, the shape in which operations return it, and how one is stored. */

import { z } from "zod";
import { requireTeam, teamInput } from "@/lib/control/accounts/teams/access";
import type { Permission } from "@/lib/control/accounts/teams/permissions";
import type { Context } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import type { Prisma, Resource as ResourceRow } from "@/lib/control/base/db/generated/client";
import { requireUnchanged } from "@/lib/control/base/expected";
import { hashSecret, newId } from "@/lib/control/base/ids";
import { TARGETS } from "@/lib/control/cdn/variables/targets";
import { fieldError, SelvedgeError } from "@/lib/protocol/errors";
import { planMember, settingMembers } from "../contract/compared";
import type { JsonObject, Notification, Plan, ProviderResource, Status } from "../contract/objects";
import { type Installed, type Locked, storeInstallation, WITH_INSTALLATION } from "./installation";
import { jsonColumn, toProduct } from "./integration";
import { trackPlan } from "./plans";

/** Spread into an operation's schema: Selvedge's id for a resource, or its name. */
export const resourceInput = {
  ...teamInput,
  resource: z.string({ error: "Name a resource." }).min(1, "Name a resource."),
};
export const getResourceInput = z.object(resourceInput);

export const resourceName = z
  .string({ error: "Enter a name." })
  .trim()
  .min(1, "Enter a name.")
  .max(128, "Use at most 128 characters.")
  .regex(/^\P{Cc}*$/u, "Use one line, with no control characters.");

export type OwnedResource = ResourceRow & { installation: Installed };

/** Finds one of the team's resources and checks the caller's role. */
export async function requireResource(
  ctx: Context,
  input: { team?: string; resource: string },
  permission: Permission,
): Promise<OwnedResource> {
  const include = WITH_INSTALLATION;
  const byId = await ctx.db.resource.findUnique({ where: { id: input.resource }, include });
  const team = await requireTeam(
    ctx,
    { team: input.team ?? byId?.installation.teamId },
    permission,
  );
  const [resource, sameName] = byId
    ? [byId]
    : await ctx.db.resource.findMany({
        where: { name: input.resource, installation: { teamId: team.id } },
        include,
      });
  if (resource?.installation.teamId !== team.id)
    throw new SelvedgeError("not_found", `This team has no resource "${input.resource}".`);
  if (!sameName) return resource;
  throw new SelvedgeError(
    "conflict",
    `Several resources are named "${input.resource}". Use an id, such as ${resource.id}.`,
  );
}

/** The resource as it is under its installation's lock, since it may have gone or moved meanwhile. */
export async function rereadResource(
  tx: Transaction,
  { id, installationId, name }: ResourceRow,
): Promise<ResourceRow> {
  const resource = await tx.resource.findFirst({ where: { id, installationId } });
  if (!resource) throw new SelvedgeError("not_found", `The resource "${name}" is no longer here.`);
  return resource;
}

/** A resource by the provider's own id for it. */
export async function requirePartnerResource(
  tx: Transaction,
  installationId: string,
  partnerId: string,
): Promise<ResourceRow> {
  const resource = await tx.resource.findFirst({ where: { installationId, partnerId } });
  if (resource) return resource;
  throw new SelvedgeError("not_found", `This installation has no resource "${partnerId}".`);
}

/** Names are unique in a team, because Vercel's CLI finds a resource by its name. */
export async function requireFreeName(tx: Transaction, teamId: string, name: string) {
  if (await tx.resource.count({ where: { name, installation: { teamId } } }))
    throw fieldError("conflict", "name", `This team already has a resource named "${name}".`);
}

const settingsSchema = z.object({
  experimentation: z.object({
    edgeConfigId: z.string().optional(),
    globalConfigId: z.string().optional(),
    edgeConfigSyncingEnabled: z.boolean().optional(),
    globalConfigSyncingEnabled: z.boolean().optional(),
  }),
});

/** Whether the provider may keep a copy of the resource's flags here. Vercel has two names for that. */
export function isSyncing({ protocolSettings }: { protocolSettings: unknown }): boolean {
  const settings = settingsSchema.safeParse(protocolSettings).data?.experimentation ?? {};
  return (
    settings.edgeConfigSyncingEnabled ??
    settings.globalConfigSyncingEnabled ??
    Boolean(settings.edgeConfigId ?? settings.globalConfigId)
  );
}

/** The `protocolSettings` that turn syncing on or off. The id follows from `seed`, so that a retry is the same request. */
export function syncingSettings(on: boolean | undefined, seed: string): JsonObject | undefined {
  if (on === undefined) return undefined;
  const edgeConfigId = `ecfg_${hashSecret(seed).slice(0, 24)}`;
  return { experimentation: on ? { edgeConfigId } : {} };
}

export const WITH_DETAILS = {
  product: true,
  installation: { include: { integration: true } },
  connections: { include: { project: { select: { name: true } } }, orderBy: { createdAt: "asc" } },
} as const;

export function toResource(row: Prisma.ResourceGetPayload<{ include: typeof WITH_DETAILS }>) {
  const { id, partnerId, installationId, name, ownership } = row;
  const { integration, billingPlan: sharedPlan } = row.installation;
  const ownPlan = row.billingPlan as Plan | null;
  return {
    id,
    partnerId,
    installationId,
    name,
    ownership,
    status: row.status as Status,
    integration: {
      id: integration.id,
      slug: integration.slug,
      name: integration.name,
      hasLogin: integration.loginUrl !== null,
    },
    product: toProduct(row.product),
    metadata: row.metadata as JsonObject,
    /** Its own, or the one that covers its whole installation. */
    billingPlan: ownPlan?.scope === "resource" ? ownPlan : ((sharedPlan as Plan | null) ?? ownPlan),
    notification: row.notification as Notification | null,
    syncConfig: isSyncing(row),
    connections: row.connections.map((connection) => ({
      id: connection.id,
      projectId: connection.projectId,
      projectName: connection.project.name,
      targets: TARGETS.filter((target) => connection.targets.includes(target)),
      prefix: connection.prefix,
    })),
    createdAt: row.createdAt.getTime(),
    updatedAt: row.updatedAt.getTime(),
  };
}
export type Resource = ReturnType<typeof toResource>;

export async function loadResource(tx: Transaction, id: string): Promise<Resource> {
  return toResource(await tx.resource.findUniqueOrThrow({ where: { id }, include: WITH_DETAILS }));
}

/** The resource as it now is, if that is how the caller saw it. Hold its lease, which keeps other members out. */
export async function rereadUnchanged(
  tx: Transaction,
  found: OwnedResource,
  expected?: object,
): Promise<OwnedResource> {
  const row = await rereadResource(tx, found);
  const resource = await loadResource(tx, row.id);
  const current = { ...resource, ...planMember(resource), ...settingMembers(resource.metadata) };
  requireUnchanged("this resource", expected, current);
  return { ...row, installation: found.installation };
}

/** What a provider says of a resource. What it leaves out stays as it is. */
interface ResourceReport extends Partial<Omit<ProviderResource, "id" | "productId">> {
  ownership?: string;
  extras?: JsonObject;
}

export async function storeResource(
  locked: Locked,
  id: string,
  { name, status, ownership, metadata, billingPlan, ...report }: ResourceReport,
): Promise<ResourceRow> {
  const { tx, services, installation } = locked;
  const shared =
    installation.integration.installationBilling && billingPlan?.scope === "installation";
  const resource = await tx.resource.update({
    where: { id },
    data: {
      name,
      status,
      ownership,
      metadata,
      billingPlan: jsonColumn(
        billingPlan && { ...billingPlan, scope: shared ? "installation" : "resource" },
      ),
      notification: jsonColumn(report.notification),
      protocolSettings: jsonColumn(report.protocolSettings),
      extras: jsonColumn(report.extras),
    },
  });
  if (shared) await storeInstallation(locked, { billingPlan });
  const plan = resource.billingPlan as Plan | null;
  const billed = resource.ownership !== "linked" && plan?.scope === "resource";
  await trackPlan(tx, services, resource, billed ? plan : null);
  return resource;
}

export async function upsertResource(
  locked: Locked,
  { partnerId, productId }: { partnerId: string; productId: string },
  report: ResourceReport & { name: string; status: Status },
): Promise<ResourceRow> {
  const key = { installationId: locked.installation.id, partnerId };
  const { name, status } = report;
  const { id } = await locked.tx.resource.upsert({
    where: { installationId_partnerId: key },
    create: {
      id: newId("store"),
      ...key,
      productId,
      name,
      status,
      metadata: {},
      sealedSecrets: "",
    },
    update: { productId },
  });
  return storeResource(locked, id, report);
}
