/**
 * The model test of the guarantee: a visitor gets only a body that was made for their URL, host and
 * variant, and never one that a successful deletion has removed. Whatever stores, copies or serves a
 * body has a place in it. `docs/architecture.md` says how to add one.
 */
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { FUZZ_SCALE, runs } from "@/test/support/fuzz";
import { startRedis } from "@/test/support/redis";
import { thorough } from "@/test/support/thorough";
import { PROTOCOLS } from "@/test/support/visitors";
import { FOREIGN_TAG, LABEL_HEADER, PAGES } from "./guarantee/bodies";
import { playChallenge } from "./guarantee/challenges";
import { FETCH_HEADER } from "./guarantee/origin";
import { play } from "./guarantee/play";
import { round } from "./guarantee/rounds";
import { PREVIEW_DOMAIN } from "./guarantee/sites";
import { startWorld } from "./guarantee/world";

/** A run that met none of one of these would have shown nothing about it. */
const MUST_MEET = [
  ...PROTOCOLS.flatMap((protocol) =>
    ["HIT", "MISS", "STALE", "REVALIDATED", "BYPASS", "PRERENDER", "206", "304", "cut"].map(
      (what) => `${protocol} ${what}`,
    ),
  ),
  ...[
    "gzip",
    "br",
    "collapsed",
    "shield",
    "stale-if-error",
    "purged",
    "private",
    "middleware",
    "set-cookie",
    "authorization",
  ],
  ...["tls", "h2", "images", "fromDisk", "afterChange"].map((kind) => `fast path ${kind}`),
  "DEPLOYMENT_NOT_FOUND",
  "ACME challenge",
  ...["plain request, whole", "plain request, streamed"],
  ...["another origin's answer", "a resumed body"],
  "HIT under the preview domain",
  ...["DEPLOYMENT_PROTECTED", "protected HIT"],
  ...["wildcard HIT", "wildcard REVALIDATED", "wildcard DEPLOYMENT_NOT_FOUND", "pinned HIT"],
  ...["a stand-in while the origin hangs", "a stand-in for a HEAD", "the shield's stand-in"],
  "foreign tag REVALIDATED",
  ...["covered for the project's time", "error page", "unstored gzip", "unstored br"],
  ...[
    "tracked link shared",
    "tracked link private",
    "asset of an earlier deployment",
    "first language",
  ],
  ...["fwd=partial", "slices HIT", "slices STALE", "slices REVALIDATED"],
  ...["image HIT", "image STALE", "image REVALIDATED"],
  ...["urls", "prefixes"].flatMap((selector) => [`${selector} STALE`, `${selector} REVALIDATED`]),
  ...[
    "read from disk",
    "A record is damaged",
    "HIT after a restart",
    "REVALIDATED after a restart",
  ],
];

