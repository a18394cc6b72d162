import type { Logger } from "pino";
import { PendingRequests } from "@/lib/net/rpc";
import type { LogPosition, NumberedChange, Snapshot } from "@/lib/protocol/log/changes";
import type { NodeDescription } from "@/lib/protocol/rpc/cluster";
import type { Answer, QueryKind, Question } from "@/lib/protocol/rpc/edge-queries";
import type {
  AnswerMessage,
  CallMessage,
  MessageFromEdge,
  MessageToEdge,
  ReplyMessage,
} from "@/lib/protocol/rpc/messages";
import type { Acknowledgement, EdgeNode, Edges } from "../context";
import type { Database } from "../db/client";
import { readChanges, readHead } from "./change-log";
import { OrderedFeed } from "./ordered-feed";

const ACKNOWLEDGE_WAIT_MS = 2000;

/** The link to one edge. Messages may be lost, repeated or late: the edge asks for what it lacks. */
export interface EdgeLink {
  regions: string[];
  description?: NodeDescription;
  send(message: MessageToEdge): void;
}

export interface HubOptions {
  /** Reads all that an edge needs, for one that the log cannot bring up to date. */
  readSnapshot(): Promise<Snapshot>;
  log: Logger;
  waitMs?: number;
}

export interface HubNode extends EdgeLink {
  applied: number;
  heardAtMs: number;
  /** Called at each acknowledgement. */
  watchers: Set<() => void>;
  workers?: number;
}

/** Carries the change log to the edges, and tracks how far each has got. */
export class EdgeHub implements Edges {
  protected nodes: HubNode[] = [];
  protected readonly feed: OrderedFeed;
  private readonly queries = new PendingRequests<AnswerMessage>();
  /** The links that a replay is being read for. */
  private readonly replaying = new Set<EdgeLink["send"]>();
  /** Answers what edges ask for their apps. The host sets it once the services exist. */
  answerCall?: (call: CallMessage) => Promise<ReplyMessage>;

  constructor(
    protected readonly db: Database,
    protected readonly options: HubOptions,
  ) {
    this.feed = new OrderedFeed(
      db,
      (changes) => this.broadcast({ type: "changes", changes }),
      () => this.furthestApplied(),
    );
  }

  get regions(): string[] {
    return [...new Set(this.nodes.flatMap((node) => node.regions))];
  }

  list(): EdgeNode[] {
    return this.nodes.flatMap(({ description, applied, heardAtMs, workers }) =>
      description ? { ...description, applied, heardAtMs, workers } : [],
    );
  }

  /** Adds an edge, and returns the function to call with each of its messages. Its `reply` reaches one worker alone. */
  connect(link: EdgeLink): (message: MessageFromEdge, reply?: EdgeLink["send"]) => Promise<void> {
    const node: HubNode = {
      ...link,
      applied: -1,
      heardAtMs: Date.now(),
      watchers: new Set(),
    };
    this.nodes.push(node);
    return async (message, reply = node.send) => {
      if (message.type === "replay") return this.replay(reply, message.after);
      if (message.type === "answer") return this.queries.receive(message);
      if (message.type === "call") return this.answerCall?.(message).then(reply);
      node.applied = message.sequence;
      node.heardAtMs = Date.now();
      node.workers = message.workers;
      for (const watcher of node.watchers) watcher();
    };
  }

  async publish(changes: NumberedChange[]): Promise<Acknowledgement[]> {
    const sequence = changes.at(-1)?.sequence;
    if (sequence === undefined) return [];
    const acknowledged = this.acknowledgements(sequence, performance.now());
    await this.feed.send(changes);
    return acknowledged;
  }

  hasApplied(region: string, sequence: number): boolean {
    return this.nodes.every((node) => !node.regions.includes(region) || node.applied >= sequence);
  }

  async ask<Kind extends QueryKind>(
    kind: Kind,
    asked: Question<Kind>,
    waitMs = ACKNOWLEDGE_WAIT_MS,
  ): Promise<Answer<Kind>[]> {
    const question = { ...asked, round: String(this.queries.nextId()) };
    const askNode = (node: HubNode) =>
      new Promise<unknown>((resolve) => {
        const id = this.queries.add(this.options.waitMs ?? waitMs, (got) => resolve(got?.answer));
        node.send({ type: "query", id, kind, question });
      });
    const answers = await Promise.all(this.nodes.filter((node) => !this.isDown(node)).map(askNode));
    return answers.filter((answer): answer is Answer<Kind> => answer !== undefined);
  }

  /** Tells the edges how long the log is, so that one learns of a change that never reached it. */
  async announceHead(): Promise<void> {
    await this.broadcastHead(await readHead(this.db));
  }

  protected async broadcastHead(head: LogPosition): Promise<void> {
    await this.feed.sendUpTo(head.sequence);
    this.broadcast({ type: "head", head });
  }

  protected furthestApplied(): number {
    return Math.max(-1, ...this.nodes.map(({ applied }) => applied));
  }

  protected broadcast(message: MessageToEdge): void {
    for (const node of this.nodes) node.send(message);
  }

  /** Whether it is no use waiting for this edge. */
  protected isDown(_node: HubNode): boolean {
    return false;
  }

  protected disconnect(node: HubNode): void {
    this.nodes = this.nodes.filter((other) => other !== node);
    for (const watcher of node.watchers) watcher();
  }

  /** A region has acknowledged when each of its edges has. One that leaves in the meantime does not count. */
  protected async acknowledgements(
    sequence: number,
    startedAt: number,
  ): Promise<Acknowledgement[]> {
    const waits = await Promise.all(
      this.nodes.map(async (node) => ({
        node,
        durationMs: await this.acknowledgement(node, sequence, startedAt),
      })),
    );
    const staying = waits.filter(({ node }) => this.nodes.includes(node));
    return [...new Set(staying.flatMap(({ node }) => node.regions))].map((region) => {
      const own = staying.flatMap(({ node, durationMs }) =>
        node.regions.includes(region) ? [durationMs] : [],
      );
      return {
        region,
        durationMs: own.every((duration) => duration !== null) ? Math.max(...own) : null,
      };
    });
  }

  /** Resolves with the milliseconds until the node has applied `sequence`, or null if it takes too long. */
  private acknowledgement(
    node: HubNode,
    sequence: number,
    startedAt: number,
  ): Promise<number | null> {
    return new Promise((resolve) => {
      const finish = (durationMs: number | null) => {
        clearTimeout(timer);
        node.watchers.delete(check);
        resolve(durationMs);
      };
      const check = () => {
        if (node.applied >= sequence) finish(Math.round((performance.now() - startedAt) * 10) / 10);
        else if (this.isDown(node) || !this.nodes.includes(node)) finish(null);
      };
      const timer = setTimeout(finish, this.options.waitMs ?? ACKNOWLEDGE_WAIT_MS, null);
      node.watchers.add(check);
      check();
    });
  }

  /** Sends an edge the changes that it lacks, or a snapshot. One replay at a time is enough, since an edge that is still behind after an answer asks again. */
  private async replay(send: EdgeLink["send"], after: LogPosition | null): Promise<void> {
    if (this.replaying.has(send)) return;
    this.replaying.add(send);
    try {
      const changes = after && (await readChanges(this.db, after));
      const message: MessageToEdge = changes
        ? { type: "changes", changes }
        : { type: "snapshot", snapshot: await this.options.readSnapshot() };
      this.replaying.delete(send);
      send(message);
    } catch (error) {
      this.replaying.delete(send);
      this.options.log.warn({ err: error }, "Could not bring an edge up to date");
    }
  }
}
