import { Agent, request } from "undici";
import type { Services } from "@/lib/control/base/context";
import { guardedConnector } from "@/lib/net/dialler";
import { errorCode, errorMessage } from "@/lib/protocol/errors";

export const TIMEOUT_MS = 30_000;
/** The lease on a call. After it, another server may assume that the caller has died. */
export const LEASE_MS = TIMEOUT_MS + 10_000;
const MAX_ANSWER_BYTES = 2 * 1024 * 1024;

interface Outgoing {
  method: string;
  url: string;
  headers: Record<string, string>;
  body?: string;
  timeoutMs?: number;
  signal?: AbortSignal;
}

export interface Received {
  status: number | null;
  text: string;
  /** Why there is no answer. It completes a sentence that begins with who was called, with any detail after a colon. */
  failure?: string;
  durationMs: number;
}

/** One request to a provider or a webhook, never repeated and never redirected. */
export async function send({ settings }: Services, outgoing: Outgoing): Promise<Received> {
  const { url, timeoutMs = TIMEOUT_MS, signal, ...options } = outgoing;
  const dispatcher = new Agent({
    connect: guardedConnector(settings.dialPolicy),
    maxResponseSize: MAX_ANSWER_BYTES,
  });
  const timeout = AbortSignal.timeout(timeoutMs);
  const startedAt = performance.now();
  try {
    const { statusCode, body } = await request(url, {
      ...options,
      dispatcher,
      signal: signal ? AbortSignal.any([signal, timeout]) : timeout,
    });
    const text = await body.text();
    return { status: statusCode, text, durationMs: performance.now() - startedAt };
  } catch (error) {
    let failure = `could not be reached: ${errorMessage(error)}`;
    if (errorCode(error) === "UND_ERR_RES_EXCEEDED_MAX_SIZE") failure = "answered with over 2 MB";
    if (timeout.aborted) failure = `did not answer within ${timeoutMs / 1000} seconds`;
    if (signal?.aborted) failure = "had not answered when Selvedge stopped";
    return { status: null, text: "", failure, durationMs: performance.now() - startedAt };
  } finally {
    await dispatcher.destroy();
  }
}

export function isSuccess(status: number | null): boolean {
  return status !== null && status >= 200 && status < 300;
}
