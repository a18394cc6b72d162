import { readHead } from "@/lib/control/base/changes/change-log";
import { EdgeHub, type HubNode, type HubOptions } from "@/lib/control/base/changes/edge-hub";
import type { Acknowledgement, Cluster } from "@/lib/control/base/context";
import type { Database } from "@/lib/control/base/db/client";
import type { ClusterNode } from "@/lib/control/base/db/generated/client";
import { describeNode } from "@/lib/control/cdn/edges/nodes";
import type { NumberedChange, Snapshot } from "@/lib/protocol/log/changes";
import {
  DOWN_AFTER_MS,
  type Roster,
  type SentByEdge,
  SILENT_AFTER_MS,
} from "@/lib/protocol/rpc/cluster";
import type { MessageFromEdge, MessageToEdge } from "@/lib/protocol/rpc/messages";
import type { ControlBus } from "./control-bus";
import { beginEpoch, noteHeard, registerEdge } from "./registry";

/** The roster is sent when it changes, and again after so many heartbeats. */
const ROSTER_BEATS = 10;

/** An edge that takes this has no site, and ignores every change, since those are of another epoch. */
const NO_SITES: Snapshot = {
  epoch: "turned-away",
  sequence: 0,
  projects: [],
  deployments: [],
  rules: [],
  redirects: [],
  imagePurges: [],
  clockOffsetMs: 0,
};

interface Member {
  node: HubNode;
  guards: string[];
  receive(message: MessageFromEdge): Promise<void>;
}

/** The hub of one control plane among several. The database says who the edges are, and Redis reaches them. */
export class ClusterHub extends EdgeHub implements Cluster {
  private readonly members = new Map<string, Member>();
  private controlUrls: string[] = [];
  private epoch = "";
  private refreshes = { begun: 0, used: 0 };
  private beats = 0;
  private sentRoster = "";

  constructor(
    db: Database,
    options: HubOptions,
    private readonly bus: ControlBus,
    readonly id: string,
  ) {
    super(db, options);
  }

  get isConnected(): boolean {
    return this.bus.isConnected;
  }

  async start(): Promise<void> {
    this.epoch = (await readHead(this.db)).epoch;
    await this.refresh();
    await this.bus.listen((sent) => this.handle(sent));
  }

  edgeUrl(region?: string): string | undefined {
    const inRegion = this.roster().edges.filter((edge) => !region || edge.regions.includes(region));
    return (inRegion.find(({ isHeard }) => isHeard) ?? inRegion[0])?.url;
  }

  roster(): Roster {
    const edges = this.list().map(({ id, regions, url, heardAtMs }) => ({
      id,
      regions,
      url,
      isHeard: Date.now() - heardAtMs < SILENT_AFTER_MS,
    }));
    return { edges, controlUrls: this.controlUrls };
  }

  /**
   * Reads the list of edges after the commit, so that none that is joining is missed. An edge is registered
   * before it learns the head of the log, so either the list has it, or it has this change before it serves a hit.
   */
  override async publish(changes: NumberedChange[]): Promise<Acknowledgement[]> {
    const sequence = changes.at(-1)?.sequence;
    if (sequence === undefined) return [];
    const startedAt = performance.now();
    await this.feed.send(changes);
    try {
      await this.refresh();
    } catch {
      return this.regions.map((region) => ({ region, durationMs: null }));
    }
    return this.acknowledgements(sequence, startedAt);
  }

  override hasApplied(region: string, sequence: number): boolean {
    return this.regions.includes(region) && super.hasApplied(region, sequence);
  }

  override async announceHead(): Promise<void> {
    const [epoch, furthest] = [this.epoch, this.furthestApplied()];
    let head = await readHead(this.db);
    if (head.epoch === epoch && head.sequence < furthest) {
      this.options.log.warn("An edge is ahead of the database, so every cache is being dropped");
      await beginEpoch(this.db, epoch);
      head = await readHead(this.db);
    }
    if (head.epoch !== this.epoch) {
      for (const node of this.nodes) node.applied = -1;
      this.feed.reset();
    }
    this.epoch = head.epoch;
    await this.broadcastHead(head);

    const heard = this.list().filter(({ heardAtMs }) => Date.now() - heardAtMs < SILENT_AFTER_MS);
    await noteHeard(this.db, heard);
    await this.refresh();
    if (++this.beats % ROSTER_BEATS === 0) this.sentRoster = "";
    this.announceRoster();
  }

