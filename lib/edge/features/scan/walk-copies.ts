import { setImmediate } from "node:timers/promises";
import { freshness } from "@/lib/protocol/cache/freshness";
import { hostnameOf, splitTarget } from "@/lib/protocol/http/url-text";
import { isImageEndpoint, taggedSource } from "@/lib/protocol/images/source";
import type { Layer } from "@/lib/protocol/log/changes";
import type { AppEnvironment } from "@/lib/protocol/log/environments";
import { splitAddress } from "@/lib/protocol/purge/urls";
import {
  type CopyLayer,
  SCAN_MS,
  type ScanScope,
  SHARED_REGION,
  type StoredState,
} from "@/lib/protocol/rpc/copies";
import type { Round } from "@/lib/protocol/rpc/runtime-cache";
import { redactTarget } from "@/lib/protocol/traffic/redact";
import type { Region } from "../../cache/region";
import { valueBytes } from "../../cache/runtime/runtime-cache";
import type { Siblings } from "../../cache/siblings/siblings";
import { ageSeconds, type Provenance, type SharedHead } from "../../model/entry";
import type { EdgeOptions } from "../../model/options";
import { RequestMarks } from "../../model/purge-marks";
import type { Site } from "../../model/sites";
import type { EdgeState } from "../../state/state";
import type { StoredImage } from "../images/image-store";
import type { Optimiser } from "../images/optimiser";
import type { Recorder } from "../traffic/recorder";
import { type Judged, storedUrls } from "./stored-urls";

const TURN_MS = 1;
/** Each record is a read from disk, which may be slow. */
const PER_CLOCK_READING = { slots: 64, records: 4 };

export interface ScanServices {
  options: EdgeOptions;
  traffic: Recorder;
  images: Optimiser;
  siblings?: Siblings;
}

/** One stored thing of any layer. */
export interface Copy {
  layer: CopyLayer;
  region: string;
  environment: AppEnvironment;
  tags: readonly string[];
  bytes: number;
  state: StoredState;
  /** The number of the latest purge that has reached it, or zero. */
  purge: number;
  /** Its head. One that is on disk alone has no keys and no demand. */
  entry?: SharedHead;
  image?: StoredImage;
}

let lastTurn: Promise<unknown> = Promise.resolve();

/** Walks take turns with each other too, so that many hold up visitors no longer than one does. */
function nextTurn(): Promise<unknown> {
  lastTurn = lastTurn.then(() => setImmediate());
  return lastTurn;
}

/** How purges have left a copy. It works on a duplicate of the purge status, since a scan changes nothing. */
export function purgeState(
  state: EdgeState,
  owners: Site["owners"],
  head: Judged,
): { purged?: "invalidated" | "deleted"; purge: number } {
  const found: ReturnType<typeof purgeState> = { purge: 0 };
  for (const { projectId, environment } of owners) {
    const marks = state.sites.marks(projectId)?.[environment];
    const now = marks?.update({ ...head.purgeStatus }, head.tags);
    if (marks && now?.urlSequence !== undefined)
      new RequestMarks(marks, storedUrls(state, head)).update(now, head.tags);
    if (!now || now.dropped || now.deleteAtMs <= state.nowMs()) found.purged = "deleted";
    else if (now.invalidated) found.purged ??= "invalidated";
    found.purge = Math.max(found.purge, now?.purge ?? 0);
  }
  return found;
}

export function ownerIn({ projectId, environment }: ScanScope, owners: Site["owners"]) {
  return owners.find(
    (owner) =>
      owner.projectId === projectId && owner.environment === (environment ?? owner.environment),
  );
}

/** A new deployment, a change of profile or settings, or a write leaves copies behind that no request leads to. */
function isReachable(
  { sites }: EdgeState,
  region: Region,
  { owners, host, target, fetch }: Provenance,
): boolean {
  if (!fetch) return true;
  const { policy, settingsScope } = sites.caching(owners.at(-1)?.projectId ?? "") ?? {};
  const isDeployed = fetch.assetScope
    ? sites.assetScopeAt(hostnameOf(host)) === fetch.assetScope
    : sites.deploymentAt(hostnameOf(host)) === fetch.deploymentId;
  return (
    isDeployed &&
    policy?.profile === fetch.profile &&
    settingsScope === (fetch.settingsScope ?? "") &&
    (!policy.followsWrites ||
      region.writes.last(host, policy.keyTarget(target)) === fetch.lastWrite)
  );
}

