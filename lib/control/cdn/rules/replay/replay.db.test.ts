import fc from "fast-check";
import { expect, test } from "vitest";
import { startControlPlane } from "@/test/support/control-plane";
import { publishRules, stageRules } from "@/test/support/publish-rules";
import { arbitraryRequest, arbitraryRules, transform } from "@/test/support/rules";
import { saveRedirect } from "../../redirects/edit-redirects";
import { getRedirectsStaging } from "../../redirects/list-redirects";
import { updateRedirectsVersion } from "../../redirects/publish-redirects";
import { readRuleMatches } from "../../traffic/read-traffic";
import { addVariables } from "../../variables/write-variables";
import { changeVersion } from "../publish-rules";
import { getRules } from "../read-rules";
import { replayRequests } from "./replay-requests";

async function start(options = {}) {
  const plane = await startControlPlane(options);
  const call = (operation, input = {}) =>
    operation(plane.ctx, { project: plane.project.id, ...input });
  plane.origin.server.removeAllListeners("request");
  plane.origin.server.on("request", ({ url, headers }, response) =>
    response.end(`${url} ${headers["x-plan"]}`),
  );
  return {
    ...plane,
    call,
    replay: (input = {}) => call(replayRequests, input),
    publish: async () =>
      call(changeVersion, { id: (await call(getRules)).version.id, action: "promote" }),
    /** All that a visitor and the origin see of a request. */
    async see(target, headers = {}) {
      const { status, headers: got, body } = await plane.get(target, headers);
      return [status, got.location, got["x-rule"], body].join(" ");
    },
  };
}

const brief = ({ groups }) => groups.map(({ name, changed }) => `${name} ${changed}`);

test("the prediction equals what the edge does after Publish", async () => {
  const plane = await start();
  const { call, replay, publish, see, get } = plane;
  await publishRules(plane, [
    { src: "/gone", status: 410 },
    { src: "/same", dest: "/elsewhere" },
  ]);
  const requests = [
    ...["/blog/a", "/blog/a", "/blog/b?x=1", "/gone", "/same", "/old", "/", "/styled"].map(
      (path) => [path],
    ),
    ["/shop", { "x-selvedge-region": "fra1" }],
    ["/shop"],
  ];
  const seeAll = () => Promise.all(requests.map((request) => see(...request)));
  const before = await seeAll();
  expect(await replay()).toMatchObject({ hasStaged: false, total: 10, changed: 0 });

  const { version } = await stageRules(plane, [
    { src: "/gone", status: 410, enabled: false },
    { src: "/same", dest: "/elsewhere" },
    { src: "/blog/:slug", dest: "/news/:slug", status: 308 },
    {
      src: "/shop",
      has: [{ type: "header", key: "x-vercel-ip-country", value: "DE" }],
      dest: "/de",
    },
    { src: "/styled", headers: { "x-rule": "1" } },
  ]);
  await call(saveRedirect, { redirect: { source: "/old", destination: "/new" } });
  await get("/blog/tried", { host: version.alias });

  const predicted = await replay();
  expect(predicted).toMatchObject({ total: 10, changed: 7, uncertain: 0 });
  expect(brief(predicted).sort()).toEqual(["/old 1", "r0 1", "r2 3", "r3 1", "r4 1"]);
  expect(predicted.groups[0].examples.map(({ after }) => after).sort()).toEqual([
    "Redirects with 308 to /news/a",
    "Redirects with 308 to /news/b?x=1",
  ]);
  expect(predicted.groups.find(({ name }) => name === "r4").examples).toMatchObject([
    { before: "Fetches /styled", after: "Fetches /styled; sets the response header x-rule: 1" },
  ]);
  expect(brief(await replay({ staged: "redirects" }))).toEqual(["/old 1"]);
  expect((await replay({ staged: "rules" })).changed).toBe(6);

  await publish();
  const id = (await call(getRedirectsStaging)).version.id;
  await call(updateRedirectsVersion, { action: "promote", id });
  const after = await seeAll();
  const changed = requests.filter((_, index) => before[index] !== after[index]);
  const examples = predicted.groups.flatMap((group) => group.examples);
  expect(changed).toHaveLength(predicted.changed);
  expect(new Set(changed.map(([path]) => path))).toEqual(
    new Set(examples.map(({ url }) => url.replace(/^http:\/\/[^/]+/, ""))),
  );

  const { rules } = await call(readRuleMatches);
  const counts = (await call(getRules)).routes.map((rule) => rules[rule.id]?.matches);
  expect(counts).toEqual([1, 2, 3, 1, 1]);
  expect(Object.values(rules)[0].lastAtMs).toBeGreaterThanOrEqual(predicted.sinceMs);
});

