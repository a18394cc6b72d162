import { expect, test } from "vitest";
import { page } from "../support/origin";
import { PROJECT, startSite } from "../support/site";

const purge = (sequence, tag) => ({
  sequence,
  change: {
    kind: "purge",
    purge: {
      projectId: PROJECT.id,
      environment: null,
      layers: ["cdn"],
      selector: "tags",
      values: [tag],
      deleteAtMs: 0,
    },
  },
});

async function warm() {
  const site = await startSite();
  site.origin.reply("/", page("v1", ["t"]));
  await site.get("/");
  site.origin.reply("/", page("v2", ["t"]));
  return site;
}

test("an edge that finds a gap asks for a replay, and holds requests until it has caught up", async () => {
  const site = await warm();
  site.edge.receive({ type: "changes", changes: [purge(2, "other")] });
  expect(site.sent.slice(-2)).toEqual([
    { type: "ack", sequence: 0 },
    { type: "replay", after: { epoch: "first", sequence: 0 } },
  ]);
  const rush = await site.rush(1, () => site.get("/"));
  site.edge.receive({ type: "changes", changes: [purge(1, "t"), purge(2, "other")] });
  expect(await rush.responses).toMatchObject([{ body: "v2" }]);
  expect(site.sent.at(-1)).toEqual({ type: "ack", sequence: 2 });
});

test("an edge that stays behind keeps serving, and does not say HIT", async () => {
  const site = await warm();
  site.edge.receive({ type: "head", head: { epoch: "first", sequence: 1 } });
  expect(await site.get("/")).toMatchObject({ cache: "STALE", detail: "unconfirmed", body: "v1" });
});

test("a change that arrives twice is applied once", async () => {
  const site = await warm();
  site.edge.receive({ type: "changes", changes: [purge(1, "t")] });
  await site.get("/");
  site.edge.receive({ type: "changes", changes: [purge(1, "t")] });
  expect((await site.get("/")).cache).toBe("HIT");
});

test("a new epoch drops the cache, and a fetch from the old one cannot refill it", async () => {
  const site = await warm();
  site.edge.receive({ type: "changes", changes: [purge(1, "a"), purge(2, "b")] });
  site.origin.reply("/slow", page("old"));
  const held = site.origin.hold("/slow");
  const slow = site.get("/slow");
  await held.requested;
  site.origin.reply("/slow", page("new"));

  site.edge.receive({ type: "head", head: { epoch: "second", sequence: 0 } });
  expect(site.sent.at(-1)).toEqual({ type: "replay", after: null });
  site.edge.receive({ type: "snapshot", snapshot: { ...site.snapshot, epoch: "second" } });
  held.release();
  await slow;
  expect(await site.get("/")).toMatchObject({ cache: "MISS", body: "v2" });
  expect(await site.get("/slow")).toMatchObject({ cache: "MISS", body: "new" });
  expect((await site.get("/")).cache).toBe("HIT");
});

test("a removed project stops answering on all its names", async () => {
  const site = await warm();
  site.change({ kind: "project-removed", projectId: PROJECT.id });
  for (const host of ["web.localhost", "live.localhost", "anything.test"]) {
    expect(await site.get("/", { host })).toMatchObject({
      status: 404,
      headers: { "x-vercel-error": "DEPLOYMENT_NOT_FOUND" },
    });
  }
});

test("the test clock ages entries", async () => {
  const site = await warm();
  site.change({ kind: "clock", offsetMs: 42_000 });
  expect((await site.get("/")).headers.age).toBe("42");
});
