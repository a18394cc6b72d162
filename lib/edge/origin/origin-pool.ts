/** A deployment's origins as this process finds them: which are up, and whose turn it is. */
import type { Logger } from "pino";
import { ADDRESS_REFUSED } from "@/lib/net/dialler";
import { errorCode } from "@/lib/protocol/errors";
import type { DeploymentConfig } from "@/lib/protocol/log/sites";
import type { OriginReport } from "@/lib/protocol/origins/health";
import { membersOf } from "@/lib/protocol/origins/pool";
import { EdgeError } from "../model/edge-error";

/** So many failures in a row, other than to connect, put an origin in doubt. */
const MAX_FAILS = 3;

const NO_CONNECTION =
  /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|UND_ERR_CONNECT_TIMEOUT|ERR_SSL_WRONG_VERSION_NUMBER)$|CERT|LEAF_SIGNATURE/;

/** Whether a fetch failed before there was a connection, so that the origin cannot have acted on it. */
export function wasNeverSent({ cause }: EdgeError): boolean {
  const first = cause instanceof AggregateError ? cause.errors[0] : cause;
  const code = errorCode(cause) ?? "";
  return first?.syscall === "connect" || code === ADDRESS_REFUSED || NO_CONNECTION.test(code);
}

/** The edge's own shortages are 503s, and say nothing about an origin. */
export function isOriginsFault(error: unknown): error is EdgeError {
  return error instanceof EdgeError && error.status !== 503;
}

export function isGatewayError(status: number): boolean {
  return status >= 502 && status <= 504;
}

/** One origin of a pool. */
export class Peer {
  weight = 1;
  standby = false;
  /** Set while it is down. */
  failure: { message: string; isUnreachable: boolean } | undefined;
  sinceMs = 0;
  /** Zero until it has been tried. */
  seenAtMs = 0;
  /** Grows with each response, a probe's included. */
  answers = 0;
  requests = 0;
  failures = 0;
  failsInARow = 0;
  /** Its standing in nginx's smooth weighted round robin. */
  credit = 0;
  probedAtMs = 0;
  isBeingProbed = false;

  constructor(readonly origin: string) {}
}

export interface PoolServices {
  log: Logger;
  /** How long all of a request's attempts may take. */
  timeoutMs: number;
  wallClock(): number;
  probe(pool: OriginPool, peer: Peer): void;
  tagHeaders(projectId: string): readonly string[];
}

function takeTurn(peers: Peer[]): Peer | undefined {
  let next = peers[0];
  let total = 0;
  for (const peer of peers) {
    peer.credit += peer.weight;
    total += peer.weight;
    if (!next || peer.credit > next.credit) next = peer;
  }
  if (next) next.credit -= total;
  return next;
}

export class OriginPool {
  peers: Peer[] = [];
  /** A deployment with no pool has its one origin here too. That is watched, but never probed or passed over. */
  isLone = true;
  usedAtMs = 0;

  constructor(
    public deployment: DeploymentConfig,
    readonly services: PoolServices,
  ) {
    this.configure(deployment);
  }

  /** An origin that stays keeps its state, unless the check that judged it has changed. */
  configure(deployment: DeploymentConfig): void {
    const [before, now] = [this.deployment, deployment].map(({ pool }) =>
      JSON.stringify(pool?.healthCheck),
    );
    const known = before === now ? this.peers : [];
    this.deployment = deployment;
    this.isLone = !deployment.pool;
    this.peers = membersOf(deployment).map(({ url, weight, standby }) => {
      const { origin } = new URL(url);
      const peer = known.find((one) => one.origin === origin) ?? new Peer(origin);
      return Object.assign(peer, { weight, standby, credit: 0 });
    });
  }

  /**
   * The next origin to try: one that is up, or else a standby that is, or else one that is down, since
   * it may be back. `prefer` is taken out of turn if it is among those, or with `insists` if it is up at all.
   */
  pick(tried: Peer[], prefer?: string, insists = false): Peer | undefined {
    const left = this.peers.filter((peer) => !tried.includes(peer));
    const up = left.filter((peer) => !peer.failure);
    const main = up.filter((peer) => !peer.standby);
    const eligible = main.length > 0 ? main : up;
    const preferred = (insists ? up : eligible).find((peer) => peer.origin === prefer);
    if (preferred || eligible.length > 0) return preferred ?? takeTurn(eligible);
    // One that refuses says so at once, where another may hang until the deadline.
    return left.find((peer) => peer.failure?.isUnreachable) ?? takeTurn(left);
  }

  hasAnotherUp(tried: Peer[]): boolean {
    return this.peers.some((peer) => !peer.failure && !tried.includes(peer));
  }

  /** Notes the status with which an origin has answered a visitor's request. */
  noteAnswer(peer: Peer, status: number): void {
    peer.requests++;
    peer.answers++;
    if (isGatewayError(status)) return this.noteTrouble(peer, `The origin answered ${status}.`);
    peer.failsInARow = 0;
    // Only its check brings back an origin that has one, so that it can drain while it still serves.
    if (!peer.failure || !this.deployment.pool?.healthCheck) this.markUp(peer);
  }

  /** Notes that a visitor's request got no answer. An upload may have been broken off by the visitor. */
  noteError(peer: Peer, error: EdgeError, hasBody: boolean): void {
    peer.requests++;
    if (wasNeverSent(error)) {
      peer.failures++;
      this.markDown(peer, error.message, true);
    } else if (!hasBody) this.noteTrouble(peer, error.message);
  }

  /** One page may fail on every origin, and any visitor can ask for it. So in a pool, a probe decides. */
  noteTrouble(peer: Peer, message: string): void {
    peer.failures++;
    if (++peer.failsInARow < MAX_FAILS) return;
    if (this.isLone) this.markDown(peer, message);
    else this.services.probe(this, peer);
  }

  markUp(peer: Peer): void {
    this.mark(peer, undefined);
  }

  markDown(peer: Peer, message: string, isUnreachable = false): void {
    this.mark(peer, { message, isUnreachable });
  }

  report(): OriginReport[] {
    return this.peers
      .filter(({ seenAtMs }) => seenAtMs > 0)
      .map(({ origin, failure, sinceMs, seenAtMs, requests, failures }) => ({
        deploymentId: this.deployment.id,
        failure: failure?.message,
        ...{ origin, sinceMs, seenAtMs, requests, failures },
      }));
  }

  private mark(peer: Peer, failure: Peer["failure"]): void {
    const hasChanged = !failure !== !peer.failure;
    peer.seenAtMs = this.services.wallClock();
    if (hasChanged || peer.sinceMs === 0) peer.sinceMs = peer.seenAtMs;
    peer.failure = failure;
    if (!hasChanged || this.isLone) return;
    const { id: deploymentId, projectId } = this.deployment;
    const context = { projectId, deploymentId, origin: peer.origin, cause: failure?.message };
    if (failure) this.services.log.warn(context, "An origin is down");
    else this.services.log.info(context, "An origin is back");
  }
}
