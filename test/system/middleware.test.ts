/** Real Next.js apps behind a real edge: what their routers decide for one visitor reaches no other. */
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { startSelvedge } from "selvedge/testing";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { withPreload } from "@/lib/protocol/api/apps";
import { APP_ROUTER, PAGES_ROUTER } from "../support/guarded-apps";
import { freePort, send } from "../support/http";
import { selvedge as cli } from "../support/instance";
import { buildNextApp, NEXT, startNextApp, underSelvedge } from "../support/next-app";
import { page, startOrigin } from "../support/origin";

const MEMBER = { cookie: "member=1" };
let port;
let selvedge;
let access;

beforeAll(async () => {
  port = await freePort();
  selvedge = await startSelvedge({ origin: `http://127.0.0.1:${port}` });
  access = { SELVEDGE_URL: selvedge.url, SELVEDGE_TOKEN: selvedge.token };
});
afterAll(() => selvedge.stop());

const nextStart = (...folder) => [NEXT, "start", ...folder, "-H", "127.0.0.1", "-p", `${port}`];

async function start(command, options) {
  await selvedge.purge({ everything: true });
  return startNextApp(command, { ...options, env: { ...access, ...options.env } });
}

/** The path goes out byte for byte. */
const visit = (path, headers = {}) => send(new URL(selvedge.edgeUrl).port, path, { headers });

async function secondVisit(path, headers = {}) {
  await visit(path, headers);
  const { cache, detail } = await visit(path, headers);
  return detail ?? cache;
}

async function expectGuarded(path, headers = {}) {
  expect(await visit(path, { ...headers, ...MEMBER })).toMatchObject({
    body: expect.stringContaining("for members"),
    detail: "middleware",
  });
  expect(await visit(path, headers)).toMatchObject({ status: 401, body: "Sign in" });
}

