import { z } from "zod";
import { requireTeam, teamInput } from "@/lib/control/accounts/teams/access";
import type { Permission } from "@/lib/control/accounts/teams/permissions";
import type { Context } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import type { Resource } from "@/lib/control/base/db/generated/client";
import { fieldError, SelvedgeError } from "@/lib/protocol/errors";
import { type Installed, WITH_INTEGRATION } from "./installation-access";

/** Spread into an operation's schema: Selvedge's id for a resource, or its name. */
export const resourceInput = {
  ...teamInput,
  resource: z.string({ error: "Name a resource." }).min(1, "Name a resource."),
};

export const resourceName = z
  .string({ error: "Enter a name." })
  .trim()
  .min(1, "Enter a name.")
  .max(128, "Use at most 128 characters.")
  .regex(/^\P{Cc}*$/u, "Use one line, with no control characters.");

export type OwnedResource = Resource & { installation: Installed };

/** Finds one of the team's resources and checks the caller's role. */
export async function requireResource(
  ctx: Context,
  input: { team?: string; resource: string },
  permission: Permission,
): Promise<OwnedResource> {
  const include = { installation: { include: WITH_INTEGRATION } };
  const byId = await ctx.db.resource.findUnique({ where: { id: input.resource }, include });
  const team = await requireTeam(
    ctx,
    { team: input.team ?? byId?.installation.teamId },
    permission,
  );
  const [resource, namesake] = byId
    ? [byId]
    : await ctx.db.resource.findMany({
        where: { name: input.resource, installation: { teamId: team.id } },
        include,
      });
  if (resource?.installation.teamId !== team.id)
    throw new SelvedgeError("not_found", `This team has no resource "${input.resource}".`);
  if (!namesake) return resource;
  throw new SelvedgeError(
    "conflict",
    `Several resources are named "${input.resource}". Use an id, such as ${resource.id}.`,
  );
}

/** The resource as it is under its installation's lock, since it may have gone or moved meanwhile. */
export async function rereadResource(
  tx: Transaction,
  { id, installationId, name }: Resource,
): Promise<Resource> {
  const resource = await tx.resource.findFirst({ where: { id, installationId } });
  if (!resource) throw new SelvedgeError("not_found", `The resource "${name}" is no longer here.`);
  return resource;
}

/** A resource by the provider's own id for it. */
export async function requirePartnerResource(
  tx: Transaction,
  installationId: string,
  partnerId: string,
): Promise<Resource> {
  const resource = await tx.resource.findFirst({ where: { installationId, partnerId } });
  if (resource) return resource;
  throw new SelvedgeError("not_found", `This installation has no resource "${partnerId}".`);
}

/** Vercel's CLI finds a resource by its name. */
export async function requireFreeName(tx: Transaction, teamId: string, name: string) {
  if (await tx.resource.count({ where: { name, installation: { teamId } } }))
    throw fieldError("conflict", "name", `This team already has a resource named "${name}".`);
}
