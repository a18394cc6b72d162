import { randomUUID } from "node:crypto";
import { openFileStores } from "@/lib/net/file-store";
import type { DataPosition } from "@/lib/protocol/http/app-headers";
import type { NumberedChange, NumberedPurge, Snapshot } from "@/lib/protocol/log/changes";
import type { BodyMemory } from "../budgets/body-memory";
import type { DiskTier } from "../cache/disk/disk-tier";
import { Region } from "../cache/region";
import { ProjectCache } from "../cache/runtime/project-cache";
import type { RuntimeCache } from "../cache/runtime/runtime-cache";
import { eraseSavedItem, expireAllSavedItems } from "../cache/runtime/saved-items";
import { Certificates } from "../model/certificates";
import type { EdgeOptions } from "../model/options";
import type { LogState } from "../model/request";
import { Sites } from "../model/sites";

export type RuntimeCacheMaker = (state: EdgeState, projectId: string) => RuntimeCache;

/**
 * A snapshot, the changes since, and the caches filled under them. A new snapshot replaces the whole
 * object, and so empties memory. The disk stays, and the snapshot's purges judge what is on it.
 */
export class EdgeState implements LogState {
  readonly id = randomUUID();
  readonly createdAtMs: number;
  readonly epoch: string;
  readonly regions: ReadonlyMap<string, Region>;
  readonly sites: Sites;
  certificates: Certificates;
  sequence: number;
  /** Replaced at each change that could send a request elsewhere. */
  routing = {};
  clockOffsetMs: number;
  /** The number of its snapshot. */
  readonly firstSequence: number;
  private readonly runtimeCacheBytes: number;
  private readonly runtimeCaches = new Map<string, RuntimeCache>();
  /** By project, the number of the latest purge of Next.js's caches. */
  private readonly dataPurges = new Map<string, number>();

  constructor(
    snapshot: Snapshot,
    { regions, cacheBytes, runtimeCacheBytes, dataFolder, sealingKey }: EdgeOptions,
    readonly wallClock: () => number,
    bodies: BodyMemory,
    readonly disk: DiskTier,
    private readonly makeSharedCache?: RuntimeCacheMaker,
  ) {
    this.epoch = snapshot.epoch;
    this.sequence = snapshot.sequence;
    this.firstSequence = snapshot.sequence;
    this.createdAtMs = wallClock();
    this.runtimeCacheBytes = runtimeCacheBytes;
    this.clockOffsetMs = snapshot.clockOffsetMs;
    const share = Math.floor(cacheBytes / regions.length);
    this.regions = new Map(regions.map((name) => [name, new Region(name, share, bodies, disk)]));
    this.sites = new Sites(openFileStores(dataFolder), sealingKey, snapshot.retiredHostnames);
    this.certificates = new Certificates(snapshot.tls);
    this.sites.setFrontDoor(snapshot.frontDoor ?? {});
    for (const project of snapshot.projects) this.sites.setProject(project);
    for (const deployment of snapshot.deployments) this.sites.addDeployment(deployment);
    for (const rules of snapshot.rules) this.sites.setRules(rules);
    for (const redirects of snapshot.redirects) this.sites.setRedirects(redirects);
    for (const purge of snapshot.imagePurges) this.markPurge(purge);
    if (!makeSharedCache) this.recallRuntimeChanges(snapshot);
  }

  nowMs(): number {
    return this.wallClock() + this.clockOffsetMs;
  }

  runtimeCache(projectId: string): RuntimeCache {
    const cache =
      this.runtimeCaches.get(projectId) ??
      this.makeSharedCache?.(this, projectId) ??
      new ProjectCache(projectId, this.runtimeCacheBytes, this);
    this.runtimeCaches.set(projectId, cache);
    return cache;
  }

  /** How far a project's apps must have followed the log before they may answer from their own caches. */
  dataPosition(projectId: string): DataPosition {
    const sequence = this.dataPurges.get(projectId) ?? this.firstSequence;
    return { projectId, epoch: this.epoch, sequence };
  }

  apply({ sequence, change }: NumberedChange): void {
    switch (change.kind) {
      case "project":
        this.sites.setProject(change.project);
        break;
      case "project-removed":
        this.sites.removeProject(change.projectId);
        this.runtimeCache(change.projectId).discard();
        this.runtimeCaches.delete(change.projectId);
        this.dataPurges.delete(change.projectId);
        break;
      case "deployment":
        this.sites.addDeployment(change.deployment);
        break;
      case "deployment-removed":
        this.sites.removeDeployment(change.deploymentId);
        if (change.frontDoor) this.sites.setFrontDoor(change.frontDoor);
        break;
      case "rules":
        this.sites.setRules(change.rules);
        break;
      case "redirects":
        this.sites.setRedirects(change.redirects);
        break;
      case "purge":
        this.markPurge({ sequence, purge: change.purge });
        break;
      case "runtime-entry-removed":
        this.runtimeCache(change.entry.projectId).applyRemoval(sequence, change.entry);
        break;
      case "certificate":
        this.certificates.set(change.certificate);
        break;
      case "certificate-removed":
        this.certificates.remove(change.certificateId);
        break;
      case "acme-challenges":
        this.certificates.setChallenges(change.challenges);
        break;
      case "clock":
        this.clockOffsetMs = change.offsetMs;
        break;
      default:
        change satisfies never;
    }
    if (change.kind !== "purge") this.routing = {};
    this.sequence = sequence;
  }

  /** Brings the Runtime Cache's items on disk up to the snapshot. */
  private recallRuntimeChanges({ runtimeHistory: history }: Snapshot): void {
    const { disk } = this;
    if (!history || disk.sequence < history.removalsAfter) expireAllSavedItems(disk);
    for (const { sequence, entry } of history?.removals ?? [])
      if (sequence > disk.sequence) eraseSavedItem(disk, entry);
    for (const { sequence, purge } of history?.purges ?? []) {
      const cache = this.runtimeCache(purge.projectId);
      if (cache instanceof ProjectCache) cache.history.apply(sequence, purge.environment, purge);
    }
  }

  private markPurge({ sequence, purge }: NumberedPurge): void {
    const { projectId, environment, layers } = purge;
    const marks = layers.includes("cdn") ? this.sites.marks(projectId) : undefined;
    if (environment !== "preview") marks?.production.apply(sequence, purge);
    if (environment !== "production") marks?.preview.apply(sequence, purge);
    if (layers.includes("runtime")) this.runtimeCache(projectId).applyPurge(sequence, purge);
    if (layers.includes("data")) this.dataPurges.set(projectId, sequence);
  }
}
