import type { FromWorker, ToWorker } from "@/lib/edge/model/node-messages";
import { PendingRequests } from "@/lib/net/rpc";
import { SCAN_MS } from "@/lib/protocol/rpc/copies";
import type { Answer, QueryKind, Question } from "@/lib/protocol/rpc/edge-queries";
import type { AnswerMessage, QueryMessage } from "@/lib/protocol/rpc/messages";
import { type Asker, askWorkers } from "./ask-workers";

/** Longer than a control plane waits. It only bounds what a stuck worker makes the host remember. */
const ANSWER_WAIT_MS = 2 * SCAN_MS;

type Send = (message: ToWorker) => void;

/** Where a node's log comes from: the hub in this process, or a cluster. */
export interface Upstream {
  /** Sends a worker that has just joined what it needs to catch up. */
  greet(send: Send): void;
  /** `reply` reaches the worker that the message came from. A call gives a promise, which settles once it is answered. */
  receive(message: FromWorker, reply: Send): unknown;
}

/** A worker's place in its group. */
export interface Seat {
  receive(message: FromWorker): void;
  /** While it holds its index and accepts, it answers for that index's share of the node. */
  setServing(isServing: boolean): void;
  /** Call only once it can answer no request, since purges no longer wait for it. */
  leave(): void;
}

interface Member {
  index: number;
  send: Send;
  isServing: boolean;
  /** Until it has acknowledged a snapshot. */
  isStarting: boolean;
  epoch?: string;
  applied: number;
  /** Whether it has acknowledged anything since the node last did. */
  isHeard: boolean;
  /** The ids of the queries that it has yet to answer. */
  owed: Set<number>;
}

/**
 * Presents a node's workers to the control plane as one edge. Each gets the whole log. The node has applied
 * what its slowest worker has, whether that one is starting, serving or draining, and its answers are their sums.
 */
export class WorkerGroup {
  private upstream: Upstream | undefined;
  private readonly members = new Set<Member>();
  private readonly queries = new PendingRequests<AnswerMessage>();
  private acknowledged = "";
  /** The simulated faults that are in force, by project, for workers that join later. */
  private readonly faults = new Map<string, Question<"origin-fault">>();

  constructor(private readonly count: number) {}

  /** Call before any worker joins. */
  follow(upstream: Upstream): void {
    this.upstream = upstream;
  }

  /**
   * A worker is counted before its snapshot is read. So a change is either in that snapshot, or waits for
   * this worker to acknowledge it.
   */
  join(index: number, send: Send): Seat {
    const owed = new Set<number>();
    const member: Member = {
      index,
      send,
      isServing: false,
      isStarting: true,
      applied: -1,
      isHeard: false,
      owed,
    };
    this.members.add(member);
    this.upstream?.greet(send);
    return {
      receive: (message) => this.hear(member, message),
      setServing: (isServing) => {
        member.isServing = isServing;
        if (isServing)
          for (const fault of this.faults.values()) void this.ask(member, "origin-fault", fault);
      },
      leave: () => {
        this.members.delete(member);
        for (const id of owed) this.queries.receive({ type: "answer", id });
        this.acknowledge();
      },
    };
  }

  /** Takes a message for the node. A worker ignores the reply to another's call. */
  receive(message: ToWorker): void {
    if (message.type === "query") void this.answer(message);
    else for (const { send } of this.members) send(message);
  }

  private hear(member: Member, message: FromWorker): void {
    if (message.type === "answer") return this.queries.receive(message);
    if (message.type !== "ack") return void this.upstream?.receive(message, member.send);
    Object.assign(member, { epoch: message.epoch, applied: message.sequence, isHeard: true });
    member.isStarting &&= message.sequence < 0;
    this.acknowledge();
  }

  /** An acknowledgement is also the sign of life, so it is repeated once every worker has given one. */
  private acknowledge(): void {
    const members = [...this.members];
    const [first] = members;
    // With no worker, a change waits for the next.
    if (!first) return;
    const isOneLog = members.every(({ epoch }) => epoch === first.epoch);
    const sequence = isOneLog ? Math.min(...members.map(({ applied }) => applied)) : -1;
    // One that is starting holds new changes up, and takes back nothing that was acknowledged.
    const starting = members.filter(({ isStarting }) => isStarting).length;
    if (starting > 0 && starting < members.length) return;
    const position = `${first.epoch} ${sequence}`;
    if (position === this.acknowledged && !members.every(({ isHeard }) => isHeard)) return;
    this.acknowledged = position;
    for (const member of members) member.isHeard = false;
    const workers = new Set(members.map(({ index }) => index)).size;
    this.upstream?.receive({ type: "ack", epoch: first.epoch, sequence, workers }, first.send);
  }

  private async answer({ id, kind, question }: QueryMessage): Promise<void> {
    if (kind === "origin-fault") this.rememberFault(question as Question<typeof kind>);
    const all = [...this.members].sort((one, other) => one.index - other.index);
    const asker = (member: Member) => this.ask.bind(this, member) as Asker;
    const answer = await askWorkers(kind, question, {
      count: this.count,
      serving: all.filter(({ isServing }) => isServing).map(asker),
      all: all.map(asker),
    });
    this.upstream?.receive({ type: "answer", id, answer }, () => {});
  }

  private rememberFault(question: Question<"origin-fault">): void {
    if (question.set === undefined) return;
    this.faults.set(question.projectId, question);
    for (const [projectId, { set }] of this.faults)
      if (!set || set.endsAtMs <= Date.now()) this.faults.delete(projectId);
  }

  private ask<Kind extends QueryKind>(member: Member, kind: Kind, question: Question<Kind>) {
    return new Promise<Answer<Kind> | undefined>((resolve) => {
      if (!this.members.has(member)) return resolve(undefined);
      const id = this.queries.add(ANSWER_WAIT_MS, (got) => {
        member.owed.delete(id);
        resolve(got?.answer as Answer<Kind> | undefined);
      });
      member.owed.add(id);
      member.send({ type: "query", id, kind, question });
    });
  }
}
