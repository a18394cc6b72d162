import { createHash, timingSafeEqual } from "node:crypto";
import type { IncomingMessage, ServerResponse } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { request as call } from "undici";
import type { Services } from "@/lib/control/base/context";
import { EDGE_READY_PATH } from "@/lib/protocol/api/apps";
import { createMetrics, type Metrics } from "../metrics/metrics";
import type { Settings } from "../settings";

const PATH = /^\/api\/selvedge\/(health|ready|metrics)(?:\?|$)/;
const CHECK_MS = 2000;

interface Answer {
  status: number;
  type: string;
  body: string;
}

function json(status: number, body: object): Answer {
  return { status, type: "application/json", body: JSON.stringify(body) };
}

function refusal(status: number, code: string, message: string): Answer {
  return json(status, { error: { code, message } });
}

function passes(check: Promise<unknown>): Promise<boolean> {
  const passed = check.then(Boolean, () => false);
  return Promise.race([passed, sleep(CHECK_MS, false, { ref: false })]);
}

async function isEdgeReady(edgeUrl: string | null): Promise<boolean> {
  const signal = AbortSignal.timeout(CHECK_MS);
  const { statusCode, body } = await call(edgeUrl + EDGE_READY_PATH, { signal, reset: true });
  await body.dump();
  return statusCode === 200;
}

/** Answers probes and Prometheus. They ask while the dashboard is still loading, and by any host name. */
export class Monitor {
  readonly metrics: Metrics | undefined;
  /** Set it once everything has started. */
  services: Services | undefined;

  constructor(private readonly settings: Pick<Settings, "metricsToken" | "runsEdge">) {
    this.metrics = settings.metricsToken ? createMetrics() : undefined;
  }

  /** Answers the request if it is a probe or a scrape, and says whether it was. While an upgrade has the database, only probes are answered. */
  tryAnswer(request: IncomingMessage, response: ServerResponse, isPaused = false): boolean {
    const name = PATH.exec(request.url ?? "")?.[1];
    if (!name || (isPaused && name === "metrics")) return false;
    this.answer(name, request, isPaused)
      .catch((error: unknown) => {
        this.services?.log.error({ err: error }, "A request failed");
        return refusal(500, "internal_server_error", "The server's log has the details.");
      })
      .then(({ status, type, body }) =>
        response.writeHead(status, { "content-type": type, "cache-control": "no-store" }).end(body),
      );
    return true;
  }

  private async answer(
    name: string,
    { headers }: IncomingMessage,
    isPaused: boolean,
  ): Promise<Answer> {
    const { services, metrics } = this;
    if (name === "health") return json(200, { status: "ok" });
    if (!services) return refusal(503, "unavailable", "Selvedge is starting.");
    if (name === "ready") return this.readiness(services, isPaused);
    if (!metrics)
      return refusal(404, "not_found", "Start Selvedge with SELVEDGE_METRICS_TOKEN for metrics.");
    if (!this.isMetricsToken(/^Bearer (.+)$/i.exec(headers.authorization ?? "")?.[1]))
      return refusal(403, "forbidden", "Send SELVEDGE_METRICS_TOKEN as a bearer token.");
    return { status: 200, type: metrics.contentType, body: await metrics.scrape(services) };
  }

  /** Only this process's own edge counts: another machine's trouble must not take this one out of service. */
  private async readiness({ db, settings }: Services, isPaused: boolean): Promise<Answer> {
    const [database, edge] = await Promise.all([
      isPaused ? undefined : passes(db.$queryRaw`SELECT 1`),
      this.settings.runsEdge ? passes(isEdgeReady(settings.edgeUrl)) : undefined,
    ]);
    const isReady = database !== false && edge !== false;
    const status = isReady ? "ok" : "unavailable";
    return json(isReady ? 200 : 503, { status, checks: { database, edge } });
  }

  private isMetricsToken(given = ""): boolean {
    const digest = (text = "") => createHash("sha256").update(text).digest();
    return timingSafeEqual(digest(given), digest(this.settings.metricsToken));
  }
}
