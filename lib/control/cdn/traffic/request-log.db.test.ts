import { expect, test } from "vitest";
import { startControlPlane } from "@/test/support/control-plane";
import { page } from "@/test/support/origin";
import { transform } from "@/test/support/rules";
import { purgeCache } from "../cache/purge-cache";
import { createDeployment } from "../deployments/deploy";
import { inspectUrl } from "../inspect/inspect-url";
import { sendRequest } from "../inspect/send-request";
import { createProject, updateProject } from "../projects/write-projects";
import { addRule, deleteRules } from "../rules/edit-rules";
import { changeVersion } from "../rules/publish-rules";
import { readAdvice } from "./advice/read-advice";
import { readFirstSteps } from "./read-first-steps";
import { readTraffic } from "./read-traffic";
import { listRequests, traceRequest } from "./request-log";

async function start() {
  const plane = await startControlPlane();
  async function call(operation, input = {}) {
    const result = await operation(plane.ctx, { project: plane.project.id, ...input });
    return result.value ?? result;
  }
  const promote = ({ id }) => call(changeVersion, { id, action: "promote" });
  return {
    ...plane,
    call,
    promote,
    purge: (mode, tags, target = undefined) =>
      call(purgeCache, { mode, selector: "tags", tags, target }),
    async publish(name, route) {
      const added = await call(addRule, { route: { name, route } });
      await promote(added.version);
      return added.route;
    },
    titles: async () => (await call(readAdvice)).advice.map(({ title }) => title),
  };
}

const times = (count, send) =>
  Promise.all(Array.from({ length: count }, (_, index) => send(index)));

test("a page says how many requests the log left out, and a follower hears of each once", async () => {
  const { ctx, project, origin, get } = await startControlPlane({ edge: { logRate: 0.3 } });
  const list = (after = undefined) => listRequests(ctx, { project: project.id, after });
  origin.reply("/a", page("a"));
  await get("/a");
  expect((await list()).unlogged).toBeUndefined();
  await times(20, () => get("/a"));
  const { requests, unlogged, cursor } = await list();
  expect(unlogged).toBeGreaterThan(0);
  expect(requests.length + unlogged).toBe(21);
  await get("/other");
  expect(await list(cursor)).toMatchObject({
    requests: [{ target: "/other" }],
    unlogged: undefined,
  });
});

test("each filter narrows the log, and a follower gets each request once", async () => {
  const { call, origin, get } = await start();
  origin.reply("/a", page("a", ["first"]));
  await get("/a");
  const hit = await get("/a");
  await get("/Gone?x=1", { "x-selvedge-region": "fra1" });
  const listed = async (filters) =>
    (await call(listRequests, filters)).requests.map((one) => `${one.result} ${one.target}`);

  expect(await listed({})).toEqual(["MISS /Gone?x=1", "HIT /a", "MISS /a"]);
  for (const filters of [
    { status: "4xx" },
    { status: "404" },
    { region: "fra1" },
    { search: "gONE?" },
  ])
    expect(await listed(filters)).toEqual(["MISS /Gone?x=1"]);
  expect(await listed({ search: "first", result: "MISS" })).toEqual(["MISS /a"]);
  expect(await listed({ reason: "fresh" })).toEqual(["HIT /a"]);
  expect(await listed({ environment: "preview" })).toEqual([]);
  const pasted = `X-Vercel-Id: ${hit.headers["x-vercel-id"]} `;
  expect(await listed({ search: pasted, result: "MISS" })).toEqual(["HIT /a"]);
  await expect(listed({ status: "bad" })).rejects.toThrow("a class such as 5xx");

  const { cursor, hasMore } = await call(listRequests, { limit: 2 });
  expect(hasMore).toBe(true);
  expect(await call(listRequests, { after: cursor })).toMatchObject({ requests: [], cursor });
  await times(3, () => get("/a"));
  expect(await listed({ after: cursor, limit: 1 })).toEqual(["HIT /a", "HIT /a", "HIT /a"]);
});

test("a trace names the rules as they were, and the purge with its sender", async () => {
  const { call, origin, get, publish, promote, purge } = await start();
  origin.reply("/new", page("v1", ["t"], { "cdn-cache-control": "max-age=300" }));
  const rule = await publish("Moved", { src: "/old", dest: "/new" });
  await get("/old");
  await purge("delete", ["t"]);
  const id = (await get("/old")).headers["x-vercel-id"];
  await promote((await call(deleteRules, { routeIds: [rule.id] })).version);

  expect(await call(traceRequest, { id })).toMatchObject({
    request: { reason: "deleted", lifetimeHeader: "cdn-cache-control", tags: ["t"] },
    rules: [{ id: rule.id, name: "Moved" }],
    purge: { mode: "delete", values: ["t"], actor: { name: "Owner" } },
  });
  const other = await call(createProject, { name: `other-${rule.id.toLowerCase().slice(3)}` });
  await expect(call(traceRequest, { id, project: other.id })).rejects.toThrow("no such request");
});

