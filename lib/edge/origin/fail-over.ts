/** Chooses the origin of a pool for each request, and goes on to the next when one fails: nginx's `proxy_next_upstream`. */
import { ATTEMPTS_HEADER, type Attempt, writeAttempts } from "@/lib/protocol/origins/attempts";
import { Cancellation } from "../model/cancellation";
import { EdgeError, originError } from "../model/edge-error";
import {
  isGatewayError,
  isOriginsFault,
  type OriginPool,
  type Peer,
  wasNeverSent,
} from "./origin-pool";
import type { OriginResponse } from "./response-reader";
import { guardBody, mayBreakOff } from "./resume-body";

/** A page that brings an origin down, or that fails on all, reaches no more than so many. */
const MAX_REACHED = 3;
/** After so long with no answer to anyone, an origin is probed to see whether it hangs. */
const PATIENCE_MS = 1000;

const TIMED_OUT = new DOMException("The origin took too long", "TimeoutError");

export interface PooledRequest {
  method: string;
  headers: { range?: unknown };
  body?: { isRepeatable: boolean };
  cancellation?: Cancellation;
  /** The origin that made what this request renews or adds to. Another's validators may differ. */
  prefer?: string;
}

type Send = (origin: string, cancellation: Cancellation) => Promise<OriginResponse>;

function resultOf(error: EdgeError): string {
  if (wasNeverSent(error)) return "unreachable";
  return error.status === 504 ? "timeout" : "broken";
}

/** One request's attempts. */
class Failover {
  private readonly tried: Peer[] = [];
  private readonly attempts: Attempt[] = [];
  private readonly isRead: boolean;
  private reached = 0;

  constructor(
    private readonly pool: OriginPool,
    private readonly request: PooledRequest,
    private readonly send: Send,
  ) {
    this.isRead = request.method === "GET" || request.method === "HEAD";
  }

  /** The first good answer, or else the last 502 to 504, or else the last error. */
  async run(guardsBody: boolean): Promise<OriginResponse> {
    const { pool, request } = this;
    const deadline = performance.now() + pool.services.timeoutMs;
    let response: OriginResponse | undefined;
    let error = originError(TIMED_OUT);
    for (let peer = this.next(); peer; peer = this.next(response)) {
      const leftMs = deadline - performance.now();
      if (leftMs <= 0) break;
      try {
        const answer = await this.attempt(peer, leftMs);
        const isGood = !isGatewayError(answer.status);
        const isGuarded = guardsBody && isGood && this.mayResume(answer);
        const whole = isGuarded ? await this.guard(answer) : answer;
        response?.body.destroy();
        response = whole;
        if (isGood || !this.isRead) break;
      } catch (thrown) {
        if (request.cancellation?.isCancelled || !isOriginsFault(thrown)) {
          response?.body.destroy();
          throw thrown;
        }
        error = thrown;
        if (!this.isRead && !wasNeverSent(error)) break;
      }
    }
    if (!response) throw Object.assign(error, { attempts: this.attempts });
    response.headers[ATTEMPTS_HEADER] = writeAttempts(this.attempts);
    return response;
  }

  private get mayGoOn(): boolean {
    const { pool, request, tried } = this;
    if (request.body?.isRepeatable === false) return false;
    return this.reached < MAX_REACHED && pool.peers.some((peer) => !tried.includes(peer));
  }

  /** With an answer in hand, nobody waits for an origin that is known to hang or to be unwell. */
  private next(inHand?: OriginResponse): Peer | undefined {
    const { prefer, headers } = this.request;
    if (!this.mayGoOn) return undefined;
    const peer = this.pool.pick(this.tried, prefer, headers.range !== undefined);
    return inHand && peer?.failure?.isUnreachable === false ? undefined : peer;
  }