test("for any rules, as many requests change as were said to, give or take the uncertain", async () => {
  const plane = await start({ edge: { logRate: 10_000 } });
  const { replay, publish, see } = plane;
  const requests = fc.sample(arbitraryRequest, { seed: 7, numRuns: 12 });
  const batches = [requests.map(({ target }) => ({ target, headers: {} })), requests];
  const seeAll = (batch) => Promise.all(batch.map(({ target, headers }) => see(target, headers)));
  const counts = new Set();
  let routes = [];
  for (const rules of fc.sample(arbitraryRules, { seed: 7, numRuns: 10 })) {
    const added = rules.map(({ route, srcSyntax, enabled }) => ({ ...route, srcSyntax, enabled }));
    routes = [...routes.slice(0, 2), ...added.slice(0, 3)].slice(-4);
    await stageRules(plane, routes);
    const runs = [];
    for (const batch of batches)
      runs.push({ batch, before: await seeAll(batch), ...(await replay({ limit: batch.length })) });
    if (runs[0].hasStaged) await publish();
    expect(runs[0].uncertain).toBe(0);
    for (const { batch, before, changed, uncertain, groups } of runs) {
      const actual = (await seeAll(batch)).filter((after, index) => after !== before[index]).length;
      expect(actual, JSON.stringify({ routes, groups })).toBeGreaterThanOrEqual(changed);
      expect(actual, JSON.stringify({ routes, groups })).toBeLessThanOrEqual(changed + uncertain);
      counts.add(actual);
    }
  }
  expect(counts.size).toBeGreaterThan(3);
});

test("it says when a rule tests what was not recorded, and shows no variable", async () => {
  const plane = await start();
  const { call, replay, get } = plane;
  const variables = [{ key: "KEY", value: "s3cret", target: ["production"] }];
  await call(addVariables, { variables });
  const has = (type, key, value = undefined) => ({ has: [{ type, key, value }] });
  const live = [
    { src: "/first", ...has("header", "x-plan", "pro"), status: 402 },
    { src: "/untouched", ...has("header", "x-plan", "pro"), status: 402 },
  ];
  await publishRules(plane, live);
  for (const path of ["/value", "/presence", "/first", "/untouched", "/query?token=s3cret", "/key"])
    await get(path, { cookie: "beta=s3cret", "x-plan": "pro" });
  await get("/value");
  await stageRules(plane, [
    ...live,
    { src: "/value", ...has("cookie", "beta", "1"), status: 410 },
    { src: "/presence", ...has("cookie", "beta"), status: 410 },
    { src: "/query", ...has("query", "token", "a.*"), status: 410 },
    { src: "/first", status: 410 },
    {
      src: "/key",
      transforms: [{ ...transform("request.headers", "set", "k", "$KEY"), env: ["KEY"] }],
    },
  ]);

  const result = await replay();
  expect(result).toMatchObject({ total: 7, changed: 2, uncertain: 3 });
  expect(brief(result).sort()).toEqual(["r3 1", "r6 1"]);
  expect(
    result.unrecorded.map(({ name, tests, requests }) => `${name}: ${tests}, ${requests}`).sort(),
  ).toEqual([
    "r0: the value of the header x-plan, 1",
    "r2: the value of the cookie beta, 1",
    "r4: the value of the query parameter token, 1",
  ]);
  expect(JSON.stringify(result)).not.toContain("s3cret");
});
