import { describe, expect, test } from "vitest";
import { startSite } from "../support/site";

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
