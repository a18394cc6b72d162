import { setTimeout as sleep } from "node:timers/promises";
import { Agent, request } from "undici";
import { favour, nextVisit, VISITED_TAGS } from "@/examples/shop/visitors";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { commitPurge } from "@/lib/control/cdn/cache/purge-cache";
import { purgeInput } from "@/lib/control/cdn/cache/purge-input";
import { loadProject, type Project } from "@/lib/control/cdn/projects/read-projects";
import { REGION_HEADER } from "@/lib/protocol/regions/regions";
import { AGENTS } from "@/lib/protocol/traffic/agents";

/** A demo that has been left running goes quiet. */
const DURATION_MS = 3_600_000;
/** Between visits, of about five requests each, on average and at least. */
const PAUSE_MS = { usual: 280, least: 100 };
/** Each wait for a purge is twice the one before, up to the longest. */
const PURGE_WAIT_MS = { first: 15_000, longest: 600_000 };
const REQUEST_MS = 5000;

/** No browser's and not curl's, so that these visitors fill nobody else's cache key. */
const HEADERS = {
  accept: "text/html,*/*;q=0.5",
  "accept-encoding": "gzip",
  "user-agent": AGENTS.demo,
};

/** Visitors come in waves. */
function pauseMs(): number {
  const wave = 1 + 0.35 * Math.sin(Date.now() / 7000) + 0.15 * Math.sin(Date.now() / 31_000);
  return Math.max(PAUSE_MS.least, PAUSE_MS.usual * wave * (0.5 + Math.random()));
}

async function visit(ctx: Context, project: Project, dispatcher: Agent): Promise<void> {
  const region = favour(ctx.edges.regions);
  const headers = { ...HEADERS, host: new URL(project.url).host, [REGION_HEADER]: region };
  for (const path of nextVisit()) {
    const signal = AbortSignal.timeout(REQUEST_MS);
    const { body } = await request(ctx.settings.edgeUrl + path, { headers, dispatcher, signal });
    await body.dump();
  }
}

/** Sends a trickle of real requests through the edge to the shop, with a purge now and then. It returns the function that stops it. */
export function startDemoTraffic(
  operator: Context,
  projectId: string,
  shopUrl: string,
): () => Promise<void> {
  const ctx = { ...operator, actor: { ...operator.actor, name: "Demo traffic" } };
  const dispatcher = new Agent();
  const stopping = new AbortController();
  const endsAtMs = Date.now() + DURATION_MS;
  const purges = { sent: 0, dueAtMs: Date.now() + PURGE_WAIT_MS.first };

  async function purge(project: Project): Promise<void> {
    const tags = [VISITED_TAGS[purges.sent % VISITED_TAGS.length]];
    const mode = purges.sent++ % 2 ? "invalidate" : "delete";
    const waitMs = Math.min(PURGE_WAIT_MS.first * 2 ** purges.sent, PURGE_WAIT_MS.longest);
    purges.dueAtMs = Date.now() + waitMs;
    const input = parseInput(purgeInput, { project: projectId, selector: "tags", mode, tags });
    await commitPurge(ctx, project, input, {});
  }

  async function step(): Promise<void> {
    const project = await loadProject(ctx, ctx.db, projectId);
    // Someone has put a site of their own in the shop's place, and it must not get this traffic.
    if (project.production?.originUrl !== shopUrl) return;
    await visit(ctx, project, dispatcher);
    if (Date.now() >= purges.dueAtMs) await purge(project);
  }

  const running = (async () => {
    const { signal } = stopping;
    while (!signal.aborted && Date.now() < endsAtMs) {
      await step().catch((err: unknown) => ctx.log.debug({ err }, "A demo visit failed"));
      await sleep(pauseMs(), undefined, { signal }).catch(() => {});
    }
  })();

  return async () => {
    stopping.abort();
    await dispatcher.destroy();
    await running;
  };
}
