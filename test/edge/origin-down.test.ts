import { describe, expect, test } from "vitest";
import { page } from "../support/origin";
import { PROJECT, startSite } from "../support/site";

const DAY = 86_400;

/** A site with a copy of `/` that has just expired, and an origin that now answers 503. */
async function startExpired(cacheProfile, control, cacheSettings = undefined, reply = {}) {
  const site = await startSite({ cacheProfile, cacheSettings });
  const headers = { "cache-control": control, "vercel-cache-tag": "t", etag: '"a"' };
  site.origin.reply("/", { body: "old", headers, ...reply });
  expect((await site.get("/")).cacheStatus).toContain("stored");
  site.advance(10);
  site.origin.reply("/", { status: 503, body: "down" });
  return { ...site, see: async () => (await site.get("/")).body };
}

describe.each(["vercel", "standard"])("in the %s profile", (profile) => {
  const start = (control = "max-age=10") =>
    startExpired(profile, control, { staleIfErrorSeconds: 100 });

  test("an expired copy stands in for the project's time, and no longer", async () => {
    const site = await start();
    const covered = { status: 200, cache: "STALE", detail: "stale-if-error", body: "old" };
    expect(await site.get("/")).toMatchObject(covered);
    await site.origin.stop();
    site.advance(99);
    expect(await site.get("/")).toMatchObject(covered);
    site.advance(1);
    expect((await site.get("/")).status).toBe(502);
  });

  test("it is not served once the origin answers", async () => {
    const site = await start();
    expect(await site.see()).toBe("old");
    site.origin.reply("/", { status: 404, body: "gone" });
    expect(await site.see()).toBe("gone");
    site.origin.reply("/", { status: 503, body: "down" });
    expect(await site.see()).toBe("down");
  });

  test.each(["must-revalidate", "proxy-revalidate", "stale-if-error=0"])(
    "%s forbids it",
    async (directive) => {
      expect(await (await start(`max-age=10, ${directive}`)).see()).toBe("down");
    },
  );

  test("the response's own window outranks a longer one of the project's", async () => {
    const site = await start("max-age=10, stale-if-error=5");
    expect(await site.see()).toBe("old");
    site.advance(5);
    expect(await site.see()).toBe("down");
  });

  test("an invalidated copy stands in, and a deleted one only until its deadline", async () => {
    const site = await start();
    site.invalidate("t");
    site.deleteIn(5, "t");
    expect(await site.see()).toBe("old");
    site.advance(5);
    expect(await site.see()).toBe("down");
  });

  test("a change of the time holds for copies that are already stored", async () => {
    const site = await startExpired(profile, "max-age=10", { staleIfErrorSeconds: 0 });
    expect(await site.see()).toBe("down");
    const project = { ...site.snapshot.projects[0], cacheSettings: { staleIfErrorSeconds: 1 } };
    site.change({ kind: "project", project });
    expect(await site.see()).toBe("old");
  });
});

test.each([
  ["vercel", "s-maxage=10", "old"],
  ["standard", "s-maxage=10", "down"],
  ["standard", "max-age=10, no-cache", "down"],
  ["standard", "max-age=0", "down"],
])("in the %s profile, a copy with %s gives %s", async (profile, control, expected) => {
  const site = await startExpired(profile, control, { staleIfErrorSeconds: 100 });
  expect(await site.see()).toBe(expected);
});

test("unless the project sets it, the time is a day in the standard profile and none in Vercel's", async () => {
  expect(await (await startExpired("vercel", "max-age=10")).see()).toBe("down");
  const site = await startExpired("standard", "max-age=10");
  site.advance(DAY - 1);
  expect(await site.see()).toBe("old");
  site.advance(1);
  expect(await site.see()).toBe("down");
});

test("an old error does not stand in for a new one", async () => {
  const site = await startExpired("standard", "max-age=10", undefined, { status: 500 });
  expect(await site.see()).toBe("down");
});

