/** The flags and experiments that a provider lists for a resource, and its copy of their values. */

import { z } from "zod";
import type { Resource } from "@/lib/control/base/db/generated/client";
import { hashSecret } from "@/lib/control/base/ids";
import { parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import { flagFields, identifier, jsonObject } from "../contract/objects";
import type { Locked } from "../model/installation";
import { jsonColumn } from "../model/integration";
import { isSyncing } from "../model/resource";
import {
  changeOwnResource,
  type ProviderContext,
  partnerInput,
  partnerResourceInput,
  readOwnResource,
} from "./context";

const MAX_ITEMS = 1000;
const MAX_CONFIG_BYTES = 512 * 1024;

export const addItemsInput = z.object({
  ...partnerInput,
  items: z.array(flagFields.extend({ id: identifier })).max(MAX_ITEMS),
});

/** An item whose id is known is replaced. */
export async function addItems(ctx: ProviderContext, raw: unknown): Promise<void> {
  const { resource, items } = parseInput(addItemsInput, raw);
  const byId = new Map(items.map(({ id, ...fields }) => [id, fields]));
  await changeOwnResource(ctx, resource, async ({ tx }, { id: resourceId }) => {
    const { experimentationItem: rows } = tx;
    await rows.deleteMany({ where: { resourceId, id: { in: [...byId.keys()] } } });
    await rows.createMany({ data: [...byId].map(([id, fields]) => ({ resourceId, id, fields })) });
    if ((await rows.count({ where: { resourceId } })) > MAX_ITEMS)
      throw new SelvedgeError("bad_request", `A resource has at most ${MAX_ITEMS} items.`);
  });
}

export const removeItemInput = z.object({ ...partnerInput, item: identifier });
export const changeItemInput = removeItemInput.extend(flagFields.shape);

async function requireItem({ tx }: Locked, resourceId: string, id: string) {
  const where = { resourceId_id: { resourceId, id } };
  const row = await tx.experimentationItem.findUnique({ where });
  if (!row) throw new SelvedgeError("not_found", `This resource has no item "${id}".`);
  return { where, fields: row.fields as object };
}

export async function changeItem(ctx: ProviderContext, raw: unknown): Promise<void> {
  const { resource, item, ...changed } = parseInput(changeItemInput, raw);
  await changeOwnResource(ctx, resource, async (locked, { id }) => {
    const { where, fields } = await requireItem(locked, id, item);
    await locked.tx.experimentationItem.update({
      where,
      data: { fields: { ...fields, ...changed } },
    });
  });
}

export async function removeItem(ctx: ProviderContext, raw: unknown): Promise<void> {
  const { resource, item } = parseInput(removeItemInput, raw);
  await changeOwnResource(ctx, resource, async (locked, { id }) => {
    const { where } = await requireItem(locked, id, item);
    await locked.tx.experimentationItem.delete({ where });
  });
}

const NOT_SYNCING = "The team has not turned on syncing for this resource.";

function toConfig({ edgeConfig, edgeConfigUpdatedAt, createdAt }: Resource) {
  const items = edgeConfig ?? {};
  return {
    items,
    digest: hashSecret(JSON.stringify(items)),
    updatedAt: (edgeConfigUpdatedAt ?? createdAt).getTime(),
    purpose: "experimentation",
  };
}

function configResponse(resource: Resource, status = 200): Response {
  const config = toConfig(resource);
  const init = { status, headers: { etag: `"${config.digest}"` } };
  return status === 304 ? new Response(null, init) : Response.json(config, init);
}

function matchesEtag(condition: string | null, resource: Resource): boolean {
  return condition === "*" || Boolean(condition?.includes(toConfig(resource).digest));
}

export async function readConfig(ctx: ProviderContext, raw: unknown, headers: Headers) {
  const resource = await readOwnResource(ctx, parseInput(partnerResourceInput, raw).resource);
  if (!isSyncing(resource)) throw new SelvedgeError("not_found", NOT_SYNCING);
  return configResponse(resource, matchesEtag(headers.get("if-none-match"), resource) ? 304 : 200);
}

export const replaceConfigInput = z.object({
  ...partnerInput,
  data: jsonObject.refine(
    (data) => Buffer.byteLength(JSON.stringify(data)) <= MAX_CONFIG_BYTES,
    `Send at most ${MAX_CONFIG_BYTES / 1024} kB.`,
  ),
});

export async function replaceConfig(ctx: ProviderContext, raw: unknown, headers: Headers) {
  const { resource: partnerId, data } = parseInput(replaceConfigInput, raw);
  return changeOwnResource(ctx, partnerId, async ({ tx }, resource) => {
    if (!isSyncing(resource)) throw new SelvedgeError("conflict", NOT_SYNCING);
    if (headers.has("if-match") && !matchesEtag(headers.get("if-match"), resource))
      throw new SelvedgeError("precondition_failed", "The config has changed since it was read.");
    return configResponse(
      await tx.resource.update({
        where: { id: resource.id },
        data: { edgeConfig: jsonColumn(data), edgeConfigUpdatedAt: new Date() },
      }),
    );
  });
}
