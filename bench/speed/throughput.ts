import { setTimeout } from "node:timers/promises";
import type { Rule } from "selvedge/testing";
import { FIREWALL } from "./firewall";
import { fill, judge, milliseconds, race, type Work } from "./load";
import type { Server } from "./machine";
import { publishRedirects } from "./publish-redirects";
import { deleteTag } from "./purging";
import { type Edge, startEdge } from "./servers";

export interface Field {
  origin: Server;
  edge: Edge;
  nginx: Server;
  varnish: Server;
}

export const SMALL: Work = { prefix: "/1k/small/", urls: 10_000 };

/** No two requests in a row have the same headers, as no two visitors would. */
export const BROWSER = {
  Connection: "keep-alive",
  "sec-ch-ua": '"Chromium";v="140", "Not=A?Brand";v="24"',
  "sec-ch-ua-mobile": "?0",
  "sec-ch-ua-platform": '"Linux"',
  "User-Agent":
    "Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/140.0.0.0 Safari/537.36",
  Accept: "text/html,application/xhtml+xml,application/xml;q=0.9,image/avif,image/webp,*/*;q=0.8",
  "Sec-Fetch-Site": "same-origin",
  "Sec-Fetch-Mode": "navigate",
  "Sec-Fetch-Dest": "document",
  "Accept-Encoding": "gzip, deflate, br, zstd",
  "Accept-Language": "en-GB,en;q=0.9",
  Cookie: "theme=dark; visitor=5f1c9a7e-#",
};

export async function smallHits({ edge, nginx, varnish }: Field): Promise<void> {
  for (const [kind, headers] of [["bare requests"], ["a browser's headers", BROWSER]] as const) {
    const work = { ...SMALL, headers };
    const [ours, first, second] = await race(`1 kB hits, ${kind}`, work, [edge, nginx, varnish]);
    judge("Against Varnish", ours.perSecond / second.perSecond, "at least", 1.3);
    judge("Against nginx", ours.perSecond / first.perSecond, "at least", 1);
    judge("p99 against Varnish", ours.p99Ms / second.p99Ms, "at most", 1);
  }
}

export async function largeHits({ edge, nginx, varnish }: Field): Promise<void> {
  const work = { prefix: "/100k/large/", urls: 100 };
  const [ours, ...peers] = await race("100 kB hits", work, [edge, nginx, varnish]);
  const fastest = Math.max(...peers.map(({ perSecond }) => perSecond));
  judge("Against the faster peer", ours.perSecond / fastest, "at least", 0.95);
}

export async function withRouting({ origin, edge }: Field): Promise<void> {
  const routed = await startEdge("With rules and redirects", origin);
  const { publishRules, request } = routed.selvedge;
  const rules = Array.from({ length: 1999 }, (_, n): Rule => {
    return { name: `r${n}`, route: { src: `/section-${n}/:path*`, dest: "/1k/small/:path*" } };
  });
  await publishRules([...rules, { name: "all", route: { src: "/(.*)", headers: { "x-a": "1" } } }]);
  await publishRedirects(routed.selvedge, 1_000_000);
  if ((await request("/old/999999")).status !== 301) throw new Error("No redirect is live.");

  const title = "1 kB hits with 2,000 rules and 1,000,000 redirects";
  const [loaded, plain] = await race(title, SMALL, [routed, edge]);
  judge("Against none", loaded.perSecond / plain.perSecond, "at least", 0.9);
  await routed.stop();
}

/** Both edges are new, so that they have the same past. */
export async function withFirewall({ origin }: Field): Promise<void> {
  const walled = await startEdge("With a firewall", origin);
  const open = await startEdge("With none", origin);
  const { api, request, projectId } = walled.selvedge;
  await request("/1k/small/0");
  const path = `/v1/security/firewall/config?projectId=${projectId}`;
  const { status, text } = await api("PUT", path, FIREWALL);
  if (status !== 200) throw new Error(`The firewall was not published. ${text}`);
  const firstMs = await milliseconds(() => request("/1k/small/0"));
  if ((await request("/internal-0/")).status !== 403) throw new Error("No firewall is live.");

  const title = "1 kB hits with 100 firewall rules and 10,000 blocked ranges";
  const [ours, plain] = await race(title, { ...SMALL, headers: BROWSER }, [walled, open], 2);
  judge("Against none", ours.perSecond / plain.perSecond, "at least", 0.9);
  console.log(`  The first request after the publish: ${firstMs.toFixed(0)} ms`);
  await Promise.all([walled.stop(), open.stop()]);
}

/** Keeps purging tags that no entry has. */
function purging(target: Edge): () => Promise<void> {
  const purges: Promise<void>[] = [];
  const timer = setInterval(() => purges.push(deleteTag(target, `other-${purges.length}`)), 50);
  return async () => {
    clearInterval(timer);
    await Promise.all(purges);
    await setTimeout(200);
  };
}

/** A purge takes its control plane's time from wrk's core. Purging another Selvedge shows how much of the loss that is. */
export async function withPurges({ origin, edge }: Field): Promise<void> {
  const other = await startEdge("Another", origin);
  const [busy, beside, quiet] = await race("1 kB hits during 20 purges a second", SMALL, [
    { ...edge, name: "With purges", meanwhile: () => purging(edge) },
    { ...edge, name: "While another is purged", meanwhile: () => purging(other) },
    edge,
  ]);
  judge("Against none", busy.perSecond / quiet.perSecond, "at least", 0.9);
  console.log(`  Against purges of another: ${(busy.perSecond / beside.perSecond).toFixed(2)}`);
  await other.stop();
}

/** All four share the one core, so this shows what a hit costs and not how the rate scales. */
export async function withWorkers({ origin }: Field): Promise<void> {
  const four = await startEdge("With --workers 4", origin, ["--workers", "4"]);
  const one = await startEdge("With one", origin);
  const work = { ...SMALL, headers: BROWSER };
  // A worker repeats a hit only once it has its own copy, and each connection stays with one worker.
  for (let pass = 0; pass < 8; pass++) await fill(four, work);
  const [many, lone] = await race("1 kB hits with 4 workers and with 1", work, [four, one], 2);
  judge("CPU against one worker", many.cpuMicroseconds / lone.cpuMicroseconds, "at most", 1.15);
  await Promise.all([four.stop(), one.stop()]);
}