/** `/` and `/other` have expired copies in iad1, and the origin has new bodies. */
async function startAged({ shieldRegion = undefined, staleWaitMs = 1 } = {}) {
  const cacheSettings = { staleIfErrorSeconds: 1000 };
  const site = await startSite({ staleWaitMs });
  site.change({ kind: "project", project: { ...PROJECT, cacheSettings, shieldRegion } });
  for (const path of ["/", "/other"]) {
    site.origin.reply(path, page("old", ["t"]));
    await site.get(path);
    site.origin.reply(path, page("new", ["t"]));
  }
  site.advance(60);
  const waitAtMost = (ms) => Object.assign(site.options, { staleWaitMs: ms });
  return { ...site, waitAtMost };
}

const STOOD_IN = { status: 200, cache: "STALE", detail: "stale-if-error", body: "old" };
const FOR_EVER = 600_000;
const FAR = { "x-selvedge-region": "fra1" };

describe("when the origin hangs", () => {
  test("one visitor waits briefly, the next not at all, and one fetch goes on for each page", async () => {
    const site = await startAged();
    const held = ["/", "/other"].map((path) => site.origin.hold(path));
    expect(await site.get("/")).toMatchObject(STOOD_IN);
    site.waitAtMost(FOR_EVER);
    for (const path of ["/", "/other", "/other"])
      expect(await site.get(path)).toMatchObject(STOOD_IN);
    for (const { release } of held) release();
    for (const path of ["/", "/other"]) {
      expect((await site.nextHit(path)).body).toBe("new");
      expect(site.origin.count(path)).toBe(2);
    }
    site.advance(60);
    expect((await site.get("/")).cache).toBe("MISS");
  });

  test("for one page alone, the others are fetched as usual", async () => {
    const site = await startAged();
    site.origin.hold("/");
    await site.get("/");
    await site.get("/missing");
    site.waitAtMost(FOR_EVER);
    expect(await site.get("/other")).toMatchObject({ cache: "MISS", body: "new" });
    expect(await site.get("/")).toMatchObject(STOOD_IN);
  });

  test.each([
    ["whose copy was deleted", {}, (site) => site.delete("t")],
    ["who asks for a new copy", { pragma: "no-cache" }, () => {}],
  ])("a visitor %s waits for it", async (_who, headers, prepare) => {
    const site = await startAged();
    site.origin.hold("/other");
    await site.get("/other");
    prepare(site);
    const held = site.origin.hold("/");
    const response = site.get("/", headers);
    await held.requested;
    held.release();
    expect((await response).body).toBe("new");
  });

  test("a copy that is deleted during the brief wait does not end it", async () => {
    const site = await startAged({ staleWaitMs: 200 });
    const held = site.origin.hold("/");
    site.origin.reply("/other", page("kept"));
    site.invalidate("t");
    await site.get("/other", { pragma: "no-cache" });
    site.advance(60);
    site.origin.hold("/other");
    site.origin.server.once("request", () => site.delete("t"));
    const response = site.get("/");
    await held.requested;
    // This wait began later, so it ends later.
    expect((await site.get("/other")).body).toBe("kept");
    held.release();
    expect((await response).body).toBe("new");
  });

  test("the shield's expired copy serves another region, while its fetch goes on", async () => {
    const site = await startAged({ shieldRegion: "iad1" });
    const held = site.origin.hold("/");
    expect(await site.get("/", FAR)).toMatchObject({ ...STOOD_IN, headers: { age: "60" } });
    held.release();
    expect((await site.nextHit("/", FAR)).body).toBe("new");
    expect(site.origin.count("/")).toBe(2);
  });
});

test.each([
  ["a HEAD", { method: "HEAD" }],
  ["another region, from the shield", { headers: FAR }],
])("an expired copy stands in for %s, until it is deleted", async (_what, request) => {
  const site = await startAged({ shieldRegion: "iad1", staleWaitMs: FOR_EVER });
  const covered = { ...STOOD_IN, body: request.method ? "" : "old" };
  site.origin.reply("/", { status: 503 });
  expect(await site.send("/", request)).toMatchObject(covered);
  await site.origin.stop();
  expect(await site.send("/", request)).toMatchObject(covered);
  site.delete("t");
  expect((await site.send("/", request)).status).toBe(502);
});