function entryCopy(
  state: EdgeState,
  scope: ScanScope,
  region: Region,
  entry: SharedHead,
  bytes: number,
): Copy | undefined {
  const { provenance, tags, terms } = entry;
  const owner = provenance && ownerIn(scope, provenance.owners);
  if (!owner || !isReachable(state, region, provenance)) return undefined;
  const { purged, purge } = purgeState(state, provenance.owners, entry);
  const byAge = freshness(terms.lifetime, ageSeconds(entry, state.nowMs()));
  const fetched = isImageEndpoint(splitTarget(provenance.target).path) ? "images" : "cdn";
  return {
    layer: provenance.fetch ? fetched : "static",
    region: region.name,
    environment: owner.environment,
    tags,
    bytes: entry.sliced?.bytes ?? bytes,
    state: purged === "deleted" || byAge !== "expired" ? (purged ?? byAge) : byAge,
    purge,
    entry,
  };
}

function imageCopy(
  state: EdgeState,
  scope: ScanScope,
  region: string,
  image: StoredImage,
): Copy | undefined {
  const { owners, epoch, tags, bytes } = image.variant;
  const owner = epoch === state.epoch && ownerIn(scope, owners);
  if (!owner) return undefined;
  const { purged = "stored", purge } = purgeState(state, owners, image);
  const { environment } = owner;
  return { layer: "images", region, environment, tags, bytes, state: purged, purge, image };
}

/**
 * Shows `visit` each of a project's copies, a millisecond at a time, and says whether it got to the
 * end. Visitors and purges are served in between, so a copy that comes or goes meanwhile may be missed.
 * A replica is its owner's to count, so it goes to `visitReplica`, for the sake of the requests that it has had.
 */
export async function walkCopies(
  state: EdgeState,
  edge: ScanServices,
  scope: ScanScope & Round & { layers: readonly Layer[] },
  visit: (copy: Copy) => void,
  visitReplica?: (copy: Copy) => void,
): Promise<boolean> {
  if (edge.siblings?.isReleased) return true;
  const endsAt = performance.now() + SCAN_MS;
  let turnEndsAt = 0;
  async function walk<Value>(
    values: Iterable<Value | undefined>,
    read: (value: Value) => Copy | undefined,
    perReading = PER_CLOCK_READING.slots,
  ): Promise<void> {
    let index = 0;
    for (const value of values) {
      if (index++ % perReading === 0 && performance.now() >= turnEndsAt) {
        await nextTurn();
        if (performance.now() >= endsAt) return;
        turnEndsAt = performance.now() + TURN_MS;
      }
      const copy = value && read(value);
      if ((copy?.entry ?? copy?.image)?.isReplica) visitReplica?.(copy as Copy);
      else if (copy) visit(copy);
    }
  }

  const { regions } = edge.options;
  const inMemory = new Set<string | undefined>();
  await edge.traffic.gatherInSteps();
  if (scope.layers.includes("cdn")) {
    for (const region of state.regions.values()) {
      await walk(region.store.slots, (entry) => {
        const copy = entryCopy(state, scope, region, entry, entry.body.length);
        if (copy && entry.recordId) inMemory.add(entry.recordId);
        return copy;
      });
    }
    const place = (regions.length === 1 && regions[0]) || SHARED_REGION;
    await edge.images.store.open(state);
    await walk(edge.images.store.slots, (image) => imageCopy(state, scope, place, image));
  }
  for (const region of scope.layers.includes("runtime") ? regions : []) {
    const partition = state.runtimeCache(scope.projectId).partition(region);
    if (!(await partition.claimReport(scope.round))) continue;
    await walk(await partition.slots(), (item) => {
      const { environment, tags } = item;
      if (environment !== (scope.environment ?? environment)) return undefined;
      const found = partition.isLive(item) ? "fresh" : "deleted";
      const bytes = valueBytes(item);
      return { layer: "runtime", region, environment, tags, bytes, state: found, purge: 0 };
    });
  }
  // Last, since it is by far the largest, and the likeliest to be cut short.
  for (const region of scope.layers.includes("cdn") ? state.regions.values() : []) {
    await walk(
      region.store.savedCopies(scope.projectId),
      ({ head, bytes }) =>
        inMemory.has(head.recordId) ? undefined : entryCopy(state, scope, region, head, bytes),
      PER_CLOCK_READING.records,
    );
  }
  return performance.now() < endsAt;
}

/** Where a copy is found, in the form in which the request log would show it. */
export interface Address {
  /** Scheme and host. It is empty for an image of the site's own, which serves all its host names. */
  site: string;
  target: string;
}

/** An optimised image goes by its source. A Runtime Cache item has no address. */
export function addressOf({ entry, image }: Copy): Address | undefined {
  if (entry?.provenance) {
    const { scheme, host, target } = entry.provenance;
    return { site: `${scheme}://${host}`, target: redactTarget(target) };
  }
  if (!image) return undefined;
  const { site, target } = splitAddress(taggedSource(image.tags[0] ?? ""));
  return { site, target: redactTarget(target) };
}
