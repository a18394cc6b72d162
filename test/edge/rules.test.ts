import { expect, test } from "vitest";
import { seal } from "@/lib/net/sealing";
import { sendRaw } from "../support/http";
import { page } from "../support/origin";
import { rulesOf, transform } from "../support/rules";
import { deployment, EDGE_OPTIONS, PROJECT, startSite } from "../support/site";

function publish(site, routes, projectId = PROJECT.id) {
  site.change({ kind: "rules", rules: { projectId, live: rulesOf(routes) } });
}

async function siteWith(routes) {
  const site = await startSite();
  publish(site, routes);
  return site;
}

test("a redirect or a status is answered at the edge, even for a WebSocket", async () => {
  const site = await siteWith([
    { src: "/old", dest: "/new", status: 308 },
    { src: "/admin", status: 403 },
    { src: "/(.*)", headers: { "x-rule": "$1" } },
  ]);
  expect(await site.send("/old?a=1", { method: "POST", body: "x" })).toMatchObject({
    status: 308,
    detail: "redirect",
    headers: { location: "/new?a=1", "x-rule": "old" },
  });
  expect(await site.get("/admin")).toMatchObject({
    status: 403,
    cache: "BYPASS",
    detail: "rule-status",
  });
  expect(
    await sendRaw(
      site.port,
      "GET /admin HTTP/1.1\r\nHost: a\r\nConnection: Upgrade, close\r\nUpgrade: websocket\r\n\r\n",
    ),
  ).toMatch(/^HTTP\/1.1 403/);
  expect([site.origin.count("/old"), site.origin.count("/admin")]).toEqual([0, 0]);
});

test("where routing leads is part of the key, so conditions never mix visitors up", async () => {
  const has = [{ type: "cookie", key: "plan" }];
  const site = await siteWith([
    { src: "/home", dest: "/beta", has: [{ type: "cookie", key: "beta" }] },
    { src: "/home", has, transforms: [transform("request.headers", "set", "x-plan", "$plan")] },
    { src: "/home", transforms: [transform("request.query", "delete", "utm")] },
  ]);
  site.origin.reply("/beta", page("beta"));
  site.origin.reply("/home", ({ headers }) => page(headers["x-plan"] ?? "plain"));
  for (const [utm, cache] of ["MISS", "HIT"].entries()) {
    for (const [cookie, body] of [
      ["a=1", "plain"],
      ["beta=1", "beta"],
      ["plan=pro", "pro"],
      ["plan=free", "free"],
    ]) {
      expect(await site.get(`/home?utm=${utm}`, { cookie })).toMatchObject({ cache, body });
    }
  }
});

test("response header rules apply at delivery, to copies that are already cached", async () => {
  const site = await startSite();
  site.origin.reply("/", page("x", [], { "x-old": "1", link: "a" }));
  await site.get("/");
  publish(site, [
    {
      src: "/",
      headers: { "x-new": "é", "set-cookie": "seen=1" },
      transforms: [
        transform("response.headers", "delete", "X-Old"),
        transform("response.headers", "append", "link", "b"),
      ],
    },
  ]);
  const { cache, headers } = await site.get("/");
  expect([cache, headers["x-old"], headers.link, headers["set-cookie"]]).toEqual([
    "HIT",
    undefined,
    "a, b",
    ["seen=1"],
  ]);
  publish(site, []);
  expect(await site.get("/")).toMatchObject({ cache: "HIT", headers: { "x-old": "1", link: "a" } });
});

test.each([
  ["gives a lifetime to a response with none", { "Cache-Control": "s-maxage=60" }, {}, "HIT"],
  [
    "does not beat the origin's Cache-Control",
    { "Cache-Control": "s-maxage=60" },
    { "cache-control": "max-age=0" },
    "MISS",
  ],
  [
    "overrides the origin with a CDN header",
    { "CDN-Cache-Control": "max-age=60" },
    { "cache-control": "max-age=0" },
    "HIT",
  ],
  [
    "cannot share what the origin calls private",
    { "Vercel-CDN-Cache-Control": "max-age=60" },
    { "cache-control": "private" },
    "MISS",
  ],
  [
    "can keep a response out",
    { "Vercel-CDN-Cache-Control": "no-store" },
    { "cache-control": "s-maxage=60" },
    "MISS",
  ],
  [
    "can skip the cache",
    { "x-vercel-enable-rewrite-caching": "0" },
    { "cache-control": "s-maxage=60" },
    "BYPASS",
  ],
])("a rule %s", async (_what, headers, sent, cache) => {
  const site = await siteWith([{ src: "/", headers: { ...headers, "Vercel-Cache-Tag": "ruled" } }]);
  site.origin.reply("/", { body: "x", headers: sent });
  await site.get("/");
  const second = await site.get("/");
  expect(second.cache).toBe(cache);
  expect(JSON.stringify(second.headers)).not.toMatch(/ruled|vercel-cdn/);
  site.delete("ruled");
  expect((await site.get("/")).cache).toBe(cache === "HIT" ? "REVALIDATED" : cache);
});

