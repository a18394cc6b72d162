/** A large body is a head with no body of its own, and an ordinary entry for each slice. Only the head leads to those. */
import { randomUUID } from "node:crypto";
import { acceptsRanges, hasStrongTag } from "@/lib/protocol/http/partial";
import { LIMITS } from "@/lib/protocol/limits";
import {
  type Entry,
  needsConfirming,
  ownHead,
  type SharedHead,
  type Slicing,
} from "../model/entry";
import { prepareLookup } from "./lookup";
import type { CacheRequest, Region } from "./region";
import type { Examined } from "./slices/range-fill";
import type { RunServices } from "./slices/slice-run";
import { SlicedBody, type SliceStore } from "./slices/sliced-body";

export type SlicedEntry = Entry & { sliced: Slicing };

export function isSliced(entry: Entry): entry is SlicedEntry {
  return entry.sliced !== undefined;
}

/** Of a region's memory, for slices that the disk has too. One download would otherwise push out every page. */
const MEMORY_SHARE = 0.25;

function noteRead(region: Region, key: string, slice: { id: string; index: number }): void {
  const { recentSlices, slicedBodies, store } = region;
  recentSlices.delete(key);
  recentSlices.set(key, slice);
  for (const [oldKey, { id, index }] of recentSlices) {
    if (recentSlices.size * LIMITS.sliceBytes <= store.maxBodyBytes * MEMORY_SHARE) return;
    recentSlices.delete(oldKey);
    if (!slicedBodies.get(id)?.isBeingRead(index)) store.leaveOnDisk(oldKey);
  }
}

function sliceStore(region: Region, head: SlicedEntry): SliceStore {
  const { store } = region;
  const { bornAtMs, fetchOrder, purgeStatus, sliced } = head;
  const { id } = sliced;
  // Every other key begins with a profile's name or a hash.
  const keyOf = (index: number) => `slice\n${id}\n${index}`;
  const remove = (index: number) =>
    void store.removeOlder(keyOf(index), {}, Number.POSITIVE_INFINITY);
  return {
    remove,
    has: (index) => store.has(keyOf(index)),
    find(index) {
      const key = keyOf(index);
      const take = (entry: Entry | undefined) => {
        if (entry) noteRead(region, key, { id, index });
        return entry?.body;
      };
      const found = store.findSoon(key, {});
      return found instanceof Promise ? found.then(take, () => remove(index)) : take(found);
    },
    put(index, body) {
      const key = keyOf(index);
      // Otherwise a body's own slices would push its head out.
      store.get(head.key);
      const facts = { bornAtMs, fetchOrder, tags: [] };
      store.put({ ...ownHead(key, purgeStatus.sequence, facts), body }, {});
      noteRead(region, key, { id, index });
      return store.backlog();
    },
  };
}

export function slicedBody(
  edge: RunServices,
  { region, site }: CacheRequest,
  head: SlicedEntry,
): SlicedBody {
  const { id, bytes, version } = head.sliced;
  return (
    region.slicedBodies.get(id) ??
    new SlicedBody(edge, region.slicedBodies, {
      id,
      bytes,
      projectId: site.project.id,
      isSeekable: version !== undefined && acceptsRanges(head.originHeaders),
      store: sliceStore(region, head),
    })
  );
}

/** What is stored now in the place of this head. */
export function storedHead(request: CacheRequest, { baseKey }: SharedHead): Entry | undefined {
  return request.region.store.find(baseKey, prepareLookup(request, "GET").selectors);
}

/** Frees the slices of a head that has gone, if it had any. */
export function dropSlices(
  edge: RunServices,
  request: CacheRequest,
  gone: Entry | undefined,
): void {
  if (gone && isSliced(gone)) slicedBody(edge, request, gone).drop();
}

/**
 * Makes the head of a large body, and has the response cut into slices. `put` stores the head, and says whether it
 * did. Gives nothing if there is no room for a response that cannot be done without.
 */
export function beginSlicing(
  edge: RunServices,
  request: CacheRequest,
  head: SharedHead,
  { response, extent, version, isPart }: Examined,
  put: (entry: Entry) => boolean,
): Entry | undefined {
  const { site } = request;
  const old = storedHead(request, head);
  // After a purge of either, the validator may be what is wrong.
  const isSame =
    version !== undefined &&
    old?.sliced?.version === version &&
    old.key === head.key &&
    // One that had expired on arrival may be personal, and a date does not show whose it is.
    (hasStrongTag(response.headers) || ![old, head].some(({ terms }) => needsConfirming(terms))) &&
    ![old, head].some(({ purgeStatus, tags }) => site.marks.isPurged(purgeStatus, tags)) &&
    head.purgeStatus.urlSequence === undefined;
  // As after a 304: another URL that shares the old slices may have been purged.
  if (isSame && old.purgeStatus.urlSequence !== undefined)
    head.purgeStatus.urlSequence = old.purgeStatus.urlSequence;
  const sliced = (isSame && old.sliced) || { id: randomUUID(), bytes: extent.bytes, version };
  const entry = { ...head, sliced, isCompressible: false, body: Buffer.alloc(0) };
  const body = slicedBody(edge, request, entry);
  if (isSame && body.firstMissing(extent, true) === undefined) response.body.destroy();
  else if (!body.fill(extent, () => ({ ...extent, body: response.body }))) {
    if (!isPart) return undefined;
    response.body.destroy();
  }
  const isKept = put(entry);
  if (!isSame) dropSlices(edge, request, isKept ? old : entry);
  return entry;
}
