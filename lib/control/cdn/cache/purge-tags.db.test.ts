import { createHash } from "node:crypto";
import { expect, test } from "vitest";
import { edgeTags } from "@/lib/adapters/next/edge-tags";
import { tagHeaders } from "@/lib/adapters/runtime/request-scope";
import { appCredential } from "@/lib/net/credentials";
import { encodeHeader } from "@/lib/protocol/http/headers";
import { startControlPlane } from "@/test/support/control-plane";
import { page } from "@/test/support/origin";
import { cacheClient } from "@/test/support/runtime-cache";
import { readDataPurges } from "../apps/answer-call";
import { purgeCache } from "./purge-cache";

const LONG = "布".repeat(100);
const HASH = `sha256:${createHash("sha256").update(LONG).digest("hex")}`;

async function start() {
  const plane = await startControlPlane();
  const { ctx, project, origin, get } = plane;
  return {
    ...plane,
    purge: (tags) =>
      purgeCache(ctx, { project: project.id, selector: "tags", mode: "delete", tags }),
    /** Caches a page with these headers as "old", and then changes it at the origin. */
    async cacheOld(path, headers) {
      origin.reply(path, page("old", [], headers));
      await get(path);
      origin.reply(path, page("new", [], headers));
      expect((await get(path)).body).toBe("old");
    },
  };
}

test("commas separate the tags in an array's items, which count towards the limit", async () => {
  const { purge, cacheOld, get } = await start();
  await cacheOld("/", tagHeaders(["b"]));
  expect((await purge(["a, b,", "c", "a"])).value.values).toEqual(["a", "b", "c"]);
  expect((await get("/")).body).toBe("new");
  const many = Array.from({ length: 17 }, (_, index) => `t${index}`).join();
  await expect(purge([many])).rejects.toThrow("at most 16 tags");
  await expect(purge(["a", " , "])).rejects.toThrow("cannot be empty");
});

test.each(["布", "🧵"])(
  "a tag may have 256 of %s in a response, an entry and a purge",
  async (one) => {
    const { ctx, project, edgePort, purge, cacheOld, get } = await start();
    const scope = { projectId: project.id, environment: "production" };
    const cache = cacheClient(edgePort, appCredential(ctx.settings.sealingKey, scope, 0));
    const tag = one.repeat(256);
    await cacheOld("/raw", { "vercel-cache-tag": encodeHeader(tag) });
    await cacheOld("/encoded", tagHeaders([tag]));
    const store = (tags) =>
      cache.call("POST", "key", { "x-vercel-cache-tags": encodeHeader(tags) }, Buffer.from("1"));
    expect((await store(tag)).status).toBe(200);
    await purge([tag]);
    const found = [(await get("/raw")).body, (await get("/encoded")).body, await cache.get("key")];
    expect(found).toEqual(["new", "new", 404]);

    await store(tag);
    expect((await cache.expire(encodeURIComponent(tag))).status).toBe(200);
    expect(await cache.get("key")).toBe(404);
    await purge([..."0123456789abcdef"].map((last) => one.repeat(255) + last).join());
    await expect(purge([`${tag}x`])).rejects.toThrow("at most 256 characters");
    expect((await store(`${tag}x`)).body).toContain("at most 256 characters");
  },
);

test.each([
  ["by its hash alone", [HASH]],
  ["by name", [LONG]],
  ["by the adapter", edgeTags([encodeURIComponent(LONG)])],
])(
  "a page tagged %s is reached by a revalidation of a long tag, and by a purge",
  async (_, tags) => {
    const { purge, cacheOld, get } = await start();
    for (const [path, named] of [
      ["/revalidated", edgeTags([encodeURIComponent(LONG)])],
      ["/purged", [LONG]],
    ]) {
      await cacheOld(path, tagHeaders(tags));
      await purge(named);
      expect((await get(path)).body, path).toBe("new");
    }
  },
);

test("an app that knows a long tag by its hash alone shares purges with one that knows its name", async () => {
  const { db, project, purge, cacheOld, get } = await start();
  await cacheOld("/", tagHeaders(edgeTags([encodeURIComponent(LONG)])));
  await purge([HASH]);
  expect((await get("/")).body).toBe("new");
  await purge([LONG]);
  const { purges } = await readDataPurges(db, { projectId: project.id, environment: "production" });
  expect(purges.at(-1).tags).toEqual([LONG, HASH]);
});
