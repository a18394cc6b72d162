import { setTimeout as sleep } from "node:timers/promises";
import type { Redis } from "ioredis";
import type { Logger } from "pino";
import { Agent } from "undici";
import type { FileStores } from "@/lib/net/file-store";
import { openRedis, redisReady } from "@/lib/net/redis";
import { SelvedgeError } from "@/lib/protocol/errors";
import type { Snapshot } from "@/lib/protocol/log/changes";
import {
  GUARDS,
  type NodeDescription,
  type Roster,
  redisNames,
  type ToEdge,
} from "@/lib/protocol/rpc/cluster";
import type { MessageFromEdge, MessageToEdge } from "@/lib/protocol/rpc/messages";
import type { Peers } from "../../cache/fill-plan";
import { RegionTier } from "../../cache/region-tier";
import { SharedProjectCache } from "../../cache/runtime/shared-project-cache";
import type { EdgeOptions } from "../../model/options";
import type { Follower } from "../../state/follower";
import type { EdgeState, RuntimeCacheMaker } from "../../state/state";
import { ClusterFollower, PULSE_MS } from "./cluster-follower";
import { EdgeBus } from "./edge-bus";
import { Journal } from "./journal";
import { LogIntake } from "./log-intake";
import { Mirror } from "./mirror";

const BEAT_MS = 1000;
/** The wait before asking for a replay. Most gaps in the log are two control planes sending out of turn, and close by themselves. */
const GAP_WAIT_MS = 50;
const CHECKPOINT_RETRY_MS = 30_000;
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
  node: Omit<NodeDescription, "url" | "regions">;
  /** The host at which other nodes reach this one, as it is written in a URL. */
  advertisedHost: string;
  redisUrl: string;
  /** Holds the region's shared tier and Runtime Cache, if `redisUrl` is not to. */
  regionRedisUrl?: string;
  controlUrls: string[];
  /** False where the data folder is a control plane's, which sweeps it. */
  ownsFiles: boolean;
}

/** Makes an edge one node of a cluster: carries its messages, and keeps it known and up to date. */
export class Member implements EdgeCluster {
  readonly nodeId: string;
  readonly agent = new Agent({ connectTimeout: CONNECT_MS });
  readonly stores: FileStores;
  readonly tier: RegionTier;
  readonly makeRuntimeCache: RuntimeCacheMaker;
  roster: Roster = { edges: [], controlUrls: [] };
  private readonly bus: EdgeBus;
  private readonly cacheRedis: Redis;
  private readonly journal: Journal;
  private readonly mirror: Mirror;
  private readonly timers: NodeJS.Timeout[] = [];
  private follower!: ClusterFollower;
  private intake!: LogIntake;
  private lastAcknowledged = "";
  private gapTimer: NodeJS.Timeout | undefined;
  private askedAt = { replay: Number.NEGATIVE_INFINITY, checkpoint: Number.NEGATIVE_INFINITY };

  constructor(
    private readonly settings: MemberSettings,
    private readonly options: EdgeOptions,
    private readonly log: Logger,
  ) {
    const { clusterId, redisUrl, regionRedisUrl, node } = settings;
    const names = redisNames(clusterId);
    this.nodeId = node.id;
    this.bus = new EdgeBus(redisUrl, names, node.id, log);
    const cacheLog = regionRedisUrl ? log : log.child({}, { level: "silent" });
    const redis = openRedis(regionRedisUrl ?? redisUrl, cacheLog, CACHE_COMMAND_MS);
    this.cacheRedis = redis;
    this.tier = new RegionTier(redis, names);
    this.makeRuntimeCache = (state, projectId) =>
      new SharedProjectCache({ redis, names, state, projectId, options });
    this.journal = new Journal(options.dataFolder, clusterId, log);
    const controlUrls = () => [...settings.controlUrls, ...this.roster.controlUrls];
    this.mirror = new Mirror(options, controlUrls, this.agent, log);
    this.stores = this.mirror.stores;
  }

  follow(createState: (snapshot: Snapshot) => EdgeState): ClusterFollower {
    this.follower = new ClusterFollower(this.send, createState);
    return this.follower;
  }

  readonly send = (message: MessageFromEdge): void => {
    if (message.type === "replay") return this.mendGapSoon();
    const epoch = this.follower.state?.epoch;
    if (message.type === "ack") {
      const position = `${epoch} ${message.sequence}`;
      if (position === this.lastAcknowledged) return;
      this.lastAcknowledged = position;
      this.askedAt.replay = Number.NEGATIVE_INFINITY;
    }
    void this.bus.send({ kind: "message", epoch, message });
  };

