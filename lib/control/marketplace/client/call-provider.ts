import { randomUUID } from "node:crypto";
import type { Services } from "@/lib/control/base/context";
import { recordCall } from "@/lib/control/cdn/deliveries/record-call";
import { type Received, send } from "@/lib/control/cdn/deliveries/send";
import { type Caller, signToken } from "../identity/tokens";
import type { Call } from "./calls";
import { type CallOutcome, readAnswer } from "./read-answer";

export interface CallOptions<Answer> {
  /** Pass the same key with every retry of a request. Without it the call gets a new one. */
  idempotencyKey?: string;
  /** Names what is wrong with an answer that has the right shape. */
  check?: (answer: Answer) => string | undefined;
  /** Replaces the caller's own token. */
  token?: string;
  timeoutMs?: number;
  signal?: AbortSignal;
}

export type Exchange<Answer> = CallOutcome<Answer> & Received;

/**
 * The one way to a provider: signs, sends, validates and logs a call, whatever comes of it.
 * Providers call back while they work, so commit first and hold no transaction.
 */
export async function exchange<Answer>(
  services: Services,
  caller: Caller,
  call: Call<Answer>,
  { idempotencyKey = randomUUID(), check, token, ...limits }: CallOptions<Answer> = {},
): Promise<Exchange<Answer>> {
  const { integration, installationId, user } = caller;
  const { name, method } = call;
  const url = integration.baseUrl + call.path;
  const body = call.body && JSON.stringify(call.body);
  const headers = {
    authorization: `Bearer ${token ?? (await signToken(services, caller))}`,
    "x-vercel-auth": user ? "user" : "system",
    ...(method !== "GET" && { "idempotency-key": idempotencyKey }),
    ...(body !== undefined && { "content-type": "application/json" }),
  };
  const received = await send(services, { method, url, headers, body, ...limits });
  const reading = readAnswer(integration.name, call, received, check);
  await recordCall(services, {
    integrationId: integration.id,
    installationId,
    direction: "outbound",
    name,
    method,
    url,
    requestHeaders: headers,
    requestBody: body ?? "",
    status: received.status,
    responseBody: received.text,
    ok: reading.ok,
    problems: reading.problems,
    warnings: reading.warnings,
    durationMs: received.durationMs,
  });
  return { ...received, ...reading };
}

/** The answer, or an error that is fit to show to the customer. */
export function answerOf<Answer>(result: Exchange<Answer>): Answer {
  if (!result.ok) throw result.error;
  return result.answer;
}

export async function callProvider<Answer>(
  services: Services,
  caller: Caller,
  call: Call<Answer>,
  options?: CallOptions<Answer>,
): Promise<Answer> {
  return answerOf(await exchange(services, caller, call, options));
}

/** Whether the provider said no, as opposed to leaving it unknown what it did. */
export function wasRefused({ ok, status }: Exchange<unknown>): boolean {
  return !ok && status !== null && status >= 400 && status < 500 && status !== 408;
}

/** Whether the provider no longer knows what it was asked to delete. */
export function wasForgotten({ status }: Exchange<unknown>): boolean {
  return status === 404 || status === 410;
}
