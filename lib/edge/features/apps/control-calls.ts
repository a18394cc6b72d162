import { PendingRequests } from "@/lib/net/rpc";
import { SelvedgeError } from "@/lib/protocol/errors";
import type { CallKind, CallReply, CallRequest } from "@/lib/protocol/rpc/edge-calls";
import type { CallMessage, ReplyMessage } from "@/lib/protocol/rpc/messages";

const REPLY_WAIT_MS = 10_000;
const MAX_UNANSWERED = { perProject: 1024, inAll: 4096 };

/** The edge's requests to the control plane. No visitor's request waits for one. */
export class ControlCalls {
  private readonly unanswered = new PendingRequests<ReplyMessage>();
  /** By project. The edge's own calls count under "". */
  private readonly counts = new Map<string, number>();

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
      const id = this.unanswered.add(REPLY_WAIT_MS, (got) => {
        this.count(owner, -1);
        if (!got) reject(new SelvedgeError("unavailable", "The control plane is silent."));
        else if (got.error) reject(new SelvedgeError(got.error.code, got.error.message));
        else resolve(got.reply as CallReply<Kind>);
      });
      this.count(owner, 1);
      this.send({ type: "call", id, kind, request });
    });
  }

  receive(message: ReplyMessage): void {
    this.unanswered.receive(message);
  }

  private count(owner: string, change: number): void {
    const count = (this.counts.get(owner) ?? 0) + change;
    if (count > 0) this.counts.set(owner, count);
    else this.counts.delete(owner);
  }
}