  /** Resolves when the edge is current, or has to make do with its saved snapshot. */
  async start(edge: { port: number; receive(message: MessageToEdge): void }): Promise<void> {
    const { follower, bus, settings, log } = this;
    const url = `http://${settings.advertisedHost}:${edge.port}`;
    const node = { ...settings.node, regions: this.options.regions, url };
    const greet = () =>
      follower.doubt && bus.send({ kind: "hello", nonce: follower.doubt, node, guards: GUARDS });
    follower.onDoubt = greet;
    this.intake = new LogIntake(follower, edge.receive, this.journal, this.mirror, log);
    const isRestored = this.intake.restore();
    this.timers.push(setInterval(() => follower.pulse(), PULSE_MS));
    await bus.ready().catch((error: unknown) => {
      if (!isRestored) throw error;
    });
    await redisReady(this.cacheRedis).catch(() => {});
    bus.listen(
      (sent) => this.hear(sent, edge.receive),
      () => follower.beginDoubt(),
    );
    this.timers.push(
      setInterval(greet, BEAT_MS),
      setInterval(() => this.beat(), BEAT_MS),
    );

    const deadline = performance.now() + START_WAIT_MS[isRestored ? "restored" : "empty"];
    while (!follower.isCurrent && performance.now() < deadline) await sleep(START_POLL_MS);
    if (follower.state) return;
    throw new SelvedgeError(
      "unavailable",
      "No control plane has brought this edge up to date. Check that SELVEDGE_REDIS_URL names the Redis that they use.",
    );
  }

  /** Call once the edge has stopped serving, since changes no longer wait for it afterwards. */
  async leave(): Promise<void> {
    for (const timer of [...this.timers, this.gapTimer]) clearTimeout(timer);
    if (this.follower) this.follower.onDoubt = () => {};
    await this.bus.send({ kind: "leave", startedAtMs: this.settings.node.startedAtMs });
    this.bus.stop();
    this.cacheRedis.disconnect();
    await this.agent.destroy();
  }

  private hear(sent: ToEdge, receive: (message: MessageToEdge) => void): void {
    switch (sent.kind) {
      case "message": {
        const { message, epoch } = sent;
        const isLog =
          message.type === "snapshot" || message.type === "changes" || message.type === "head";
        return isLog ? this.intake.take(message, epoch) : receive(message);
      }
      case "welcome":
        this.roster = sent.roster;
        receive({ type: "head", head: sent.head });
        this.follower.endDoubt(sent.nonce);
        return this.report();
      case "roster":
        this.roster = sent.roster;
        // This edge is off the roster, so changes succeed without waiting for it.
        if (!this.follower.doubt && !sent.roster.edges.some(({ id }) => id === this.nodeId))
          this.follower.beginDoubt();
        return;
      case "checkpoint":
        return this.intake.checkpoint(sent.snapshot, this.settings.ownsFiles);
    }
  }

  /** An acknowledgement is also the sign of life. */
  private report(): void {
    const { epoch, sequence = -1 } = this.follower.position ?? {};
    const message = { type: "ack" as const, sequence };
    void this.bus.send({ kind: "message", epoch, message, guards: GUARDS });
  }

  private beat(): void {
    this.report();
    this.mendGap();
    void this.mirror.copyLive();
    const now = performance.now();
    if (!this.journal.wantsCheckpoint || now - this.askedAt.checkpoint < CHECKPOINT_RETRY_MS)
      return;
    this.askedAt.checkpoint = now;
    void this.bus.send({ kind: "checkpoint" });
  }

  private mendGapSoon(): void {
    this.gapTimer ??= setTimeout(() => {
      this.gapTimer = undefined;
      this.mendGap();
    }, GAP_WAIT_MS);
  }

  /** Asks once a second at most, until an answer has taken the edge further. */
  private mendGap(): void {
    const now = performance.now();
    if (!this.follower.isLagging || this.intake.isBusy || this.follower.doubt) return;
    if (now - this.askedAt.replay < BEAT_MS) return;
    this.askedAt.replay = now;
    const after = this.follower.position ?? null;
    void this.bus.send({ kind: "message", message: { type: "replay", after } });
  }
}
