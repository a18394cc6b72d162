import type { Logger } from "pino";
import { Agent } from "undici";
import type { MemberSettings } from "@/lib/edge/features/cluster/member";
import { Mirror } from "@/lib/edge/features/cluster/mirror";
import type { FromWorker, ToWorker } from "@/lib/edge/model/node-messages";
import type { EdgeOptions } from "@/lib/edge/model/options";
import { type Followed, Follower } from "@/lib/edge/state/follower";
import { isLogMessage, type LogMessage, type Snapshot } from "@/lib/protocol/log/changes";
import {
  GUARDS,
  type NodeDescription,
  type Roster,
  redisNames,
  type ToEdge,
} from "@/lib/protocol/rpc/cluster";
import { EdgeBus } from "./edge-bus";
import { Journal } from "./journal";
import { LogIntake } from "./log-intake";
import type { Upstream, WorkerGroup } from "./worker-group";

const BEAT_MS = 1000;
/** The wait before asking for a replay. Most gaps in the log are two control planes sending out of turn, and close by themselves. */
const GAP_WAIT_MS = 50;
const CHECKPOINT_RETRY_MS = 30_000;
const CONNECT_MS = 2000;

export interface NodeSettings extends Omit<MemberSettings, "nodeId"> {
  node: Omit<NodeDescription, "url" | "regions">;
  /** The host at which other nodes reach this one, as it is written in a URL. */
  advertisedHost: string;
  /** False where the data folder is a control plane's, which sweeps it. */
  ownsFiles: boolean;
}

function positionOnly({ epoch, sequence }: Snapshot): Followed {
  return {
    epoch,
    sequence,
    apply(numbered) {
      this.sequence = numbered.sequence;
    },
  };
}

/**
 * Makes the workers of one host one node of a cluster. It alone reads the node's messages from Redis, fetches the
 * files that changes name, and writes the journal. A worker gets the journal when it joins, and each change after it.
 */
export class ClusterLink implements Upstream {
  readonly member: MemberSettings;
  private readonly node: NodeDescription;
  private readonly agent = new Agent({ connectTimeout: CONNECT_MS });
  private readonly bus: EdgeBus;
  private readonly journal: Journal;
  private readonly mirror: Mirror;
  private readonly follower: Follower<Followed>;
  private readonly intake: LogIntake;
  private roster: Roster = { edges: [], controlUrls: [] };
  /** Until then the control planes may not know this node, and would drop what it asks. */
  private isWelcomed = false;
  private beatTimer: NodeJS.Timeout | undefined;
  private gapTimer: NodeJS.Timeout | undefined;
  private askedAt = { replay: Number.NEGATIVE_INFINITY, checkpoint: Number.NEGATIVE_INFINITY };

  constructor(
    private readonly settings: NodeSettings,
    options: EdgeOptions,
    private readonly workers: WorkerGroup,
    log: Logger,
  ) {
    const { node, advertisedHost, ownsFiles, ...shared } = settings;
    this.member = { ...shared, nodeId: node.id };
    const url = `http://${advertisedHost}:${options.port}`;
    this.node = { ...node, regions: options.regions, url };
    this.bus = new EdgeBus(shared.redisUrl, redisNames(shared.clusterId), node.id, log);
    this.journal = new Journal(options.dataFolder, shared.clusterId, log);
    const controlUrls = () => [...settings.controlUrls, ...this.roster.controlUrls];
    this.mirror = new Mirror(options, controlUrls, this.agent, log);
    this.follower = new Follower(
      ({ type }) => type === "replay" && this.mendGapSoon(),
      positionOnly,
    );
    this.intake = new LogIntake(this.follower, this.deliver, this.journal, this.mirror, log);
  }

  /** Call before any worker joins. Without Redis it fails, unless it has a journal to fall back on. */
  async start(): Promise<void> {
    const isRestored = this.intake.restore();
    await this.bus.ready().catch((error: unknown) => {
      if (!isRestored) throw error;
    });
    this.bus.listen(
      (sent) => this.hear(sent),
      () => this.doubt(),
    );
    this.beatTimer = setInterval(() => this.beat(), BEAT_MS);
  }

  greet(send: (message: ToWorker) => void): void {
    send({ type: "roster", roster: this.roster });
    if (this.journal.saved) send({ type: "saved", ...this.journal.saved });
    // For its hello.
    send({ type: "doubt" });
  }

  receive(message: FromWorker): void {
    const { bus, node } = this;
    // A worker has all that the node has, or is about to.
    if (message.type === "replay") return;
    if (message.type === "hello")
      return void bus.send({ kind: "hello", nonce: message.nonce, node, guards: GUARDS });
    if (message.type !== "ack")
      return void bus.send({ kind: "message", epoch: this.follower.state?.epoch, message });
    const { epoch, ...ack } = message;
    void bus.send({ kind: "message", epoch, message: ack, guards: GUARDS });
  }

  /** Call once the workers have stopped serving, since changes no longer wait for them afterwards. */
  async leave(): Promise<void> {
    for (const timer of [this.beatTimer, this.gapTimer]) clearTimeout(timer);
    await this.bus.send({ kind: "leave", startedAtMs: this.node.startedAtMs });
    this.bus.stop();
    await this.agent.destroy();
  }

  private readonly deliver = (message: LogMessage): void => {
    const before = this.follower.position;
    this.follower.receive(message);
    if (this.follower.position?.sequence !== before?.sequence)
      this.askedAt.replay = Number.NEGATIVE_INFINITY;
    this.workers.receive(message);
  };

  private doubt(): void {
    this.isWelcomed = false;
    this.workers.receive({ type: "doubt" });
  }

  private hear(sent: ToEdge): void {
    if ("roster" in sent) {
      this.roster = sent.roster;
      this.workers.receive({ type: "roster", roster: sent.roster });
    }
    switch (sent.kind) {
      case "message": {
        const { message, epoch } = sent;
        return isLogMessage(message)
          ? this.intake.take(message, epoch)
          : this.workers.receive(message);
      }
      case "welcome":
        this.isWelcomed = true;
        this.deliver({ type: "head", head: sent.head });
        return this.workers.receive({ type: "welcome", nonce: sent.nonce });
      case "roster":
        // This node is off the roster, so changes succeed without waiting for it.
        if (this.isWelcomed && !sent.roster.edges.some(({ id }) => id === this.node.id))
          this.doubt();
        return;
      case "checkpoint":
        return this.intake.checkpoint(sent.snapshot, this.settings.ownsFiles);
    }
  }

  private beat(): void {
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

  /** Asks once a second at most, until an answer has taken the node further. */
  private mendGap(): void {
    const now = performance.now();
    if (!this.follower.isLagging || this.intake.isBusy || !this.isWelcomed) return;
    if (now - this.askedAt.replay < BEAT_MS) return;
    this.askedAt.replay = now;
    const after = this.follower.position ?? null;
    void this.bus.send({ kind: "message", message: { type: "replay", after } });
  }
}
