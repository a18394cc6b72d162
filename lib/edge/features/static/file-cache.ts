import { readFile } from "node:fs/promises";
import { SharedWork } from "@/lib/net/shared-work";
import type { Encoding } from "@/lib/protocol/http/compression";
import { LIMITS } from "@/lib/protocol/limits";
import type { StaticFile } from "@/lib/protocol/routing/static-files";
import { Reservation } from "../../budgets/body-memory";
import { WorkQueue } from "../../budgets/work-queue";
import { compress } from "../../cache/compress";
import { fileProvenance, type Provenance } from "../../cache/provenance";
import { ageSeconds, type Entry, entryState } from "../../model/entry";
import { untouched } from "../../model/purge-marks";
import type { Exchange } from "../../model/request";

const TERMS: Entry["terms"] = {
  lifetime: {
    ttlSeconds: Number.POSITIVE_INFINITY,
    staleWhileRevalidateSeconds: 0,
    staleIfErrorSeconds: 0,
  },
  lifetimeHeader: "cache-control",
  initialAgeSeconds: 0,
  vary: [],
  maxBodyBytes: LIMITS.cachedBodyBytes,
};

/** Reads and compressions in progress. Keys hold the content's hash, so any request may share one. */
const running = new SharedWork<Buffer | undefined>();

/** Node's pool has four threads, which a deployment's first visitors must not take from all others. */
const compressions = new WorkQueue({ shared: 2, own: 1, most: 3 });

/** Does work that holds so many bytes outside the cache, or gives nothing if the project has no room for them. */
async function withRoom(
  { edge, site }: Exchange,
  bytes: number,
  work: () => Promise<Buffer>,
): Promise<Buffer | undefined> {
  const reservation = new Reservation(edge.bodies, site.project.id);
  if (!reservation.resize(bytes)) return undefined;
  return work().finally(() => reservation.resize(0));
}

async function keep(
  { region, state }: Exchange,
  key: string,
  content: Buffer | Promise<Buffer | undefined>,
  provenance?: Provenance,
): Promise<Buffer | undefined> {
  // Taken before the wait, so that a purge in the meantime applies to the entry.
  const purgeStatus = untouched(state.sequence);
  const body = await content;
  if (!body) return undefined;
  const head = { status: 200, headers: {}, originHeaders: {}, tags: [], terms: TERMS, purgeStatus };
  const fetchOrder = region.nextFetchOrder();
  region.store.put(
    { ...head, key, baseKey: key, bornAtMs: state.nowMs(), fetchOrder, body, provenance },
    {},
  );
  return body;
}

export function fitsCache({ region }: Exchange, { bytes }: StaticFile): boolean {
  return bytes <= Math.min(LIMITS.cachedBodyBytes, region.store.maxBodyBytes);
}

/**
 * A file's content, with its entry and age if the region already had it. Nothing if the project has no
 * room to read it now. The key holds no deployment and no URL.
 */
export async function cachedFile(
  exchange: Exchange,
  { hash, bytes }: StaticFile,
): Promise<{ body: Buffer; entry?: Entry; ageSeconds?: number } | undefined> {
  const { edge, region, site, state } = exchange;
  // Each environment has purges of its own.
  const key = `file\n${site.project.id}\n${site.deployment.environment}\n${hash}`;
  const entry = region.store.find(key, {});
  if (entry && entryState(entry, site.marks, state.nowMs()) === "fresh") {
    return { body: entry.body, entry, ageSeconds: ageSeconds(entry, state.nowMs()) };
  }
  const reading = running.run(key, () =>
    withRoom(exchange, bytes, async () => readFile(await edge.stores.files.fetch(hash))),
  );
  const body = await keep(exchange, key, reading, fileProvenance(exchange));
  return body && { body };
}

/** A file's compressed form, if there is room to make it. No purge can change it, so it is made again only once every region has evicted it. */
export function compressedFile(
  exchange: Exchange,
  { hash }: StaticFile,
  body: Buffer,
  encoding: Encoding,
): Buffer | Promise<Buffer | undefined> {
  const key = `${encoding}\n${exchange.site.project.id}\n${hash}`;
  const own = exchange.region.store.find(key, {});
  if (own) return own.body;
  for (const { store } of exchange.state.regions.values()) {
    const other = store.find(key, {});
    if (other) return keep(exchange, key, other.body);
  }
  return keep(
    exchange,
    key,
    running.run(key, () =>
      withRoom(exchange, body.length, () =>
        compressions.run(() => compress(body, encoding), exchange.site.project.id),
      ),
    ),
  );
}
