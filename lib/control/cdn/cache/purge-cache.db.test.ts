import { expect, test } from "vitest";
import { readChanges, readHead } from "@/lib/control/base/changes/change-log";
import { startControlPlane } from "@/test/support/control-plane";
import { page } from "@/test/support/origin";
import { advanceClock } from "../edges/clock";
import { deleteProject } from "../projects/write-projects";
import { commitPurge, purgeCache } from "./purge-cache";
import { listPurges } from "./purge-history";
import { purgeInput } from "./purge-input";

async function warm(options) {
  const plane = await startControlPlane(options);
  plane.origin.reply("/", page("v1", ["t"], { "cache-control": "s-maxage=86400" }));
  await plane.get("/");
  plane.origin.reply("/", page("v2", ["t"]));
  const scope = { project: plane.project.name };
  return {
    ...plane,
    purge: (input) =>
      purgeCache(plane.ctx, { ...scope, selector: "tags", mode: "delete", tags: ["t"], ...input }),
    history: (input) => listPurges(plane.ctx, { ...scope, ...input }),
  };
}

test("a purge is live when it returns, and its receipt, history and audit event agree", async () => {
  const { purge, get, history, db, project } = await warm();
  const { value: receipt, pending } = await purge({ tags: " t , u,,t", target: "production" });
  expect((await get("/")).body).toBe("v2");
  expect(pending).toEqual([]);
  expect(receipt).toMatchObject({
    values: ["t", "u"],
    environment: "production",
    actor: { name: "Owner", via: "api" },
  });
  expect(receipt.regions).toEqual(
    ["iad1", "fra1", "sin1"].map((region) => ({
      region,
      status: "acknowledged",
      durationMs: expect.any(Number),
    })),
  );
  expect((await history()).items).toEqual([receipt]);
  expect(
    await db.auditEvent.findMany({ where: { projectId: project.id, action: "cache.delete" } }),
  ).toMatchObject([
    {
      teamId: project.teamId,
      actorName: "Owner",
      via: "api",
      details: { id: receipt.id, values: ["t", "u"] },
      createdAt: new Date(receipt.createdAt),
    },
  ]);
});

test("a purge of a project that has just been deleted is refused, and takes no number", async () => {
  const { ctx, db } = await warm();
  const before = await readHead(db);
  const input = purgeInput.parse({ project: "gone", selector: "all", mode: "delete" });
  await expect(commitPurge(ctx, { id: "prj_gone", name: "gone" }, input, {})).rejects.toThrow(
    'There is no project "gone"',
  );
  expect(await readHead(db)).toEqual(before);
});

test("a purge that an edge misses is still a success, and its receipt says when the edge has it", async () => {
  const { purge, get, history, link, edges } = await warm({ waitMs: 1 });
  const statuses = async () =>
    new Set((await history()).items[0].regions.map(({ status }) => status));
  link.up = false;
  expect((await purge()).pending).toEqual(["iad1", "fra1", "sin1"]);
  expect(await statuses()).toEqual(new Set(["pending"]));
  link.up = true;
  await edges.announceHead();
  expect((await get("/")).body).toBe("v2");
  expect(await statuses()).toEqual(new Set(["late"]));
});

test("a deadline runs on the test clock", async () => {
  const { purge, get, ctx, origin } = await warm({ testClock: true });
  origin.reply("/", { status: 500 });
  await advanceClock(ctx, { milliseconds: 5_000_000 });
  await purge({ revalidationDeadlineSeconds: 1000 });
  expect((await get("/")).cache).toBe("STALE");
  await advanceClock(ctx, { milliseconds: 1_000_000 });
  expect((await get("/")).status).toBe(500);
});

test("source-image and data purges enter the log, and leave pages alone", async () => {
  const { purge, get, db } = await warm();
  const start = await readHead(db);
  await purge({ selector: "srcImages", mode: "invalidate", srcImages: ["/a,b.png"] });
  await purge({ selector: "all", layers: ["runtime", "data"] });
  expect((await readChanges(db, start)).map(({ change }) => change.purge)).toMatchObject([
    { selector: "srcImages", values: ["/a,b.png"], deleteAtMs: null },
    { selector: "all", layers: ["runtime", "data"], deleteAtMs: 0 },
  ]);
  expect((await get("/")).cache).toBe("HIT");
});

test("input at the limits is accepted, and past them is refused with the cause and changes nothing", async () => {
  const { purge, db } = await warm();
  const tags = (count) => Array.from({ length: count }, (_, index) => `t${index}`);
  await purge({ tags: [...tags(15), "é".repeat(256)], revalidationDeadlineSeconds: 31_536_000 });
  const head = await readHead(db);
  for (const [input, cause] of [
    [{ tags: tags(17) }, "at most 16 tags"],
    [{ tags: tags(17).join() }, 'at most 16 tags. Leave those from "t16" on'],
    [{ tags: ["a", `long-${"x".repeat(256)}`] }, 'The tag "long-xxx'],
    [{ selector: "srcImages", srcImages: ["/a.png", "/b\t.png"] }, 'image "/b .png" holds'],
    [{ selector: "srcImages", srcImages: [`/c${"x".repeat(8192)}`] }, 'image "/cxxx'],
    [{ selector: "srcImages", srcImages: tags(101) }, "at most 100 source images"],
    [{ tags: [`${"é".repeat(256)}x`] }, "at most 256 characters"],
    [{ tags: `t${" ".repeat(8196)}` }, "at most 8196 characters"],
    [{ tags: [] }, "at least one tag"],
    [{ tags: " , " }, "at least one tag"],
    [{ tags: [""] }, "cannot be empty"],
    [{ tags: ["a\nb"] }, "line break"],
    [{ tags: ["a\0"] }, "NUL"],
    [{ tags: ["\ud800"] }, "surrogate"],
    [{ tags: 7 }, "array or a comma-separated string"],
    [{ target: "staging" }, "`target`"],
    [{ layers: [] }, "`layers`"],
    [{ revalidationDeadlineSeconds: -1 }, "from 0 to 31536000"],
    [{ revalidationDeadlineSeconds: 1.5 }, "from 0 to 31536000"],
    [{ revalidationDeadlineSeconds: 31_536_001 }, "from 0 to 31536000"],
    [{ selector: "srcImages", srcImages: [] }, "at least one source image"],
    [{ selector: "all", mode: "invalidate" }, "`mode`"],
  ]) {
    await expect(purge(input)).rejects.toMatchObject({
      code: "bad_request",
      message: expect.stringContaining(cause),
    });
  }
  expect(await readHead(db)).toEqual(head);
});

test("history pages from newest to oldest, and concurrent purges are all in it", async () => {
  const { purge, history } = await warm();
  const purged = await Promise.all([1, 2, 3, 4, 5].map(() => purge()));
  const first = await history({ limit: 3 });
  const second = await history({ limit: 3, until: first.next });
  expect([...first.items, ...second.items]).toEqual(
    purged.map(({ value }) => value).sort((a, b) => b.sequence - a.sequence),
  );
  expect(second.next).toBeNull();
});

test("a purge that races its project's deletion succeeds or finds no project", async () => {
  const { purge, ctx, project } = await warm();
  const results = await Promise.allSettled([
    purge(),
    deleteProject(ctx, { project: project.id }),
    purge(),
    purge(),
  ]);
  expect(results[1].status).toBe("fulfilled");
  expect(results.filter(({ reason }) => reason && reason.code !== "not_found")).toEqual([]);
});