  async refresh(): Promise<void> {
    const refresh = ++this.refreshes.begun;
    const rows = await this.db.clusterNode.findMany({ orderBy: { id: "asc" } });
    // A refresh that began later has already applied newer rows.
    if (refresh < this.refreshes.used) return;
    this.refreshes.used = refresh;
    this.controlUrls = rows
      .filter((row) => row.role === "control" && Date.now() - +row.heardAt < DOWN_AFTER_MS)
      .map(({ url }) => url);
    const edges = new Map(rows.filter(({ role }) => role === "edge").map((row) => [row.id, row]));
    for (const row of edges.values()) this.admit(row);
    for (const [id, { node }] of this.members) {
      if (edges.has(id)) continue;
      this.members.delete(id);
      this.disconnect(node);
    }
  }

  protected override broadcast(message: MessageToEdge): void {
    this.bus.toAll({ kind: "message", epoch: this.epoch, message });
  }

  /** An edge's silence counts only from when this control plane last connected to Redis. */
  protected override isDown({ heardAtMs }: HubNode): boolean {
    return Date.now() - Math.max(heardAtMs, this.bus.connectedAtMs) >= DOWN_AFTER_MS;
  }

  private announceRoster(): void {
    const roster = this.roster();
    const text = JSON.stringify(roster);
    if (text !== this.sentRoster) this.bus.toAll({ kind: "roster", roster });
    this.sentRoster = text;
  }

  private admit(row: ClusterNode): void {
    const { id, regions, guards } = row;
    const description = describeNode(row);
    const known = this.members.get(id);
    if (known) known.guards = guards;
    if (known) return void Object.assign(known.node, { description, regions });
    const receive = this.connect({
      description,
      regions,
      send: (message) => this.bus.toOne(id, { kind: "message", epoch: this.epoch, message }),
    });
    const node = this.nodes.at(-1) as HubNode;
    node.applied = Number(row.applied);
    node.heardAtMs = row.heardAt.getTime();
    this.members.set(id, { node, guards, receive });
  }

  /** Silence would not do: the edge would serve from the snapshot that it has saved. */
  private turnAway(id: string, lacking: string[]): void {
    const why = "An edge of an older release serves nothing until it is upgraded";
    this.options.log.warn({ node: id, lacking }, why);
    const message = { type: "snapshot" as const, snapshot: NO_SITES };
    this.bus.toOne(id, { kind: "message", epoch: NO_SITES.epoch, message });
  }

  private async handle({ from, ...sent }: SentByEdge): Promise<void> {
    switch (sent.kind) {
      case "message": {
        if (!this.members.has(from)) await this.refresh();
        const member = this.members.get(from);
        if (!member) return;
        const isOldEpoch = sent.message.type === "ack" && sent.epoch !== this.epoch;
        await member.receive(isOldEpoch ? { type: "ack", sequence: -1 } : sent.message);
        // An edge that was upgraded first has greeted only a control plane that knew of no guards.
        if (!sent.guards?.some((guard) => !member.guards.includes(guard))) return;
        member.guards = [...sent.guards];
        const data = { guards: member.guards };
        return void (await this.db.clusterNode.updateMany({ where: { id: from }, data }));
      }
      case "hello": {
        const lacking = await registerEdge(this.db, sent.node, sent.guards);
        await this.refresh();
        if (lacking.length > 0) return this.turnAway(from, lacking);
        const [head, roster] = [await readHead(this.db), this.roster()];
        this.announceRoster();
        return this.bus.toOne(from, { kind: "welcome", nonce: sent.nonce, head, roster });
      }
      case "checkpoint": {
        const snapshot = await this.options.readSnapshot();
        return this.bus.toOne(from, { kind: "checkpoint", snapshot });
      }
      case "leave":
        // It may have started again while this waited.
        await this.db.clusterNode.deleteMany({
          where: { id: from, startedAt: new Date(sent.startedAtMs) },
        });
        await this.refresh();
        return this.announceRoster();
    }
  }
}
