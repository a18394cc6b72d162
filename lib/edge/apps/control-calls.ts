import type {
  CallKind,
  CallMessage,
  CallReply,
  CallRequest,
  ReplyMessage,
} from "@/lib/protocol/edge-calls";
import { SelvedgeError } from "@/lib/protocol/errors";

const REPLY_WAIT_MS = 10_000;
const MAX_UNANSWERED = 1000;

/** The edge's requests to the control plane. No visitor's request waits for one. */
export class ControlCalls {
  private readonly unanswered = new Map<number, (message: ReplyMessage) => void>();
  /** Starts anywhere, so that a reply meant for an edge that has died is not taken by its successor. */
  private lastId = Math.floor(Math.random() * 2 ** 48);

  constructor(private readonly send: (message: CallMessage) => void) {}

  /** Rejects with a `SelvedgeError`. */
  call<Kind extends CallKind>(kind: Kind, request: CallRequest<Kind>): Promise<CallReply<Kind>> {
    return new Promise((resolve, reject) => {
      if (this.unanswered.size >= MAX_UNANSWERED)
        throw new SelvedgeError("unavailable", "The control plane is busy. Try again shortly.");
      const id = ++this.lastId;
      const finish = ({ reply, error }: Omit<ReplyMessage, "type" | "id">) => {
        clearTimeout(timer);
        this.unanswered.delete(id);
        if (error) reject(new SelvedgeError(error.code, error.message));
        else resolve(reply as CallReply<Kind>);
      };
      const timer = setTimeout(
        () => finish({ error: { code: "unavailable", message: "The control plane is silent." } }),
        REPLY_WAIT_MS,
      ).unref();
      this.unanswered.set(id, finish);
      this.send({ type: "call", id, kind, request });
    });
  }

  receive(message: ReplyMessage): void {
    this.unanswered.get(message.id)?.(message);
  }
}
