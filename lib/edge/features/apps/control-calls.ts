import { SelvedgeError } from "@/lib/protocol/errors";
import type {
  CallKind,
  CallMessage,
  CallReply,
  CallRequest,
  ReplyMessage,
} from "@/lib/protocol/rpc/edge-calls";

const REPLY_WAIT_MS = 10_000;
const MAX_UNANSWERED = { perProject: 1024, inAll: 4096 };

/** The edge's requests to the control plane. No visitor's request waits for one. */
export class ControlCalls {
  private readonly unanswered = new Map<number, (message: ReplyMessage) => void>();
  /** By project. The edge's own calls count under "". */
  private readonly counts = new Map<string, number>();
  /** Starts anywhere, so that a reply meant for an edge that has died is not taken by its successor. */
  private lastId = Math.floor(Math.random() * 2 ** 48);

  constructor(private readonly send: (message: CallMessage) => void) {}

  /** Rejects with a `SelvedgeError`. */
  call<Kind extends CallKind>(kind: Kind, request: CallRequest<Kind>): Promise<CallReply<Kind>> {
    return new Promise((resolve, reject) => {
      const owner = "projectId" in request ? request.projectId : "";
      if ((this.counts.get(owner) ?? 0) >= MAX_UNANSWERED.perProject) {
        const message = "The project has too many calls at once. Try again in 1 s.";
        throw new SelvedgeError("rate_limited", message, { retryAfterSeconds: 1 });
      }
      if (this.unanswered.size >= MAX_UNANSWERED.inAll)
        throw new SelvedgeError("unavailable", "The control plane is busy. Try again shortly.");
      const id = ++this.lastId;
      const finish = ({ reply, error }: Omit<ReplyMessage, "type" | "id">) => {
        clearTimeout(timer);
        this.unanswered.delete(id);
        this.count(owner, -1);
        if (error) reject(new SelvedgeError(error.code, error.message));
        else resolve(reply as CallReply<Kind>);
      };
      const timer = setTimeout(
        () => finish({ error: { code: "unavailable", message: "The control plane is silent." } }),
        REPLY_WAIT_MS,
      ).unref();
      this.unanswered.set(id, finish);
      this.count(owner, 1);
      this.send({ type: "call", id, kind, request });
    });
  }

  receive(message: ReplyMessage): void {
    this.unanswered.get(message.id)?.(message);
  }

  private count(owner: string, change: number): void {
    const count = (this.counts.get(owner) ?? 0) + change;
    if (count > 0) this.counts.set(owner, count);
    else this.counts.delete(owner);
  }
}