test("inspecting sends a request to the named host, and to no other project", async () => {
  const { call, origin, project, edgePort } = await start();
  origin.reply("/a", page("v1", ["t"]));
  origin.reply("/events", (_request, response) => {
    response.writeHead(200, { "content-type": "text/event-stream" }).write("data: 1\n\n");
  });
  const inspect = async (input) => (await call(inspectUrl, input)).request;
  expect(await inspect({ url: "/a", region: "fra1" })).toMatchObject({
    region: "fra1",
    result: "MISS",
  });
  expect(await inspect({ url: "/a", region: "fra1" })).toMatchObject({ result: "HIT" });
  expect(await inspect({ url: "/events" })).toMatchObject({ isIncomplete: true });

  const preview = await call(createDeployment, { originUrl: origin.url, environment: "preview" });
  const url = `https://${preview.hostname}:${edgePort}/a?b=1#c`;
  expect(await inspect({ url })).toMatchObject({
    environment: "preview",
    scheme: "https",
    target: "/a?b=1",
  });

  const other = await call(createProject, { name: `${project.name}-2`, originUrl: origin.url });
  await expect(inspect({ url: other.url })).rejects.toThrow("does not answer for");
  await expect(inspect({ url: "http://unknown.localhost/" })).rejects.toThrow(
    "does not answer for",
  );
  await expect(inspect({ url: "/a", region: "mars" })).rejects.toThrow("iad1, fra1, sin1");
  await expect(inspect({ url: "shop.example/a" })).rejects.toThrow("Give a whole URL");
});

test("the charts mark each environment's own changes, and paths keep no credential", async () => {
  const { call, origin, get, publish, purge } = await start();
  await get("/cart;jsessionid=SECRET");
  await purge("invalidate", ["both"]);
  await purge("delete", ["draft"], "preview");
  await publish("Gone", { src: "/gone", status: 410 });
  await call(createDeployment, { originUrl: origin.url, environment: "preview" });
  const marked = async (environment) =>
    (await call(readTraffic, { environment })).markers.map((one) => `${one.kind}: ${one.summary}`);

  expect(await marked("production")).toEqual([
    "publish: Published the rules",
    "purge: Invalidated content tagged both",
    "deployment: Deployed to production",
  ]);
  expect(await marked("preview")).toEqual([
    "deployment: Deployed to preview",
    "publish: Published the rules",
    "purge: Deleted content tagged draft",
    "purge: Invalidated content tagged both",
  ]);
  expect((await call(readTraffic)).total.paths[0][0]).toBe("/cart;jsessionid=(hidden)");
});

test("advice finds each fault, and withdraws once it is mended", async () => {
  const { call, origin, get, publish, purge, titles } = await start();
  const many = Array.from({ length: 130 }, (_, index) => `t${index}`);
  origin.reply("/cookie", page("a", [], { "set-cookie": "a=b" }));
  origin.reply("/foreign", page("a", [], { "surrogate-key": "a b" }));
  origin.reply("/many", page("a", many));
  origin.reply("/varied", page("a", [], { vary: "user-agent" }));
  origin.reply("/shared", page("a"));
  const visit = async (round) => {
    await Promise.all([get("/foreign"), get("/many")]);
    await times(10, () => get("/cookie"));
    await times(10, (index) => get("/varied", { "user-agent": `browser ${index}` }));
    await times(10, (index) => get(`/shared?r=${round}${index}`));
    await times(3, (index) => get(`/shared?utm_source=${round}${index}&fbclid=${index}`));
  };
  await visit("a");
  expect(await titles()).toEqual([
    "The origin sends Surrogate-Key, which this project does not read",
    "Tags over the limit are being ignored",
    "Set-Cookie keeps /cookie out of the cache",
    "The query splits the cache by r",
    "The query splits the cache by fbclid and utm_source",
    "Vary: user-agent splits the cache",
  ]);
  const [, dropped, cookie] = (await call(readAdvice)).advice;
  expect(dropped.evidence).toContain("/many lost up to 2");
  expect((await call(traceRequest, cookie.examples[0])).request.reason).toBe("set-cookie");

  for (const path of ["/cookie", "/foreign", "/many", "/varied"])
    origin.reply(path, page("a", ["t"], { "surrogate-key": "t" }));
  const deletions = ["r", "utm_source", "fbclid"].map((name) =>
    transform("request.query", "delete", name),
  );
  await publish("Share", { src: "/shared", transforms: deletions });
  await purge("delete", ["*"]);
  await visit("b");
  expect(await titles()).toEqual([]);
});