test("Next.js's redirect for a wrong _rsc is not stored, even under a rule's lifetime", async () => {
  const site = await siteWith([{ src: "/", headers: { "CDN-Cache-Control": "max-age=60" } }]);
  site.origin.reply("/", ({ headers }) =>
    headers.rsc ? { status: 307, headers: { location: "/?_rsc=1" } } : { body: "html" },
  );
  await site.get("/", { rsc: "1" });
  expect((await site.get("/")).body).toBe("html");
});

test("an external rewrite is cached, with a variable's credential, unless it opts out", async () => {
  const [site, other] = [await startSite(), await startSite()];
  const variables = [
    {
      key: "KEY",
      sealedValue: seal(EDGE_OPTIONS.sealingKey, "s3cret"),
      environments: ["production"],
    },
  ];
  site.change({ kind: "project", project: { ...PROJECT, variables } });
  publish(site, [
    {
      src: "/api/:p*",
      dest: `${other.origin.url}/v1/:p*`,
      env: ["KEY"],
      transforms: [transform("request.headers", "set", "authorization", "Bearer $KEY")],
    },
    { src: "/live", dest: `${other.origin.url}/v1/a`, respectOriginCacheControl: false },
    { src: "/gone", dest: `${other.origin.url}/v1/a`, status: 410 },
  ]);
  other.origin.reply("/v1/a", ({ headers }) => page(headers.authorization ?? "none"));
  site.origin.reply("/v1/a", page("own"));
  for (const cache of ["MISS", "HIT"])
    expect(await site.get("/api/a")).toMatchObject({ cache, body: "Bearer s3cret" });
  expect((await site.get("/api/a", { host: "preview.localhost" })).body).toBe("Bearer $KEY");
  expect(await site.get("/live")).toMatchObject({
    cache: "BYPASS",
    detail: "rule-opt-out",
    body: "none",
  });
  expect(await site.get("/gone")).toMatchObject({ status: 410, body: "none" });
  expect((await site.get("/v1/a")).body).toBe("own");
});

test("a staged version is served at its own host name alone, until it is gone", async () => {
  const site = await startSite();
  const stage = (staged) =>
    site.change({ kind: "rules", rules: { projectId: PROJECT.id, staged } });
  stage({ hostname: "try.localhost", rules: rulesOf([{ src: "/", status: 418 }]) });
  expect(await site.get("/", { host: "try.localhost" })).toMatchObject({
    status: 418,
    headers: { "x-robots-tag": "noindex" },
  });
  expect((await site.get("/")).status).toBe(404);
  stage(null);
  expect((await site.get("/", { host: "try.localhost" })).status).toBe(404);
});

async function parentAndChild(teamId) {
  const site = await startSite();
  site.change({
    kind: "deployment",
    deployment: deployment("dpl_child", `${site.origin.url}/child`, "production", "prj_2"),
  });
  site.change({
    kind: "project",
    project: {
      ...PROJECT,
      id: "prj_2",
      teamId,
      hostnames: ["docs.localhost"],
      productionDeploymentId: "dpl_child",
      answersUnknownHosts: false,
    },
  });
  publish(site, [
    {
      src: "/docs/:p*",
      dest: `http://docs.localhost:${site.port}/:p*`,
      headers: { "x-by": "parent" },
    },
  ]);
  publish(
    site,
    [{ src: "/guide", dest: "/v2/guide", headers: { "x-by": "child", "x-child": "1" } }],
    "prj_2",
  );
  site.origin.reply(
    "/child/v2/guide",
    page("v1", ["guide"], { "cdn-cache-control": "max-age=60" }),
  );
  await site.get("/docs/guide");
  expect(await site.get("/docs/guide")).toMatchObject({
    cache: "HIT",
    body: "v1",
    headers: { "x-by": "parent", "x-child": "1" },
  });
  site.origin.reply("/child/v2/guide", page("v2", ["guide"]));
  return site;
}

test.each(["prj_2", PROJECT.id])(
  "a rewrite to another project of the team carries its tags, so a purge of %s clears it",
  async (projectId) => {
    const site = await parentAndChild(PROJECT.teamId);
    site.purge({ projectId, values: ["other"] });
    expect((await site.get("/docs/guide")).cache).toBe("HIT");
    site.purge({ projectId, values: ["guide"] });
    expect(await site.get("/docs/guide")).toMatchObject({ cache: "REVALIDATED", body: "v2" });
    expect((await site.get("/docs/guide")).cache).toBe("HIT");
  },
);

test("another team's project is an origin like any other, whose purges are its own", async () => {
  const site = await parentAndChild("team_2");
  site.purge({ projectId: "prj_2", values: ["guide"] });
  expect(await site.get("/docs/guide")).toMatchObject({ cache: "HIT", body: "v1" });
});

test("projects that rewrite to each other give a 508", async () => {
  const site = await parentAndChild(PROJECT.teamId);
  publish(site, [{ src: "/(.*)", dest: "https://web.localhost/docs/$1" }], "prj_2");
  expect((await site.get("/docs/a")).status).toBe(508);
});
