import type { IncomingMessage } from "node:http";
import type { Logger } from "pino";
import type { AppScope } from "@/lib/protocol/api/apps";
import { SelvedgeError } from "@/lib/protocol/errors";
import type { HeaderMap } from "@/lib/protocol/http/headers";
import { joinChunks } from "../../budgets/body-memory";
import type { Siblings } from "../../cache/siblings/siblings";
import type { EdgeOptions } from "../../model/options";
import type { EdgeRequest } from "../../model/request";
import type { Follower } from "../../state/follower";
import type { EdgeState } from "../../state/state";
import type { ControlCalls } from "./control-calls";
import type { Readiness } from "./readiness";

export interface AppServices {
  options: EdgeOptions;
  log: Logger;
  follower: Follower;
  control: ControlCalls;
  cluster?: object;
  siblings?: Siblings;
  readiness: Readiness;
}

/** A request by an app whose credential has been checked. */
export interface AppCall extends EdgeRequest {
  edge: AppServices;
  scope: AppScope;
  state: EdgeState;
  /** Kept by `readCallBody`. */
  body?: Promise<Buffer>;
}

export interface AppAnswer {
  status?: number;
  headers?: HeaderMap;
  /** JSON, as bytes or as a value. */
  body: Buffer | object;
}

/** How far past its limit a body is read. A client that sends yet more is cut off. */
const DISCARDED_BYTES = 64 * 1024 * 1024;

/** Reads to the end even when there is too much, so that the client sees the refusal and not a reset. */
export async function readBody(
  message: IncomingMessage,
  maxBytes: number,
  what: string,
): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  try {
    for await (const chunk of message as AsyncIterable<Buffer>) {
      bytes += chunk.length;
      if (bytes <= maxBytes) chunks.push(chunk);
      else if (bytes > maxBytes + DISCARDED_BYTES) message.socket.destroy();
    }
  } catch {
    throw new SelvedgeError("bad_request", "The body was cut short.");
  }
  if (bytes > maxBytes)
    throw new SelvedgeError("payload_too_large", `${what} has at most ${maxBytes} bytes.`);
  return joinChunks(chunks, bytes);
}

/** A call's body is read once, and is still there if the call has to be passed on. */
export function readCallBody(call: AppCall, maxBytes: number, what: string): Promise<Buffer> {
  call.body ??= readBody(call.message, maxBytes, what);
  return call.body;
}
