/** Reading a resource or an installation from its provider again, as an event or a member asks. */

import type { Context, Services } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { LEASE_MS } from "@/lib/control/cdn/deliveries/send";
import { isSelvedgeError } from "@/lib/protocol/errors";
import { callProvider } from "../client/call-provider";
import { CALLS } from "../client/calls";
import { asSystem } from "../identity/tokens";
import {
  changeInstallation,
  storeInstallation,
  WITH_INSTALLATION,
  WITH_INTEGRATION,
} from "../model/installation";
import {
  getResourceInput,
  loadResource,
  type OwnedResource,
  type Resource,
  requireResource,
  rereadResource,
  storeResource,
} from "../model/resource";

async function pullResource(services: Services, resource: OwnedResource, signal?: AbortSignal) {
  const { installation, partnerId } = resource;
  const call = CALLS.getResource(installation.id, partnerId);
  const answer = await callProvider(services, asSystem(installation), call, { signal });
  await changeInstallation(services, installation.id, async (locked) => {
    await storeResource(locked, (await rereadResource(locked.tx, resource)).id, answer);
  });
}

export async function refreshResource(ctx: Context, raw: unknown): Promise<Resource> {
  const input = parseInput(getResourceInput, raw);
  const resource = await requireResource(ctx, input, "integration:install");
  await pullResource(ctx, resource);
  return loadResource(ctx.db, resource.id);
}

/** The table of resources, or that of installations. */
interface Refreshable {
  updateMany(change: {
    where: { id: string; refreshAt: Date | { lte: Date } };
    data: { refreshAt: Date | null };
  }): Promise<{ count: number }>;
}

/**
 * Claims the row by moving its `refreshAt` ahead, so that a read which a crash cuts short is made
 * again. A provider's failure is in the call log, and is not tried again until its next event.
 */
async function whileClaimed(
  table: Refreshable,
  id: string,
  signal: AbortSignal,
  pull: () => Promise<unknown>,
) {
  const refreshAt = new Date(Date.now() + LEASE_MS);
  const claimed = await table.updateMany({
    where: { id, refreshAt: { lte: new Date() } },
    data: { refreshAt },
  });
  if (claimed.count === 0) return;
  await pull().catch((error: unknown) => {
    if (!isSelvedgeError(error)) throw error;
  });
  const data = { refreshAt: signal.aborted ? new Date() : null };
  await table.updateMany({ where: { id, refreshAt }, data });
}

export function refreshDueResource(services: Services, id: string, signal: AbortSignal) {
  const table = services.db.resource;
  return whileClaimed(table, id, signal, async () => {
    const resource = await table.findUnique({ where: { id }, include: WITH_INSTALLATION });
    if (resource) await pullResource(services, resource, signal);
  });
}

export function refreshDueInstallation(services: Services, id: string, signal: AbortSignal) {
  const table = services.db.installation;
  return whileClaimed(table, id, signal, async () => {
    const installation = await table.findUnique({ where: { id }, include: WITH_INTEGRATION });
    if (!installation) return;
    const call = CALLS.getInstallation(id);
    const answer = await callProvider(services, asSystem(installation), call, { signal });
    await changeInstallation(services, id, (locked) => storeInstallation(locked, answer));
  });
}
