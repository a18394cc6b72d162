import { expect, test } from "vitest";
import { EXACT_KEY, recommendedKey } from "@/lib/protocol/cache/key-settings";
import { CLIENTS } from "@/test/support/clients";
import { startControlPlane } from "@/test/support/control-plane";
import { page } from "@/test/support/origin";
import { purgeCache } from "../../cache/purge-cache";
import { createProject, updateProject } from "../../projects/write-projects";
import { readAdvice } from "./read-advice";
import { replayCacheKey } from "./replay-key";

async function start() {
  const plane = await startControlPlane();
  async function call(operation, input = {}) {
    const result = await operation(plane.ctx, { project: plane.project.id, ...input });
    return result.value ?? result;
  }
  return { ...plane, call };
}

test("a replay gives the hits that the same requests then get under the setting", async () => {
  const { call, origin, get } = await start();
  origin.reply("/a", page("a", ["a"]));
  origin.reply("/varied", page("varied", [], { vary: "accept, x-plan" }));
  origin.reply("/moved", { ...page("", [], { location: "/a" }), status: 308 });
  origin.reply("/own", { body: "own" });
  async function visit() {
    const results = [];
    const ask = async (...request) => results.push((await get(...request)).cache);
    for (const path of ["/a", "/varied"])
      for (const client of Object.values(CLIENTS)) await ask(path, client);
    for (const id of [1, 2, 2]) {
      for (const path of ["/a", "/moved", "/own"]) await ask(`${path}?utm_id=${id}`);
      await ask("/varied", { "x-plan": `${id}` });
    }
    await ask("/a?x=1&y=2");
    await ask("/a?y=2&x=1");
    await ask("/a?utm_id=3", { "x-selvedge-region": "fra1" });
    await call(purgeCache, { mode: "delete", selector: "tags", tags: ["a"] });
    for (const id of [1, 2]) await ask(`/a?utm_id=${id}`);
    return results.filter((result) => result === "HIT").length;
  }
  const cacheKey = { ignoreQuery: ["utm_*"], sortQuery: true, shareAcrossClients: true };
  expect(await call(replayCacheKey, { cacheKey })).toMatchObject({ requests: 0 });
  const before = await visit();
  const replay = await call(replayCacheKey, { cacheKey });
  await call(updateProject, { cacheKey });
  const after = await visit();
  expect([before, after]).toEqual([3, 14]);
  expect(replay).toEqual({
    cacheKey: { ...cacheKey, onlyQuery: [] },
    requests: 29,
    hits: { current: before, proposed: after },
    differing: [],
  });
});

test("a replay counts the hits that a stricter key would lose, and warns of a parameter that matters", async () => {
  const { call, origin, get } = await start();
  origin.reply("/a", ({ url }) => page(url));
  await call(updateProject, { cacheKey: { ignoreQuery: ["ref"] } });
  for (const query of ["ref=1", "ref=2", "ref=2", "page=9", "page=10"]) await get(`/a?${query}`);
  expect(await call(replayCacheKey, { cacheKey: { ignoreQuery: [] } })).toMatchObject({
    hits: { current: 2, proposed: 1 },
    differing: [],
  });
  const careless = await call(replayCacheKey, { cacheKey: { ignoreQuery: ["*"] } });
  expect(careless.differing).toEqual(["/a"]);
});

test("advice offers each setting with its replay, and withdraws as soon as it is saved", async () => {
  const { call, origin, get } = await start();
  origin.reply("/a", page("a"));
  await call(updateProject, { cacheKey: { ignoreQuery: ["ref"] } });
  for (const client of Object.values(CLIENTS)) await get("/a", client);
  for (const id of [1, 2, 3]) await get(`/a?utm_source=${id}&gclid=${id}`);
  for (const id of [1, 2, 3]) await get(`/a?sessionid=${id}`);
  for (let id = 0; id < 10; id++) await get(`/a?*=${id}`);
  const offers = async () => (await call(readAdvice)).advice.map(({ setting }) => setting);
  const [wildcard, session, query, clients] = await offers();
  expect([wildcard, session]).toEqual([undefined, undefined]);
  expect(query.cacheKey.ignoreQuery).toEqual(["ref", "gclid", "utm_*"]);
  expect(query.hits).toEqual({ current: 0, proposed: 2 });
  expect(clients).toMatchObject({ cacheKey: { shareAcrossClients: true }, hits: { proposed: 5 } });

  await call(updateProject, { cacheKey: query.cacheKey });
  await call(updateProject, { cacheKey: { shareAcrossClients: true } });
  expect(await offers()).toEqual([undefined, undefined]);
});

test("only on a public install does a new project start with the recommended key", async () => {
  const { ctx } = await start();
  const exposed = { ...ctx, settings: { ...ctx.settings, dialPolicy: { privateRanges: [] } } };
  const keyOf = async (on, input) => (await createProject(on, input)).value.cacheKey;
  expect(await keyOf(ctx, { name: "local" })).toEqual(EXACT_KEY);
  expect(await keyOf(exposed, { name: "real" })).toEqual(recommendedKey());
  expect(await keyOf(exposed, { name: "own", cacheKey: { ignoreQuery: [] } })).toEqual({
    ...EXACT_KEY,
    shareAcrossClients: true,
  });
});
