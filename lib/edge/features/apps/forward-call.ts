/** A project's Runtime Cache is on one worker of a node, and the others pass its calls on. */

import type { IncomingHttpHeaders } from "node:http";
import { RUNTIME_CACHE_PATH } from "@/lib/protocol/api/apps";
import { errorMessage, SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import type { RuntimeCache } from "../../cache/runtime/runtime-cache";
import type { Exchange, Link } from "../../cache/siblings/link";
import type { EdgeRequest } from "../../model/request";
import { type AppAnswer, type AppCall, readCallBody } from "./app-call";

/** The cache has passed to another worker while the call was in progress. */
export const MOVED = new Error("The Runtime Cache has moved");

export interface ForwardedCall {
  task: "call";
  request: Pick<EdgeRequest, "id" | "peer" | "regionName"> & {
    method?: string;
    url?: string;
    headers: IncomingHttpHeaders;
    /** Of the body, which follows the line. */
    bytes: number;
  };
}

export type ForwardedAnswer =
  | (Omit<AppAnswer, "body"> & { bytes: number })
  | { error: Pick<SelvedgeError, "code" | "message" | "details"> };

/** In a cluster the cache is in Redis, where every worker reaches it. */
export function cacheOwner({ edge, scope }: AppCall): Link | undefined {
  return edge.cluster ? undefined : edge.siblings?.ownerOf(scope.projectId);
}

/** The caller's cache. It throws `MOVED`, so use the result with no wait between. */
export function ownCache(call: AppCall): RuntimeCache {
  if (cacheOwner(call)) throw MOVED;
  return call.state.runtimeCache(call.scope.projectId);
}

async function read(exchange: Exchange): Promise<AppAnswer | SelvedgeError> {
  const answer = await exchange.line<ForwardedAnswer>();
  const result =
    "error" in answer
      ? new SelvedgeError(answer.error.code, answer.error.message, answer.error.details)
      : { ...answer, body: await exchange.bytes(answer.bytes) };
  exchange.leave();
  return result;
}

async function send(owner: Link, call: AppCall, method: string | undefined, body: Buffer) {
  const { id, peer, regionName, message } = call;
  const { url, headers } = message;
  const request = { id, peer, regionName, method, url, headers, bytes: body.length };
  const question: ForwardedCall = { task: "call", request };
  const answer = await owner.ask(question, read, { body }).catch((error: unknown) => {
    if (owner.isFailureNews())
      call.edge.log.warn({ cause: errorMessage(error) }, "A Runtime Cache's worker did not answer");
    return new SelvedgeError("unavailable", "The Runtime Cache is restarting. Try again.");
  });
  if (answer instanceof SelvedgeError) throw answer;
  return answer;
}

export async function forwardCall(owner: Link, call: AppCall): Promise<AppAnswer> {
  const isEntry = call.message.url?.startsWith(RUNTIME_CACHE_PATH);
  const reading = readCallBody(call, LIMITS.runtimeItemBytes, isEntry ? "An entry" : "A purge");
  const body = await reading.catch(async (error: unknown) => {
    // As on the owner, a write that is refused removes the value that it was to replace.
    if (isEntry) await send(owner, call, "DELETE", Buffer.alloc(0));
    throw error;
  });
  return send(owner, call, call.message.method, body);
}