describe("with the App Router and proxy.js, under selvedge run", () => {
  let app;
  let zone;
  beforeAll(async () => {
    zone = await startOrigin();
    const cwd = await buildNextApp("guarded-app", APP_ROUTER);
    app = await start(underSelvedge(...nextStart()), { cwd, env: { ZONE_URL: zone.url } });
  }, 240_000);
  afterAll(() => Promise.all([app.stop(), zone.stop()]));

  test.each([
    ["a static page", "/members"],
    ["a route handler with a lifetime for Vercel", "/members/feed"],
    ["a public file", "/members/list.txt"],
    ["a page whose matcher lets members skip the middleware", "/gated"],
    ["a page under another spelling", "/open/../members"],
    ["a skipped page under another spelling", "/open/%2e%2e/gated"],
  ])("a stranger does not get %s after a member has", (_what, path) => expectGuarded(path));

  test("nor its payload for the router", async () => {
    const { headers } = await visit("/members", { ...MEMBER, rsc: "1" });
    await expectGuarded(headers.location, { rsc: "1" });
  });

  test.each([
    ["middleware's rewrite by a cookie", "/test", { cookie: "group=b" }, "middleware"],
    ["next.config's rewrite by a cookie", "/shop", { cookie: "beta=1" }, "middleware"],
    ["the same, after another rewrite", "/old-shop", { cookie: "beta=1" }, "middleware"],
    ["the same, after one with a parameter", "/sale/shop", { cookie: "beta=1" }, "middleware"],
    ["next.config's rewrite by a header", "/guide", { "x-edition": "1" }, "HIT"],
  ])("each visitor gets their own variant of %s", async (_what, path, forB, outcome) => {
    for (const _ of [1, 2]) {
      expect((await visit(path)).body).toContain("variant a");
      expect((await visit(path, forB)).body).toContain("variant b");
    }
    expect([await secondVisit(path), await secondVisit(path, forB)]).toEqual([outcome, outcome]);
  });

  test("what the router cannot decide is still cached", async () => {
    const [script] = /\/_next\/static\/[^"]+\.js/.exec((await visit("/open")).body);
    for (const path of ["/open", "/open?b=1", "/news/first", script])
      expect(await secondVisit(path)).toBe("HIT");
    expect(app.output()).not.toContain("[selvedge]");
  });

  test("a server that the middleware rewrites to cannot opt in for it", async () => {
    zone.reply("/", page("zone", [], { "x-selvedge-share": "1", "x-selvedge-middleware": "0" }));
    expect(await secondVisit("/zone/guarded")).toBe("middleware");
    expect(await secondVisit("/zone/opted-in")).toBe("HIT");
  });

  test("inspect gives the reason, and the app or a rule can opt a path back in", async () => {
    expect((await cli(["inspect", "/logged"], access)).json.request.reason).toBe("middleware");
    expect(await secondVisit("/opted-in")).toBe("HIT");
    const route = { src: "/logged", headers: { "x-selvedge-share": "1" } };
    await selvedge.publishRules([{ name: "Share", route }]);
    expect(await secondVisit("/logged")).toBe("HIT");
    await expectGuarded("/members");
  });
});

describe("with the Pages Router, middleware.js, a base path, locales and trailing slashes", {
  skip: !process.env.ALL_TESTS,
}, () => {
  let folder;
  beforeAll(async () => {
    folder = await buildNextApp("guarded-pages", PAGES_ROUTER);
  }, 240_000);

  async function expectAllGuarded() {
    const data = `/docs/_next/data/${readFileSync(`${folder}/built/BUILD_ID`, "utf8")}`;
    for (const name of ["members", "gated"]) {
      const paths = [`/docs/${name}/`, `/docs/fr/${name}/`, `/docs/FR/${name}/`];
      for (const path of [...paths, `${data}/en/${name}.json`, `${data}/${name}.json`])
        await expectGuarded(path);
    }
    for (const path of ["/docs/account/", `${data}/en/account.json`]) {
      expect((await visit(path, MEMBER)).body).toContain("for members");
      expect((await visit(path)).status).toBe(307);
    }
    for (const path of ["/docs/open/", "/docs/fr/open/", `${data}/fr/open.json`])
      expect(await secondVisit(path)).toBe("HIT");
  }

  test("no page or data of a member is shared, when it is started from another folder", async () => {
    const app = await start(underSelvedge(...nextStart("guarded-pages")), { cwd: ".scratch" });
    onTestFinished(app.stop);
    await expectAllGuarded();
    expect(await secondVisit("/docs/")).toBe("middleware");
    expect((await visit("/docs/", { "accept-language": "fr" })).headers.location).toBe("/docs/fr/");
  });

  test("nor with no preload, when next.config names a handler that the first request loads", async () => {
    const env = { HANDLER: resolve("exports/cache-handler.cjs") };
    onTestFinished((await start(nextStart(), { cwd: folder, env })).stop);
    await expectAllGuarded();
  });

  async function startBlog(text) {
    const cms = await startOrigin();
    onTestFinished(cms.stop);
    cms.reply("/", text ? { body: text } : { status: 404 });
    const env = { CMS_URL: cms.url };
    onTestFinished((await start(underSelvedge(...nextStart()), { cwd: folder, env })).stop);
    const call = async (route, path) =>
      (
        await selvedge.request(`/docs/${route}/?path=${encodeURIComponent(path)}`, {
          method: "POST",
        })
      ).status;
    return { cms, call };
  }

  const post = async (path, headers) => {
    const { status, cache, body } = await visit(path, headers);
    return `${status} ${cache} ${/"text":"(.*?)"/.exec(body)?.[1]}`;
  };

  test.each([
    ["res.revalidate", "api/revalidate", "/docs/posts/caf%C3%A9/1/", "caf%C3%A9/1"],
    ["revalidatePath", "renew", "/posts/two", "two"],
  ])(
    "%s reaches a page, its data and its other URLs, with one render",
    async (_, route, named, slug) => {
      const { cms, call } = await startBlog("v1");
      const data = `/docs/_next/data/${readFileSync(`${folder}/built/BUILD_ID`, "utf8")}`;
      const paths = [
        `/docs/posts/${slug}/`,
        `/docs/posts/${slug}/?a=1`,
        `${data}/en/posts/${slug}.json`,
      ];
      if (slug === "two") paths.push("/docs/news/two/");
      // Next.js answers requests that come together from one look-up.
      await Promise.all([...paths, "/docs/posts/other/"].map((path) => visit(path)));
      for (const path of paths) expect(await post(path)).toBe("200 HIT v1");
      cms.reply("/", { body: "v2" });
      const renders = cms.count("/");
      expect(await call(route, named)).toBe(200);
      for (const path of paths) expect(await post(path)).toBe("200 REVALIDATED v2");
      expect(cms.count("/")).toBe(renders + 1);
      expect(await post("/docs/posts/other/")).toBe("200 HIT v1");
    },
  );

  test("an invalidated page is served while it renews, and a deleted one is not", async () => {
    const { cms } = await startBlog("v1");
    const [path, tag] = ["/docs/posts/worn/", "_N_T_/posts/worn"];
    await visit(path);
    cms.reply("/", { body: "v2" });
    const renewal = cms.hold("/");
    await selvedge.invalidate(tag);
    expect(await post(`${path}?a`)).toBe("200 MISS v1");
    await renewal.requested;
    expect(await post(`${path}?a`)).toBe("200 STALE v1");
    renewal.release();
    await expect.poll(() => post(`${path}?a`)).toBe("200 HIT v2");
    expect((await visit(`${path}?a`)).headers["cache-status"]).toMatch(/ttl=3153\d{4}/);

    const overtaken = cms.hold("/");
    await selvedge.invalidate(tag);
    expect(await post(`${path}?b`)).toBe("200 MISS v2");
    await overtaken.requested;
    cms.reply("/", { body: "v3" });
    await selvedge.delete(tag);
    const visitor = post(`${path}?c`);
    for (let trip = 0; trip < 5; trip++) await visit(`/docs/open/?${trip}`);
    overtaken.release();
    expect(await visitor).toMatch(/ v3$/);
  });

  test("a purge reaches a page that the build found missing, before its first visit", async () => {
    await startBlog("v1");
    await selvedge.delete("_N_T_/posts/late");
    expect(await post("/docs/posts/late/")).toBe("200 MISS v1");
  });

  test("res.revalidate publishes a page that was missing, keeps it if a render fails, and withdraws it", async () => {
    const { cms, call } = await startBlog();
    const path = "/docs/posts/later/";
    await visit(path);
    expect(await post(path)).toBe("404 HIT undefined");
    for (const [reply, status, shown] of [
      [{ body: "v1" }, 200, /^200 .* v1/],
      [{ status: 500 }, 500, /^200 .* v1/],
      [{ status: 404 }, 200, /^404/],
    ]) {
      cms.reply("/", reply);
      expect(await call("api/revalidate", path)).toBe(status);
      expect(await post(path)).toMatch(shown);
    }
  });

  test("a page's render that a revalidation overtakes is not kept, nor a deleted page whose render fails", async () => {
    const { cms, call } = await startBlog("v1");
    const path = "/docs/posts/raced/";
    const held = cms.hold("/");
    const first = visit(path);
    await held.requested;
    cms.reply("/", { body: "v2" });
    await call("renew", "/posts/raced");
    const second = post(`${path}?second`);
    held.release();
    await first;
    expect([await second, await post(path)]).toEqual([
      expect.stringMatching(/v2$/),
      expect.stringMatching(/v2$/),
    ]);
    cms.reply("/", { status: 500 });
    await call("renew", "/posts/raced");
    for (const _ of [1, 2]) expect(await post(path)).toMatch(/^500/);
  });

  test("a visitor who sends Next.js's header for revalidation, without its secret, purges nothing", async () => {
    await startBlog("v1");
    await visit("/docs/posts/kept/");
    await visit("/docs/posts/kept/?other", { "x-prerender-revalidate": "wrong" });
    expect(await post("/docs/posts/kept/")).toBe("200 HIT v1");
  });

  async function startWithManifest(MANIFEST) {
    const NODE_OPTIONS = withPreload("", resolve("test/support/other-manifest.cjs"));
    const app = await start(underSelvedge(...nextStart()), {
      cwd: folder,
      env: { MANIFEST, NODE_OPTIONS },
    });
    onTestFinished(app.stop);
    return app;
  }

  test("middleware that ran is noticed, even where no pattern foresaw it", async () => {
    await startWithManifest('{"middleware":{"/":{"matchers":[]}}}');
    await expectGuarded("/docs/members/");
    expect(await secondVisit("/docs/open/")).toBe("HIT");
  });

  test("with a manifest that is not understood, nothing is shared and the log says why", async () => {
    const app = await startWithManifest("{}");
    expect(await secondVisit("/docs/open/")).toBe("middleware");
    await expect.poll(app.output).toContain("Cannot tell which paths have middleware");
  });
});
