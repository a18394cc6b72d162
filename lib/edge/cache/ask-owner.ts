/** Has the worker that owns a URL or an image run the content phase for a request, and takes its reply for this worker's own. */

import type { IncomingHttpHeaders } from "node:http";
import type { Outcome } from "@/lib/protocol/cache/cache-status";
import type { UnstoredReason } from "@/lib/protocol/cache/reasons";
import { errorMessage } from "@/lib/protocol/errors";
import type { Encoding } from "@/lib/protocol/http/compression";
import type { HeaderMap } from "@/lib/protocol/http/headers";
import { Reservation, SMALL_BYTES } from "../budgets/body-memory";
import { CANCELLED } from "../model/cancellation";
import { EdgeError } from "../model/edge-error";
import type { AgedHead, SharedHead, Slicing } from "../model/entry";
import { logContext } from "../model/log";
import type { Visitor } from "../model/request";
import type { CacheServices } from "./fill-plan";
import type { CacheRequest } from "./region";
import { Relay } from "./relay";
import type { Content, LookupFacts, Reply, Tiered } from "./reply";
import { type SavedCopy, withBodies } from "./saved-copy";
import { questionOf, type ShieldQuestion } from "./shield-wire";
import type { Exchange, Link } from "./siblings/link";
import { spanFilter } from "./slices/cut-out";

/** `shield` is another node's miss. `forget` drops a replica, and has no answer to speak of. */
export type OwnerTask = "page" | "image" | "shield" | "forget";

export interface OwnerQuestion extends ShieldQuestion {
  task: OwnerTask;
  writtenParameters: string[] | undefined;
  /** An owner with newer routes may find another source, which the visitor has not been admitted to. */
  imageKey?: string;
  /** What the content phase reads of the visitor's own message. */
  visitor: { id: string; peer: string; localPort?: number; headers: IncomingHttpHeaders };
}

export type SentError = Pick<EdgeError, "code" | "message" | "forVisitor">;

/** A `Content` without its body, which follows the line. */
export type SentContent =
  | ({ kind: "stored"; head: SharedHead } & Pick<SavedCopy, "bytes" | "forms">)
  | { kind: "arriving"; head: SharedHead; encodedAs?: Encoding }
  | { kind: "sliced"; head: SharedHead & { sliced: Slicing }; hasBody: boolean }
  | { kind: "image"; head: AgedHead }
  | { kind: "private"; status: number; headers: HeaderMap }
  | { kind: "failed"; error: SentError };

/** What the asker may remember, beside the reply. */
export interface OwnerNotes {
  /** The stored content is the copy that this very request looks up. */
  isKeyed?: boolean;
  /** The URL's responses are not being stored, so there is nothing to share. */
  unstored?: UnstoredReason;
  /** Where the owner keeps the image, in the terms of the store of images. */
  image?: unknown;
  tiered?: Omit<Tiered, "response">;
}

export type OwnerLine =
  | { interim: [status: number, headers: HeaderMap] }
  /** It cannot vouch for an answer, as when its settings are not the asker's. */
  | { refused: true }
  | { thrown: SentError }
  | { content: SentContent; outcome: Outcome; lookup?: LookupFacts; notes: OwnerNotes };

export type OwnerReply = Reply & { notes: OwnerNotes };

export function ownerQuestion(task: OwnerTask, request: CacheRequest): OwnerQuestion {
  const { id, peer, message, writtenParameters } = request;
  const visitor = { id, peer, localPort: message.socket.localPort, headers: message.headers };
  return Object.assign(questionOf(request, request.regionName), {
    task,
    writtenParameters,
    visitor,
  });
}

function reviveError({ code, message, forVisitor }: SentError): EdgeError {
  return new EdgeError(code, message, { forVisitor });
}

async function receive(
  edge: CacheServices,
  { site }: CacheRequest,
  exchange: Exchange,
  sent: SentContent,
): Promise<Content> {
  const stall = { timeoutMs: edge.options.originTimeoutMs, sourceMayIdle: false };
  switch (sent.kind) {
    case "stored": {
      const { head, bytes, forms = [] } = sent;
      const length = forms.reduce((sum, form) => sum + form[1], bytes);
      const room = new Reservation(edge.bodies, site.project.id);
      if (length > SMALL_BYTES && !room.resize(length)) {
        const [all, plain] = [exchange.body(length), spanFilter({ start: 0, end: bytes })];
        new Relay(all, stall).add(plain);
        return { kind: "arriving", head, relay: new Relay(plain, stall) };
      }
      const content = await exchange.bytes(length).finally(() => room.resize(0));
      exchange.leave();
      return { kind: "stored", head: withBodies(head, sent, content) };
    }
    case "arriving":
      return { ...sent, relay: new Relay(exchange.body(), stall) };
    case "sliced":
      return { kind: "sliced", head: sent.head, body: sent.hasBody ? exchange.body() : undefined };
    case "image":
      return { ...sent, body: exchange.body() };
    case "private": {
      const { status, headers } = sent;
      const body = exchange.body();
      const response = {
        status,
        headers,
        body,
        get trailers() {
          return exchange.trailers;
        },
      };
      return { kind: "private", response };
    }
    case "failed":
      return { kind: "failed", error: reviveError(sent.error) };
  }
}

/** It gives nothing if the owner cannot answer, and the request is then to be served here. */
export async function askOwner(
  edge: CacheServices,
  owner: Link,
  question: OwnerQuestion,
  request: CacheRequest,
  { cancellation, onInterim }: Visitor,
): Promise<OwnerReply | undefined> {
  async function read(exchange: Exchange): Promise<OwnerReply | EdgeError | undefined> {
    cancellation.onCancel(() => exchange.leave());
    for (;;) {
      const line = await exchange.line<OwnerLine>();
      if ("interim" in line) onInterim?.(...line.interim);
      else if ("refused" in line) return undefined;
      else if ("thrown" in line) return reviveError(line.thrown);
      else return { ...line, content: await receive(edge, request, exchange, line.content) };
    }
  }
  const answer = await owner.ask(question, read, { hasFallback: true }).catch((error: unknown) => {
    if (cancellation.isCancelled) throw CANCELLED;
    const details = { ...logContext(request), cause: errorMessage(error) };
    if (owner.isFailureNews())
      edge.log.warn(details, "The worker that owns a URL did not answer, so another served it");
    return undefined;
  });
  if (answer instanceof EdgeError) throw answer;
  return answer;
}