test("advice warns of a Next.js app that runs without the preload, until it has it", async () => {
  const { origin, get, purge, titles } = await start();
  async function visitWith(marks) {
    await purge("delete", ["*"]);
    for (const [path, mark] of Object.entries(marks)) {
      origin.reply(path, page("a", [], { "x-nextjs-cache": "HIT", ...mark }));
      await get(path);
    }
    return titles();
  }
  expect(await visitWith({ "/": {}, "/members": {} })).toEqual([
    "Cached Next.js pages would skip any middleware",
  ]);
  const mark = (value) => ({ "x-selvedge-middleware": value });
  expect(await visitWith({ "/": mark("0"), "/members": mark("1") })).toEqual([]);
});

test("advice is silent on a site that only looks split", async () => {
  const { origin, get, titles } = await start();
  origin.reply("/list", ({ url }) => page("x".repeat(Number(url.split("=")[1]))));
  origin.reply("/app", page("a", [], { vary: "rsc, next-router-state-tree" }));
  origin.reply("/sign-in", page("a", [], { "set-cookie": "a=b" }));
  await times(12, (index) => get(`/list?page=${index}`));
  await times(12, (index) => get(`/app?_rsc=${index}`));
  await times(12, (index) => get(`/app?signature=${index}`));
  await times(12, (index) => get("/app", { "next-router-state-tree": `${index}` }));
  await times(12, (index) => get("/app", { accept: `text/${index}` }));
  await times(9, () => get("/sign-in"));
  expect(await titles()).toEqual([]);
});

test("advice gives a busy page that is not stored its cure, and is all clear only once it is mended", async () => {
  const { call, origin, get, purge } = await start();
  const faults = { "/own": { "cdn-cache-control": "private" }, "/varied": { vary: "Cookie" } };
  for (const [path, headers] of Object.entries(faults)) origin.reply(path, page("a", [], headers));
  await get("/own");
  expect(await call(readAdvice)).toMatchObject({ verdict: "too-few", advice: [], misses: [] });

  await times(11, () => Promise.all([get("/own"), get("/varied")]));
  await times(10, (index) => get(`/quiet/${index}`));
  expect((await call(readAdvice)).advice).toMatchObject([
    {
      title: "Being marked private keeps /own out of the cache",
      fix: expect.stringContaining("`CDN-Cache-Control: s-maxage=60`"),
    },
    {
      title: "Vary: Cookie keeps /varied out of the cache",
      fix: expect.stringContaining("take `Cookie` out of `Vary`"),
    },
    { title: expect.stringMatching(/^Having no lifetime keeps \/quiet.* and 7 more out/) },
  ]);

  await purge("delete", ["*"]);
  for (const path of Object.keys(faults)) {
    origin.reply(path, page("a"));
    await get(path);
    await times(40, () => get(path));
  }
  expect(await call(readAdvice)).toMatchObject({ verdict: "clear", advice: [], misses: [] });

  await times(20, () => get("/own", { authorization: "Bearer a" }));
  expect(await call(readAdvice)).toMatchObject({
    verdict: "findings",
    misses: [{ reason: "authorization", requests: 20, cure: { place: "rules" } }, { requests: 10 }],
  });
});

test("an origin that is failing behind old copies denies the all-clear", async () => {
  const { call, origin, get, purge } = await start();
  origin.reply("/a", page("a", ["t"], { "cache-control": "s-maxage=60, stale-if-error=60" }));
  await get("/a");
  await purge("invalidate", ["t"]);
  origin.reply("/a", { status: 500 });
  await times(50, () => get("/a", { pragma: "no-cache" }));
  expect((await call(readAdvice)).misses).toMatchObject([
    { reason: "stale-if-error", requests: 50 },
  ]);
});

