/** Provokes each reason on a real edge, does what its cure says, and expects a HIT. */
import { expect, test } from "vitest";
import { explain } from "@/lib/protocol/cache/explain";
import { CACHE_PROFILES } from "@/lib/protocol/cache/profiles";
import { REASONS } from "@/lib/protocol/cache/reasons";
import { LIMITS } from "@/lib/protocol/limits";
import { rangedFile } from "@/test/support/ranged-file";
import { traceOf } from "../support/http";
import { page } from "../support/origin";
import { rulesOf, transform } from "../support/rules";
import { EDGE_OPTIONS, PROJECT, startSite } from "../support/site";

/** The first header that a cure spells out, and of which it says "send" or "add". */
function prescribed(cure, index = 0) {
  const [, name, value] = [...cure.matchAll(/(?:send|header) `([\w-]+): ([^`]+)`/g)][index];
  return { [name.toLowerCase()]: value };
}

// A step changes `world`, which is the origin's reply and the visitor's request. It checks that the cure names what it changes.
const sendPrescribed = (world, cure) => Object.assign(world.reply.headers, prescribed(cure));
const askAgain = (_world, cure) => expect(cure).toContain("The next request");
const drop = (side, name) => (world, cure) => {
  expect(cure.toLowerCase()).toContain(`\`${name}`);
  delete world[side].headers[name];
};
const set = (side, words, change) => (world, cure) => {
  expect(cure).toContain(words);
  Object.assign(world[side], change);
};
const configure = (words, settings) => (world, cure) => {
  expect(cure).toContain(words);
  const project = { ...world.site.snapshot.projects[0], ...settings };
  world.site.change({ kind: "project", project });
};
const cacheLargeBodies = configure("`cacheLargeBodies`", {
  cacheSettings: { cacheLargeBodies: true },
});
const LARGE = Buffer.alloc(LIMITS.cachedBodyBytes + 1, "a");
const chooseStandard = configure("standard profile", { cacheProfile: "standard" });
const turnOffBypass = configure("turn off Cache bypass", { allowCacheBypass: false });

function publish({ site }, ...routes) {
  const live = rulesOf(routes.map((route) => ({ src: "/a", ...route })));
  site.change({ kind: "rules", rules: { projectId: PROJECT.id, live, staged: null } });
}

const sends = (headers, more = {}) => ({ reply: { headers, ...more } });
const asks = (headers, more = {}) => ({ request: { headers, ...more } });
const stored = (then) => async (world) => {
  await world.ask();
  then(world.site);
};