function* whatItMet({
  protocol,
  request,
  sent,
  response: { status, headers, isWhole },
  isFirstSinceStart,
  hasFailedFetch,
}) {
  if (isFirstSinceStart && !request.isImage) yield `${headers["x-vercel-cache"]} after a restart`;
  yield `${request.isImage ? "image" : protocol} ${headers["x-vercel-cache"]}`;
  yield `${protocol} ${status && !isWhole ? "cut" : status}`;
  if (request.headers.Host.endsWith(PREVIEW_DOMAIN))
    yield `${headers["x-vercel-cache"]} under the preview domain`;
  if (request.domain.startsWith("*"))
    yield `wildcard ${headers["x-vercel-error"] ?? headers["x-vercel-cache"]}`;
  if (request.domain.includes(".staging.")) yield `pinned ${headers["x-vercel-cache"]}`;
  const label = JSON.parse(headers[LABEL_HEADER] ?? "{}");
  if (label.query && label.query !== request.query) yield "tracked link shared";
  if (label.visitor && label.query.includes("utm_")) yield "tracked link private";
  if (label.calledAs && PAGES[label.path].isImmutable && label.calledAs !== sent.deploymentHost)
    yield "asset of an earlier deployment";
  if (label.languages !== request.headers["accept-language"] && label.languages)
    yield "first language";
  if (request.path === "/film" && status === 206) yield `slices ${headers["x-vercel-cache"]}`;
  if (label.path === "/brief" && headers["cache-status"].includes("stale-if-error"))
    yield "covered for the project's time";
  if (headers["cache-status"]?.includes("stale-if-error")) {
    if (!hasFailedFetch) yield "a stand-in while the origin hangs";
    if (request.method === "HEAD") yield "a stand-in for a HEAD";
    if (!headers["cache-status"].includes("ttl=")) yield "the shield's stand-in";
  }
  if (sent.purges.length === 1 && sent.purges[0].purge.values.includes(FOREIGN_TAG))
    yield `foreign tag ${headers["x-vercel-cache"]}`;
  if (status === 502 && headers["content-type"].startsWith("text/html")) yield "error page";
  if (label.visitor && !headers.age) yield `unstored ${headers["content-encoding"]}`;
  yield headers["content-encoding"];
  if (sent.purges.length === 1 && !request.headers.Pragma)
    yield `${sent.purges[0].purge.selector} ${headers["x-vercel-cache"]}`;
  if (request.pass && status === 200) yield `protected ${headers["x-vercel-cache"]}`;
  if (headers[FETCH_HEADER]?.endsWith("again")) yield "another origin's answer";
  yield headers["x-vercel-error"];
  yield* headers["cache-status"]?.split(/; (?:detail=)?/) ?? [];
}

async function check(world, count, mustMeet) {
  const { met } = world;
  for (const [index, one] of fc.sample(round, runs(count)).entries()) {
    const visits = await play(world, one, `round=${index}`);
    const faults = visits
      .filter(({ fault }) => fault)
      .map(({ fault, protocol, request: { method, target, headers }, response }) => ({
        fault,
        request: { protocol, method, target, headers },
        response: `${response.status} ${response.headers["cache-status"]}`,
      }));
    expect([...faults, ...world.errors].slice(0, 3), JSON.stringify(one)).toEqual([]);
    for (const visit of visits) for (const what of whatItMet(visit)) met.add(what);
    if (index % 50 === 0) expect(await playChallenge(world, `token-${index}`)).toEqual([]);
    world.takeStock();
  }
  expect(["fast path", ...mustMeet].filter((what) => !met.has(what))).toEqual([]);
  expect(world.origin.confirmations).toBeGreaterThan(0);
}

const timeout = 240_000 * FUZZ_SCALE;

test("one edge keeps the guarantee", { timeout }, async () => {
  // `npm run test:fast` plays too few rounds to be sure of meeting the rarest cases.
  const [count, mustMeet] = process.env.FAST_TESTS ? [100, []] : [400, MUST_MEET];
  await check(await startWorld(), count, mustMeet);
});

test("so do two that share a tier in Redis and shield each other", {
  timeout,
  tags: "full",
}, async () => {
  const redis = await startRedis();
  onTestFinished(redis.stop);
  await check(await startWorld(redis.url), 150, [
    ...["shield", "shared-tier", "the shield's stand-in"],
    // A shield's refusal, when its settings are not the asker's.
    "status 409",
  ]);
});

test("and so do three workers that share one cache, through reloads", { timeout }, async () => {
  const [count, mustMeet] = process.env.FAST_TESTS
    ? [25, []]
    : [60, ["a reload", "collapsed", "private", "image HIT", "slices HIT", "read from disk"]];
  await check(await startWorld(undefined, 3), count, mustMeet);
});

thorough("and two nodes of two workers each", { timeout }, async () => {
  const redis = await startRedis();
  onTestFinished(redis.stop);
  await check(await startWorld(redis.url, 2), 150, ["a reload", "shield", "shared-tier"]);
});