test("advice finds times, random numbers and sessions in the query, whatever the page's size", async () => {
  const { origin, get, publish, titles } = await start();
  let size = 0;
  origin.reply("/a", () => page("x".repeat(++size)));
  const now = Date.now();
  async function visit(round) {
    for (let index = 4 * round; index < 4 * round + 4; index++) {
      await get(`/a?t=${1_700_000_000 + index}&sessionid=s${index}`);
      await get(`/a?page=2&_=${index}&loaded=${now + index}`);
    }
  }
  await visit(0);
  await times(3, (index) => get(`/a?${now + index}`));
  const bare = "The query splits the cache by a timestamp or random number";
  expect(await titles()).toEqual([
    "The query splits the cache by _, loaded and t",
    "The query splits the cache by sessionid",
    bare,
  ]);

  const names = ["t", "sessionid", "_", "loaded"];
  const transforms = names.map((name) => transform("request.query", "delete", name));
  await publish("Share", { src: "/a", transforms });
  await visit(1);
  expect(await titles()).toEqual([bare]);
});

test("ids and versions that look like times are not blamed, though misses still deny the all-clear", async () => {
  const { call, origin, get } = await start();
  origin.reply("/a", ({ url }) => page("x".repeat(Number(url.slice(-2)))));
  await times(50, (index) => get(`/a?order=${1_500_000_010 + index}`));
  for (let time = 0; time < 9; time++) await get(`/a?v=${1_700_000_010 + (time % 3)}`);
  expect(await call(readAdvice)).toMatchObject({
    verdict: "findings",
    advice: [],
    misses: [{ reason: "cold", requests: 50 }],
  });
});

test("each answer that gives a reason gives its cure, for the project's profile", async () => {
  const { call, origin } = await start();
  origin.reply("/a", { ...page("a"), status: 412 });
  const cures = async () =>
    [
      (await call(sendRequest, { path: "/a" })).regions[0].explanation,
      (await call(inspectUrl, { url: "/a" })).explanation,
      (await call(listRequests)).explanations.status,
      (await call(readTraffic)).explanations.status,
      (await call(readFirstSteps)).explanation,
    ].map(({ cure }) => cure.text);
  expect(await cures()).toEqual(
    Array(5).fill(expect.stringContaining("choose the standard profile")),
  );
  await call(updateProject, { cacheProfile: "standard" });
  expect(await cures()).toEqual(Array(5).fill(expect.stringContaining("fits one request alone")));
});

test("a staged version's request is logged as preview, and purged in production", async () => {
  const { call, edgePort } = await start();
  const { version } = await call(addRule, {
    route: { name: "x", route: { src: "/x", status: 410 } },
  });
  expect(await call(inspectUrl, { url: `http://${version.alias}:${edgePort}/a` })).toMatchObject({
    request: { environment: "preview" },
    cacheEnvironment: "production",
  });
});

test("advice names a purge that matched nothing, and not one whose copy has left the log", async () => {
  const { call, db, project, origin, get, purge, titles } = await start();
  origin.reply("/old", page("a", ["old"]));
  origin.reply("/a", page("a", ["product-1"]));
  await get("/old");
  await call(listRequests);
  await db.requestBatch.deleteMany({ where: { projectId: project.id } });
  await get("/a");
  for (const tags of [["old"], ["product-1", "x"], ["product-2"], ["Products-1"], ["Products-1"]])
    await purge("delete", tags);
  await purge("delete", ["draft"], "preview");

  expect(await titles()).toEqual([
    "A purge of Products-1 matched nothing",
    "A purge of product-2 matched nothing",
  ]);
  const [slip, other] = (await call(readAdvice)).advice;
  expect(slip.fix).toContain("Did you mean product-1?");
  expect(other.fix).not.toContain("Did you mean");
});

const NONE = {
  deployed: false,
  requested: false,
  hit: false,
  purged: false,
  obstacle: null,
  explanation: null,
};

test("each first step is ticked by the project's own records and traffic", async () => {
  const { call, project, origin, get, purge } = await start();
  const read = ({ id } = project) => call(readFirstSteps, { project: id });
  expect(await read()).toEqual({ ...NONE, deployed: true });

  origin.reply('/"HIT":1', { status: 200, body: "no lifetime" });
  await get('/"HIT":1');
  expect(await read()).toMatchObject({ requested: true, hit: false, obstacle: "no-lifetime" });

  origin.reply("/", page("home", ["home"]));
  await get("/");
  expect(await read()).toMatchObject({ hit: false });
  await get("/");
  expect(await read()).toMatchObject({ hit: true, purged: false, obstacle: null });
  await purge("delete", ["home"]);
  expect(await read()).toMatchObject({ purged: true });

  const other = await call(createProject, { name: `${project.name}-2` });
  expect(await read(other)).toEqual(NONE);
});
