/** Keeps each deployment's pool, and probes its origins: by its health check, and to bring back one that is down. */
import type { Logger } from "pino";
import { isLocalhostName } from "@/lib/protocol/http/addresses";
import { isWildcard } from "@/lib/protocol/log/hostnames";
import type { DeploymentConfig, ProjectConfig } from "@/lib/protocol/log/sites";
import type { OriginReport } from "@/lib/protocol/origins/health";
import type { HealthCheck } from "@/lib/protocol/origins/pool";
import { Cancellation } from "../model/cancellation";
import { contain } from "../model/log";
import type { Sites } from "../model/sites";
import type { ConnectionPool } from "./connection-pool";
import { fetchOrigin } from "./fetch-origin";
import {
  isGatewayError,
  isOriginsFault,
  OriginPool,
  type Peer,
  type PoolServices,
  wasNeverSent,
} from "./origin-pool";

const USER_AGENT = "selvedge-health-check";
/** An origin whose probe is so late is down. The probe waits on, since a late answer brings it back. */
const LATE_MS = 2000;
const GIVE_UP_MS = 10_000;
/** How often an origin that is down or in doubt is probed. */
const RETRY_MS = 1000;
/** A deployment that no domain leads to is probed for so long after its last fetch. */
const IN_USE_MS = 300_000;
/** Ticks come a second apart, give or take. */
const TICK_SLACK_MS = 100;

function passes(status: number, check: HealthCheck | null | undefined): boolean {
  if (!check) return !isGatewayError(status);
  return check.status === null ? status < 400 : status === check.status;
}

/** An origin that is sent the visitor's `Host` may answer to no other. */
function probeHost({ originHost, hostnames, domainRedirects }: ProjectConfig): string | undefined {
  if (originHost !== "visitor") return undefined;
  const served = hostnames.filter(
    (name) => !isWildcard(name) && !domainRedirects.some(({ hostname }) => hostname === name),
  );
  return served.find((name) => !isLocalhostName(name)) ?? served[0];
}

function hasDomain({ id }: DeploymentConfig, project: ProjectConfig): boolean {
  const isPinned = project.pinnedDomains?.some(({ deploymentId }) => deploymentId === id);
  return project.productionDeploymentId === id || isPinned === true;
}

export class HealthChecks implements PoolServices {
  private readonly pools = new Map<string, OriginPool>();
  private isStopped = false;

  constructor(
    private readonly sites: () => Sites | undefined,
    private readonly connections: ConnectionPool,
    readonly timeoutMs: number,
    readonly wallClock: () => number,
    readonly log: Logger,
  ) {}

  /** A download may be older than the last change of its deployment's pool, and follows that too. */
  of(seen: DeploymentConfig): OriginPool {
    const known = this.pools.get(seen.id);
    if (known?.deployment === seen) return known;
    const deployment = this.sites()?.deployments.get(seen.id) ?? seen;
    const pool = known ?? new OriginPool(deployment, this);
    if (pool.deployment !== deployment) pool.configure(deployment);
    this.pools.set(seen.id, pool);
    return pool;
  }

  tagHeaders(projectId: string): readonly string[] {
    return this.sites()?.caching(projectId)?.settings.tagHeaders ?? [];
  }

  report(deploymentIds: string[]): OriginReport[] {
    this.tick();
    return deploymentIds.flatMap((id) => this.pools.get(id)?.report() ?? []);
  }

  /** Sends the probes that are due. Call it every second. */
  tick(): void {
    const sites = this.sites();
    if (!sites) return;
    for (const id of this.pools.keys()) if (!sites.deployments.has(id)) this.pools.delete(id);
    for (const deployment of sites.pooled.values()) {
      const project = sites.project(deployment.projectId);
      const nowMs = this.wallClock();
      const isInUse = nowMs - (this.pools.get(deployment.id)?.usedAtMs ?? 0) < IN_USE_MS;
      if (!project || !(isInUse || hasDomain(deployment, project))) continue;
      const pool = this.of(deployment);
      const intervalMs = 1000 * (deployment.pool?.healthCheck?.intervalSeconds ?? Infinity);
      for (const peer of pool.peers) this.probe(pool, peer, peer.failure ? RETRY_MS : intervalMs);
    }
  }

  /** Probes an origin, unless that is going on or was begun in the last `unlessWithinMs`. */
  probe(pool: OriginPool, peer: Peer, unlessWithinMs = RETRY_MS): void {
    const work = async () => {
      const nowMs = this.wallClock();
      // The clock may have been set back.
      const isDue = Math.abs(nowMs - peer.probedAtMs) + TICK_SLACK_MS >= unlessWithinMs;
      if (!isDue || peer.isBeingProbed || this.isStopped) return;
      peer.probedAtMs = nowMs;
      peer.isBeingProbed = true;
      await this.send(pool, peer).finally(() => {
        peer.isBeingProbed = false;
      });
    };
    contain(this.log, work);
  }

  stop(): void {
    this.isStopped = true;
  }

  private async send(pool: OriginPool, peer: Peer): Promise<void> {
    const { projectId, originUrl, pool: config } = pool.deployment;
    const project = this.sites()?.project(projectId);
    if (!project || originUrl === null) return;
    const check = config?.healthCheck;
    const cancellation = new Cancellation();
    const onLate = () => pool.markDown(peer, "The origin did not answer a probe in time.");
    const timers = [
      setTimeout(() => contain(this.log, onLate), Math.min(LATE_MS, this.timeoutMs / 4)),
      setTimeout(() => cancellation.cancel(), GIVE_UP_MS),
    ];
    try {
      const { status, body } = await fetchOrigin(this.connections, {
        // Requests that wait for an origin which hangs may hold all of the project's own share.
        projectId: `probes of ${peer.origin} for ${projectId}`,
        origin: peer.origin,
        path: new URL(originUrl).pathname.replace(/\/$/, "") + (check?.path ?? "/"),
        method: check ? "GET" : "HEAD",
        headers: { "user-agent": USER_AGENT },
        host: probeHost(project),
        cancellation,
      });
      body.destroy();
      peer.answers++;
      if (passes(status, check)) pool.markUp(peer);
      else pool.markDown(peer, `The origin answered a probe with ${status}.`);
    } catch (error) {
      if (!cancellation.isCancelled && !this.isStopped && isOriginsFault(error))
        pool.markDown(peer, error.message, wasNeverSent(error));
    } finally {
      for (const timer of timers) clearTimeout(timer);
    }
  }
}
