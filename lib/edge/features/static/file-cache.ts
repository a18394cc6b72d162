import { readFile } from "node:fs/promises";
import type { FileStores } from "@/lib/net/file-store";
import { SharedWork } from "@/lib/net/shared-work";
import type { Encoding } from "@/lib/protocol/http/compression";
import { LIMITS } from "@/lib/protocol/limits";
import type { StaticFile } from "@/lib/protocol/routing/static-files";
import { Reservation } from "../../budgets/body-memory";
import { WorkQueue } from "../../budgets/work-queue";
import { compress } from "../../cache/compressor";
import type { CacheServices } from "../../cache/fill-plan";
import { fileProvenance } from "../../cache/provenance";
import type { CacheRequest } from "../../cache/region";
import { ageSeconds, type Entry, entryState, ownHead, type Provenance } from "../../model/entry";

export interface FileServices extends Pick<CacheServices, "follower" | "bodies" | "fetches"> {
  stores: FileStores;
}

/** Reads and compressions in progress. Keys hold the content's hash, so any request may share one. */
const running = new SharedWork<Buffer | undefined>();

/** Node's pool has four threads, which a deployment's first visitors must not take from all others. */
const compressions = new WorkQueue({ shared: 2, own: 1, most: 3 });

/** Does work that holds so many bytes outside the cache, or gives nothing if the project has no room for them. */
async function withRoom(
  { bodies }: FileServices,
  { site }: CacheRequest,
  bytes: number,
  work: () => Promise<Buffer>,
): Promise<Buffer | undefined> {
  const reservation = new Reservation(bodies, site.project.id);
  if (!reservation.resize(bytes)) return undefined;
  return work().finally(() => reservation.resize(0));
}

async function keep(
  { region, state }: CacheRequest,
  key: string,
  content: Buffer | Promise<Buffer | undefined>,
  provenance?: Provenance,
): Promise<Buffer | undefined> {
  // Taken before the wait, so that a purge in the meantime applies to the entry.
  const { sequence } = state;
  const body = await content;
  if (!body) return undefined;
  const facts = { bornAtMs: state.nowMs(), fetchOrder: region.nextFetchOrder(), provenance };
  region.store.putInMemory({ ...ownHead(key, sequence, { ...facts, tags: [] }), body });
  return body;
}

export function fitsCache({ region }: CacheRequest, { bytes }: StaticFile): boolean {
  return bytes <= Math.min(LIMITS.cachedBodyBytes, region.store.maxBodyBytes);
}

/**
 * A file's content, with its entry and age if the region already had it. Nothing if the project has no
 * room to read it now. The key holds no deployment and no URL.
 */
export async function cachedFile(
  edge: FileServices,
  request: CacheRequest,
  { hash, bytes }: StaticFile,
): Promise<{ body: Buffer; entry?: Entry; ageSeconds?: number } | undefined> {
  const { region, site, state } = request;
  // Each environment has purges of its own.
  const key = `file\n${site.project.id}\n${site.deployment.environment}\n${hash}`;
  const entry = region.store.get(key);
  if (entry && entryState(entry, site.marks, state.nowMs()) === "fresh") {
    return { body: entry.body, entry, ageSeconds: ageSeconds(entry, state.nowMs()) };
  }
  const reading = running.run(key, () =>
    withRoom(edge, request, bytes, async () => readFile(await edge.stores.files.fetch(hash))),
  );
  const body = await keep(request, key, reading, fileProvenance(request));
  return body && { body };
}

/** A file's compressed form, if there is room to make it. No purge can change it, so it is made again only once every region has evicted it. */
export function compressedFile(
  edge: FileServices,
  request: CacheRequest,
  { hash }: StaticFile,
  body: Buffer,
  encoding: Encoding,
): Buffer | Promise<Buffer | undefined> {
  const key = `${encoding}\n${request.site.project.id}\n${hash}`;
  const own = request.region.store.get(key);
  if (own) return own.body;
  for (const { store } of request.state.regions.values()) {
    const other = store.get(key);
    if (other) return keep(request, key, other.body);
  }
  return keep(
    request,
    key,
    running.run(key, () =>
      withRoom(edge, request, body.length, () =>
        compressions.run(() => compress(body, encoding), request.site.project.id),
      ),
    ),
  );
}
