import type { Logger } from "pino";
import type { FairShare } from "../budgets/fair-share";
import { CANCELLED } from "../model/cancellation";
import { EdgeError } from "../model/edge-error";
import { ConnectionPool } from "./connection-pool";
import { fetchOrigin, type OriginRequest } from "./fetch-origin";
import { wasNeverSent } from "./origin-pool";
import type { OriginResponse } from "./response-reader";

/** The dashboard has one project's share of the edge's connections. */
const SHARE = "dashboard";
/** An import or a call to a provider may be long in answering, whatever `--origin-timeout` is. */
const ANSWER_MS = 600_000;

/** The edge's connections to control planes, for the dashboard. No project's request can use one. */
export class ControlPlanes {
  private readonly pool: ConnectionPool;
  private readonly failedAt = new Map<string, number>();

  constructor(
    /** The nearest first. */
    private readonly urls: () => string[],
    fetches: FairShare,
    private readonly log: Logger,
  ) {
    const dialPolicy = { privateRanges: "all" as const };
    this.pool = new ConnectionPool({ dialPolicy, originTimeoutMs: ANSWER_MS }, fetches);
  }

  /** Goes on to the next control plane if a request is only a read, or surely reached none. */
  async fetch(request: Omit<OriginRequest, "projectId" | "origin">): Promise<OriginResponse> {
    const urls = [...new Set(this.urls())];
    for (const url of this.failedAt.keys()) if (!urls.includes(url)) this.failedAt.delete(url);
    urls.sort((a, b) => (this.failedAt.get(a) ?? 0) - (this.failedAt.get(b) ?? 0));
    for (const origin of urls) {
      try {
        return await fetchOrigin(this.pool, { ...request, projectId: SHARE, origin });
      } catch (error) {
        if (request.cancellation?.isCancelled) throw CANCELLED;
        if (!(error instanceof EdgeError) || error.code === "PROJECT_OVERLOADED") throw error;
        this.failedAt.set(origin, performance.now());
        this.log.warn({ url: origin, cause: error.message }, "A control plane did not answer");
        const isRead = request.method === "GET" || request.method === "HEAD";
        if (!(isRead || wasNeverSent(error)) || request.body?.isRepeatable === false) break;
      }
    }
    const message = "The dashboard cannot be reached. Try again in a moment.";
    throw new EdgeError("ROUTER_EXTERNAL_TARGET_CONNECTION_ERROR", message, {
      forVisitor: message,
    });
  }

  close(): void {
    this.pool.closeAll();
  }
}