  private async attempt(peer: Peer, leftMs: number): Promise<OriginResponse> {
    const { pool, request } = this;
    const { origin } = peer;
    const cancellation = new Cancellation();
    const outer = request.cancellation;
    outer?.onCancel(() => cancellation.cancel(outer.reason));
    // The connection times a first attempt by itself, and an upload from when it has been sent.
    const isTimed = this.tried.length > 0 && !request.body;
    const timer = isTimed ? setTimeout(() => cancellation.cancel(TIMED_OUT), leftMs) : undefined;
    this.tried.push(peer);
    const watch = this.watchForHang(peer, cancellation);
    try {
      const response = await this.send(origin, cancellation);
      this.reached++;
      this.attempts.push({ origin, result: String(response.status) });
      pool.noteAnswer(peer, response.status);
      return response;
    } catch (thrown) {
      const error = thrown instanceof EdgeError ? thrown : originError(thrown);
      if (outer?.isCancelled || !isOriginsFault(error)) throw error;
      if (!wasNeverSent(error)) this.reached++;
      this.attempts.push({ origin, result: resultOf(error) });
      pool.noteError(peer, error, request.body !== undefined);
      throw error;
    } finally {
      clearTimeout(timer);
      clearInterval(watch);
    }
  }

  /** A slow page keeps its origin. A read leaves only one that has been found to be down, for one that is up. */
  private watchForHang(peer: Peer, attempt: Cancellation): NodeJS.Timeout {
    const { pool } = this;
    let { answers } = peer;
    const look = () => {
      if (peer.failure && this.isRead && this.mayGoOn && pool.hasAnotherUp(this.tried))
        return attempt.cancel(TIMED_OUT);
      if (peer.answers === answers) pool.services.probe(pool, peer);
      answers = peer.answers;
    };
    return setInterval(look, Math.min(PATIENCE_MS, pool.services.timeoutMs / 8));
  }

  private mayResume(response: OriginResponse): boolean {
    return this.request.method === "GET" && this.mayGoOn && mayBreakOff(response);
  }

  private guard(response: OriginResponse): Promise<OriginResponse> {
    const { pool, request, attempts, tried } = this;
    return guardBody(response, {
      tagHeaders: () => pool.services.tagHeaders(pool.deployment.projectId),
      onBreak() {
        const [attempt, peer] = [attempts.at(-1), tried.at(-1)];
        if (!attempt || !peer || request.cancellation?.isCancelled) return;
        attempt.result = "broken";
        pool.noteTrouble(peer, "The origin broke off a response.");
      },
      refetch: () =>
        this.run(false).finally(() => {
          response.headers[ATTEMPTS_HEADER] = writeAttempts(attempts);
        }),
    });
  }
}

async function askLoneOrigin(
  pool: OriginPool,
  peer: Peer,
  request: PooledRequest,
  answer: Promise<OriginResponse>,
): Promise<OriginResponse> {
  try {
    const response = await answer;
    pool.noteAnswer(peer, response.status);
    return response;
  } catch (thrown) {
    const error = thrown instanceof EdgeError ? thrown : originError(thrown);
    if (!request.cancellation?.isCancelled && isOriginsFault(error))
      pool.noteError(peer, error, request.body !== undefined);
    throw error;
  }
}

/**
 * Sends a request to an origin of its `pool`, or with none as it is. Fills, pass-through, images and upgrades
 * all come this way. Any request goes on to the next origin if there was no connection. Only a GET or a HEAD
 * does so after a 502 to 504, a broken connection or a hang. All attempts share one deadline.
 */
export function failOver<Request extends PooledRequest & { origin: string; pool?: OriginPool }>(
  request: Request,
  send: (request: Request) => Promise<OriginResponse>,
): Promise<OriginResponse> {
  const { pool } = request;
  const first = pool?.peers[0];
  if (!first) return send(request);
  if (pool.isLone) return askLoneOrigin(pool, first, request, send(request));
  pool.usedAtMs = pool.services.wallClock();
  const sendTo: Send = (origin, cancellation) => send({ ...request, origin, cancellation });
  return new Failover(pool, request, sendTo).run(true);
}
