/** What the edge does with the preload's mark. `test/system/middleware.test.ts` has real Next.js apps set it. */
import { expect, test } from "vitest";
import { page } from "@/test/support/origin";
import { rulesOf } from "@/test/support/rules";
import { PROJECT, startSite } from "@/test/support/site";

const MARK = { "x-selvedge-middleware": "1" };
const SHARE = { "x-selvedge-share": "1" };

const setRules = (site, ...routes) =>
  site.change({ kind: "rules", rules: { projectId: PROJECT.id, live: rulesOf(routes) } });

async function secondVisit(site, headers = {}) {
  await site.get("/", headers);
  const response = await site.get("/", headers);
  expect(Object.keys(response.headers).join()).not.toContain("x-selvedge-");
  return response.detail ?? response.cache;
}

test.each(
  ["vercel", "standard"].flatMap((profile) => [
    [profile, MARK, "middleware"],
    [profile, { "x-selvedge-middleware": ["0", "1"] }, "middleware"],
    [profile, { "x-middleware-rewrite": "/b" }, "middleware"],
    [profile, { ...MARK, "vercel-cdn-cache-control": "max-age=60" }, "middleware"],
    [profile, { ...MARK, "x-selvedge-share": "0" }, "middleware"],
    [profile, { ...MARK, ...SHARE, "cache-control": "private" }, "private"],
    [profile, { ...MARK, ...SHARE }, "HIT"],
    [profile, { "x-selvedge-middleware": "0" }, "HIT"],
  ]),
)("in the %s profile, a page with %o gives %s", async (cacheProfile, headers, outcome) => {
  const site = await startSite({ cacheProfile });
  site.origin.reply("/", page("page", [], headers));
  expect(await secondVisit(site)).toBe(outcome);
});

test("a rule can share a marked page, for as long as it is live, and a lifetime alone cannot", async () => {
  const site = await startSite();
  site.origin.reply("/", page("page", [], MARK));
  setRules(site, { src: "/", headers: { "cdn-cache-control": "max-age=60" } });
  expect(await secondVisit(site)).toBe("middleware");
  setRules(site, { src: "/", headers: SHARE });
  expect(await secondVisit(site)).toBe("HIT");
  setRules(site);
  expect((await site.get("/")).detail).toBe("middleware");
  setRules(site, { src: "/", headers: SHARE, status: 410 });
  expect(await secondVisit(site)).toBe("rule-status");
});

test("a visitor cannot share a page through an app that echoes the request's headers", async () => {
  const site = await startSite();
  site.origin.reply("/", ({ headers }) => page("page", [], { ...headers, ...MARK }));
  expect(await secondVisit(site, SHARE)).toBe("middleware");
});

test("a 304 does not inherit the old copy's leave to be shared", async () => {
  const site = await startSite();
  site.origin.reply("/", page("page", [], { ...MARK, ...SHARE, etag: '"1"' }));
  await site.get("/");
  site.advance(60);
  site.origin.reply("/", { status: 304, headers: { ...MARK, "x-member": "first" } });
  expect(await site.get("/")).toMatchObject({ body: "page", detail: "middleware" });
  site.origin.reply("/", { status: 401 });
  expect((await site.get("/")).status).toBe(401);
});
