import type { Logger } from "pino";
import type { Acknowledgement, Edges } from "@/lib/core/context";
import type { Database } from "@/lib/db/client";
import type {
  LogPosition,
  MessageFromEdge,
  MessageToEdge,
  NumberedChange,
} from "@/lib/protocol/changes";
import type { CallMessage, ReplyMessage } from "@/lib/protocol/edge-calls";
import type { Answer, QueryKind, Question } from "@/lib/protocol/edge-queries";
import { readChanges, readHead } from "./change-log";
import { readSnapshot } from "./edge-config";

const ACKNOWLEDGE_WAIT_MS = 2000;

/** The way to one edge. Messages may be lost, repeated or late: the edge asks for what it lacks. */
export interface EdgeLink {
  regions: string[];
  send(message: MessageToEdge): void;
}

interface Node extends EdgeLink {
  applied: number;
  /** Called at each acknowledgement. */
  watchers: Set<() => void>;
  replaying: boolean;
}

/** Carries the change log to the edges, and tracks how far each has got. */
export class EdgeHub implements Edges {
  private readonly nodes: Node[] = [];
  private readonly unanswered = new Map<number, (answer?: unknown) => void>();
  private queries = 0;
  /** Answers what edges ask for their apps. The host sets it once the services exist. */
  answerCall?: (call: CallMessage) => Promise<ReplyMessage>;

  constructor(
    private readonly db: Database,
    private readonly options: { testClock: boolean; log: Logger; waitMs?: number },
  ) {}

  get regions(): string[] {
    return [...new Set(this.nodes.flatMap((node) => node.regions))];
  }

  /** Adds an edge, and returns the function to call with each of its messages. */
  connect(link: EdgeLink): (message: MessageFromEdge) => Promise<void> {
    const node: Node = { ...link, applied: -1, watchers: new Set(), replaying: false };
    this.nodes.push(node);
    return async (message) => {
      if (message.type === "replay") return this.replay(node, message.after);
      if (message.type === "answer") return this.unanswered.get(message.id)?.(message.answer);
      if (message.type === "call") return this.answerCall?.(message).then(node.send);
      node.applied = message.sequence;
      for (const watcher of node.watchers) watcher();
    };
  }

  async publish(changes: NumberedChange[]): Promise<Acknowledgement[]> {
    const sequence = changes.at(-1)?.sequence;
    if (sequence === undefined) return [];
    const durations = await Promise.all(
      this.nodes.map((node) => {
        const acknowledged = this.acknowledgement(node, sequence);
        node.send({ type: "changes", changes });
        return acknowledged;
      }),
    );
    return this.regions.map((region) => {
      const own = durations.filter((_, index) => this.nodes[index]?.regions.includes(region));
      return {
        region,
        durationMs: own.every((duration) => duration !== null) ? Math.max(...own) : null,
      };
    });
  }

  hasApplied(region: string, sequence: number): boolean {
    return this.nodes.every((node) => !node.regions.includes(region) || node.applied >= sequence);
  }

  async ask<Kind extends QueryKind>(
    kind: Kind,
    question: Question<Kind>,
    waitMs = ACKNOWLEDGE_WAIT_MS,
  ): Promise<Answer<Kind>[]> {
    const answers = await Promise.all(
      this.nodes.map((node) => {
        const id = ++this.queries;
        return new Promise<unknown>((resolve) => {
          const finish = (answer?: unknown) => {
            clearTimeout(timer);
            this.unanswered.delete(id);
            resolve(answer);
          };
          const timer = setTimeout(finish, this.options.waitMs ?? waitMs);
          this.unanswered.set(id, finish);
          node.send({ type: "query", id, kind, question });
        });
      }),
    );
    return answers.filter((answer): answer is Answer<Kind> => answer !== undefined);
  }

  /** Tells the edges how long the log is, so that one learns of a change that never reached it. */
  async announceHead(): Promise<void> {
    const head = await readHead(this.db);
    for (const node of this.nodes) node.send({ type: "head", head });
  }

  /** Resolves with the milliseconds until the node has applied `sequence`, or null if it takes too long. */
  private acknowledgement(node: Node, sequence: number): Promise<number | null> {
    const startedAt = performance.now();
    return new Promise((resolve) => {
      const finish = (durationMs: number | null) => {
        clearTimeout(timer);
        node.watchers.delete(check);
        resolve(durationMs);
      };
      const check = () => {
        if (node.applied >= sequence) finish(Math.round((performance.now() - startedAt) * 10) / 10);
      };
      const timer = setTimeout(finish, this.options.waitMs ?? ACKNOWLEDGE_WAIT_MS, null);
      node.watchers.add(check);
      check();
    });
  }

  /** One at a time is enough, since an edge that is still behind after an answer asks again. */
  private async replay(node: Node, after: LogPosition | null): Promise<void> {
    if (node.replaying) return;
    node.replaying = true;
    try {
      const changes = after && (await readChanges(this.db, after));
      const message: MessageToEdge = changes
        ? { type: "changes", changes }
        : { type: "snapshot", snapshot: await readSnapshot(this.db, this.options.testClock) };
      node.replaying = false;
      node.send(message);
    } catch (error) {
      node.replaying = false;
      this.options.log.warn({ err: error }, "Could not bring an edge up to date");
    }
  }
}
