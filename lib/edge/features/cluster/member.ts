import { setTimeout as sleep } from "node:timers/promises";
import type { Redis } from "ioredis";
import type { Logger } from "pino";
import { Agent } from "undici";
import type { FileStores } from "@/lib/net/file-store";
import { openRedis, redisReady } from "@/lib/net/redis";
import { SelvedgeError } from "@/lib/protocol/errors";
import type { Snapshot } from "@/lib/protocol/log/changes";
import { type Roster, redisNames } from "@/lib/protocol/rpc/cluster";
import type { MessageFromEdge, MessageToEdge } from "@/lib/protocol/rpc/messages";
import type { Peers } from "../../cache/fill-plan";
import { RegionTier } from "../../cache/region-tier";
import { SharedProjectCache } from "../../cache/runtime/shared-project-cache";
import type { FromWorker, ToWorker } from "../../model/node-messages";
import type { EdgeOptions } from "../../model/options";
import type { Follower } from "../../state/follower";
import type { EdgeState, RuntimeCacheMaker } from "../../state/state";
import { ClusterFollower, PULSE_MS } from "./cluster-follower";
import { Mirror } from "./mirror";

const BEAT_MS = 1000;
/** A request waits no longer than this for the region's Redis. */
const CACHE_COMMAND_MS = 1000;
const CONNECT_MS = 2000;
/** How long a start waits to be current: with a saved snapshot to fall back on, and without. */
const START_WAIT_MS = { restored: 3000, empty: 60_000 };
const START_POLL_MS = 20;

/** What an edge has only as a node of a cluster. */
export interface EdgeCluster extends Peers {
  stores: FileStores;
  makeRuntimeCache: RuntimeCacheMaker;
  follow(createState: (snapshot: Snapshot) => EdgeState): Follower;
}

export interface MemberSettings {
  clusterId: string;
  nodeId: string;
  redisUrl: string;
  /** Holds the region's shared tier and Runtime Cache, if `redisUrl` is not to. */
  regionRedisUrl?: string;
  controlUrls: string[];
}

/** What makes an edge a worker of a cluster's node. The host carries its messages, in `ClusterLink`. */
export class Member implements EdgeCluster {
  readonly nodeId: string;
  readonly agent = new Agent({ connectTimeout: CONNECT_MS });
  readonly stores: FileStores;
  readonly tier: RegionTier;
  readonly makeRuntimeCache: RuntimeCacheMaker;
  roster: Roster = { edges: [], controlUrls: [] };
  private readonly cacheRedis: Redis;
  private readonly timers: NodeJS.Timeout[] = [];
  private follower!: ClusterFollower;
  private isRestored = false;
  private lastAcknowledged = "";

  constructor(
    settings: MemberSettings,
    options: EdgeOptions,
    private readonly toNode: (message: FromWorker) => void,
    log: Logger,
  ) {
    const { clusterId, redisUrl, regionRedisUrl } = settings;
    const names = redisNames(clusterId);
    this.nodeId = settings.nodeId;
    const cacheLog = regionRedisUrl ? log : log.child({}, { level: "silent" });
    const redis = openRedis(regionRedisUrl ?? redisUrl, cacheLog, CACHE_COMMAND_MS);
    this.cacheRedis = redis;
    this.tier = new RegionTier(redis, names);
    this.makeRuntimeCache = (state, projectId) =>
      new SharedProjectCache({ redis, names, state, projectId, options });
    const controlUrls = () => [...settings.controlUrls, ...this.roster.controlUrls];
    this.stores = new Mirror(options, controlUrls, this.agent, log).stores;
  }

  follow(createState: (snapshot: Snapshot) => EdgeState): ClusterFollower {
    this.follower = new ClusterFollower(this.send, createState);
    return this.follower;
  }

  readonly send = (message: MessageFromEdge): void => {
    if (message.type === "replay") return;
    if (message.type !== "ack") return this.toNode(message);
    const epoch = this.follower.state?.epoch;
    const position = `${epoch} ${message.sequence}`;
    if (position !== this.lastAcknowledged) this.toNode({ ...message, epoch });
    this.lastAcknowledged = position;
  };

  async start(): Promise<void> {
    const { follower } = this;
    const greet = () => follower.doubt && this.toNode({ type: "hello", nonce: follower.doubt });
    follower.onDoubt = greet;
    this.timers.push(
      setInterval(() => follower.pulse(), PULSE_MS),
      setInterval(greet, BEAT_MS),
      setInterval(() => this.report(), BEAT_MS),
    );
    await redisReady(this.cacheRedis).catch(() => {});
  }

  /** Resolves when the edge is current, or has to make do with the node's saved snapshot. */
  async caughtUp(): Promise<void> {
    const beganAt = performance.now();
    const hasTime = () =>
      performance.now() - beganAt < START_WAIT_MS[this.isRestored ? "restored" : "empty"];
    while (!this.follower.isCurrent && hasTime()) await sleep(START_POLL_MS);
    if (this.follower.state) return;
    throw new SelvedgeError(
      "unavailable",
      "No control plane has brought this edge up to date. Check that SELVEDGE_REDIS_URL names the Redis that they use.",
    );
  }

  async stop(): Promise<void> {
    for (const timer of this.timers) clearInterval(timer);
    if (this.follower) this.follower.onDoubt = () => {};
    this.cacheRedis.disconnect();
    await this.agent.destroy();
  }

  /** Takes what is the cluster's, and gives the rest to the edge. */
  receive(message: ToWorker, toEdge: (message: MessageToEdge) => void): void {
    switch (message.type) {
      case "saved":
        this.isRestored = true;
        this.follower.receive({ type: "snapshot", snapshot: message.snapshot });
        return toEdge({ type: "changes", changes: message.changes });
      case "roster":
        this.roster = message.roster;
        return;
      case "doubt":
        return this.follower.beginDoubt();
      case "welcome":
        this.follower.endDoubt(message.nonce);
        return this.report();
      default:
        return toEdge(message);
    }
  }

  /** An acknowledgement is also the sign of life. */
  private report(): void {
    const { epoch, sequence = -1 } = this.follower.position ?? {};
    this.toNode({ type: "ack", epoch, sequence });
  }
}