/** By reason, the ways to provoke it, each with the cures to follow. `only` names the one profile that has the case. */
const CASES = {
  method: [
    { ...asks({}, { method: "POST" }), cures: [set("request", "`GET`", { method: "GET" })] },
  ],
  authorization: [
    {
      only: "vercel",
      ...asks({ authorization: "Bearer a" }),
      cures: [
        drop("request", "authorization"),
        (world) =>
          publish(world, { transforms: [transform("request.headers", "delete", "authorization")] }),
      ],
    },
    {
      only: "standard",
      ...asks({ authorization: "Bearer a" }),
      ...sends({ "cache-control": "max-age=60" }),
      cures: [sendPrescribed],
    },
  ],
  range: [
    {
      only: "vercel",
      ...asks({ range: "bytes=0-1" }),
      cures: [drop("request", "range"), cacheLargeBodies],
    },
  ],
  "request-body": [
    {
      ...asks({ "content-length": "1" }, { body: "a" }),
      cures: [set("request", "no body", { headers: {}, body: undefined })],
    },
  ],
  precondition: [{ ...asks({ "if-match": "*" }), cures: [drop("request", "if-match")] }],
  "draft-mode": [
    {
      only: "vercel",
      ...asks({ cookie: "__prerender_bypass=1" }),
      cures: [set("request", "`__prerender_bypass`", { headers: {} })],
    },
  ],
  "no-cache-requested": [
    { only: "vercel", ...asks({ cookie: "_vercel_no_cache=1" }), cures: [turnOffBypass] },
  ],
  "no-store-requested": [
    {
      only: "standard",
      ...asks({ "cache-control": "no-store" }),
      cures: [drop("request", "cache-control"), turnOffBypass],
    },
  ],
  "rule-opt-out": [
    {
      before: (world) => publish(world, { headers: { "x-vercel-enable-rewrite-caching": "0" } }),
      cures: [(world) => publish(world)],
    },
  ],
  status: [
    {
      only: "vercel",
      ...sends({}, { status: 403 }),
      cures: [set("reply", "200", { status: 200 }), chooseStandard],
    },
    {
      only: "standard",
      ...sends({}, { status: 412 }),
      cures: [set("reply", "200", { status: 200 })],
    },
  ],
  "set-cookie": [{ ...sends({ "set-cookie": "a=b" }), cures: [drop("reply", "set-cookie")] }],
  private: [
    { ...sends({ "cache-control": "private, max-age=60" }), cures: [sendPrescribed] },
    { ...sends({ "cdn-cache-control": "private" }), cures: [sendPrescribed] },
  ],
  "no-store": [
    { ...sends({ "cache-control": "no-store" }), cures: [sendPrescribed] },
    { ...sends({ "vercel-cdn-cache-control": "no-store" }), cures: [sendPrescribed] },
  ],
  "no-cache": [{ ...sends({ "cache-control": "no-cache" }), cures: [sendPrescribed] }],
  "vary-star": [{ ...sends({ vary: "*" }), cures: [drop("reply", "vary")] }],
  "vary-cookie": [
    {
      only: "vercel",
      ...sends({ vary: "Cookie" }),
      cures: [drop("reply", "vary"), chooseStandard],
    },
  ],
  "no-lifetime": [
    {
      ...sends({ "cache-control": "public, max-age=0" }),
      cures: [sendPrescribed, (world, cure) => publish(world, { headers: prescribed(cure, 1) })],
    },
  ],
  "too-old": [
    {
      ...sends({ age: "100" }),
      cures: [
        set("reply", "`s-maxage`", { headers: { age: "100", "cache-control": "s-maxage=200" } }),
      ],
    },
  ],
  "no-validator": [
    {
      only: "standard",
      ...asks({ range: "bytes=5-9" }),
      before: ({ site }) => site.origin.reply("/a", rangedFile(LARGE, { etag: undefined }).script),
      cures: [drop("request", "range")],
    },
  ],
  partial: [
    {
      only: "standard",
      ...asks({ range: `bytes=${LIMITS.sliceBytes}-` }),
      before({ site }) {
        site.origin.reply("/a", rangedFile(LARGE.subarray(0, 2 * LIMITS.sliceBytes)).script);
        return site.get("/a", { range: "bytes=0-1" });
      },
      cures: [set("request", "the next request", {})],
    },
  ],
  "too-large": [
    {
      only: "vercel",
      ...sends({ "content-length": LIMITS.cachedBodyBytes + 1 }, { body: LARGE }),
      cures: [set("reply", "10 MB", page(LARGE.subarray(1))), cacheLargeBodies],
    },
  ],
  "event-stream": [
    { ...sends({ "content-type": "text/event-stream" }), cures: [drop("reply", "content-type")] },
  ],
  middleware: [
    {
      ...sends({ "x-selvedge-middleware": "1" }),
      cures: [sendPrescribed, (world, cure) => publish(world, { headers: prescribed(cure) })],
    },
  ],
  refused: [
    {
      only: "standard",
      ...asks({ "cache-control": "only-if-cached" }),
      cures: [drop("request", "cache-control")],
    },
  ],
  cold: [{ cures: [askAgain] }],
  expired: [
    {
      before: stored((site) => site.advance(60)),
      cures: [
        async (world, cure) => {
          sendPrescribed(world, cure);
          world.site.advance(60);
          await world.ask();
          world.site.advance(60);
          expect((await world.ask()).result).toBe("HIT");
        },
      ],
    },
    {
      only: "standard",
      ...sends({ "cache-control": "no-cache", etag: '"a"' }),
      before: (world) => world.ask(),
      cures: [sendPrescribed],
    },
  ],
  invalidated: [{ before: stored((site) => site.invalidate("t")), cures: [askAgain] }],
  deleted: [{ before: stored((site) => site.delete("t")), cures: [askAgain] }],
  pragma: [
    {
      ...asks({ pragma: "no-cache" }),
      before: stored((site) => site.invalidate("t")),
      cures: [drop("request", "pragma")],
    },
  ],
  declined: [
    {
      only: "standard",
      ...asks({ "cache-control": "max-age=0" }),
      before: (world) => world.ask(),
      cures: [drop("request", "cache-control"), turnOffBypass],
    },
  ],
};

/** These have no header or setting to change: they pass, cost the origin nothing, or need a machine mended. */
const NOT_FOLLOWED =
  `redirect rule-status protected upgrade no-room purged origin-error simulated-fault stale-if-error
  unconfirmed static-file large-file fresh shared-tier shield`.split(/\s+/);

test("each reason is followed to a HIT, or listed as one that cannot be", () => {
  expect([...Object.keys(CASES), ...NOT_FOLLOWED].sort()).toEqual(Object.keys(REASONS).sort());
});

const RUNS = Object.entries(CASES).flatMap(([reason, cases]) =>
  cases.flatMap(({ only, cures, ...given }) =>
    (only ? [only] : CACHE_PROFILES).flatMap((profile) =>
      cures.map((follow) => ({ reason, profile, follow, ...given })),
    ),
  ),
);

test.each(RUNS)("$reason is cured in the $profile profile (%#)", async (run) => {
  const site = await startSite({ cacheProfile: run.profile });
  const world = {
    site,
    reply: { ...run.reply, ...page(run.reply?.body ?? "body", ["t"], run.reply?.headers) },
    request: { ...run.request, headers: { ...run.request?.headers } },
    async ask() {
      const headers = { ...world.request.headers, "x-selvedge-inspect": EDGE_OPTIONS.inspectKey };
      const response = await site.send("/a", { ...world.request, headers });
      return traceOf(response);
    },
  };
  site.origin.reply("/a", () => world.reply);
  await run.before?.(world);
  const trace = await world.ask();
  expect(trace.reason).toBe(run.reason);

  await run.follow(world, explain(trace, run.profile).cure.text);
  await expect.poll(async () => (await world.ask()).result, { interval: 5 }).toBe("HIT");
});
