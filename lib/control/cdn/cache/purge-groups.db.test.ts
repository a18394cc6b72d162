import { describe, expect, test, vi } from "vitest";
import { lockProject } from "@/lib/control/accounts/teams/access";
import { readChanges, readHead } from "@/lib/control/base/changes/change-log";
import { startControlPlane } from "@/test/support/control-plane";
import { deferred } from "@/test/support/http";
import { page } from "@/test/support/origin";
import { createProject } from "../projects/write-projects";
import { commitPurge, purgeCache } from "./purge-cache";
import { listPurges } from "./purge-history";
import { purgeInput } from "./purge-input";

const order = (project, input = {}) =>
  purgeInput.parse({
    project: project.id,
    mode: "delete",
    selector: "tags",
    tags: ["t"],
    ...input,
  });
const many = (count, make) => Array.from({ length: count }, (_, index) => make(index));

test("purges that come together share a commit, and each keeps its own number, receipt and audit event", async () => {
  const { ctx, db, edges, project, team, origin, get } = await startControlPlane();
  origin.reply("/", page("old", ["t249"]));
  await get("/");
  origin.reply("/", page("new"));
  const start = await readHead(db);
  const publish = vi.spyOn(edges, "publish");
  const receipts = await Promise.all(
    many(250, async (index) => {
      const caller = { ...ctx, actor: { ...ctx.actor, name: `Caller ${index}` } };
      const input = order(project, { tags: [`t${index}`] });
      const auditTeamId = index % 2 ? team.id : undefined;
      return (await commitPurge(caller, project, input, { auditTeamId })).value;
    }),
  );
  expect((await get("/")).body).toBe("new");
  expect(publish.mock.calls.map(([changes]) => changes.length)).toEqual([200, 50]);

  const expected = many(250, (index) => [start.sequence + index + 1, [`t${index}`]]);
  expect(receipts.map(({ sequence, values }) => [sequence, values])).toEqual(expected);
  const log = await readChanges(db, start);
  expect(log.map(({ sequence, change }) => [sequence, change.purge.values])).toEqual(expected);
  const history = await listPurges(ctx, { project: project.id, limit: 100 });
  expect(history.items).toEqual(receipts.toReversed().slice(0, 100));
  const where = { projectId: project.id, action: "cache.delete" };
  expect(await db.auditEvent.findMany({ where, orderBy: { id: "asc" } })).toMatchObject(
    receipts
      .filter((_, index) => index % 2)
      .map(({ id, actor }) => ({ actorName: actor.name, details: { id } })),
  );
});

test("large purges make small groups", async () => {
  const { ctx, edges, project } = await startControlPlane();
  const srcImages = many(70, (index) => `/${index}`.padEnd(8000, "a"));
  const input = order(project, { selector: "srcImages", layers: ["data"], srcImages });
  const publish = vi.spyOn(edges, "publish");
  await Promise.all(many(3, () => commitPurge(ctx, project, input, {})));
  expect(publish.mock.calls.map(([changes]) => changes.length)).toEqual([2, 1]);
});

test("a group that fails takes no number, and the one behind it goes on", async () => {
  const { ctx, db, project } = await startControlPlane();
  const start = await readHead(db);
  const input = order(project);
  const results = await Promise.allSettled([
    ...many(200, () => commitPurge(ctx, project, input, { auditTeamId: "team_gone" })),
    commitPurge(ctx, project, input, {}),
  ]);
  expect(results.flatMap(({ value }) => value?.value.sequence ?? [])).toEqual([start.sequence + 1]);
});

test("a purge of a project that has gone takes no number", async () => {
  const { ctx, db, project } = await startControlPlane();
  const start = await readHead(db);
  const purge = commitPurge(ctx, { id: "prj_gone", name: "gone" }, order(project), {});
  await expect(purge).rejects.toMatchObject({ code: "not_found" });
  expect(await readHead(db)).toEqual(start);
});

describe.runIf(process.env.TEST_DATABASE === "postgres")("on PostgreSQL", () => {
  test("purges that wait for their project's lock leave the connections to other projects", async () => {
    const { ctx, db, project, origin } = await startControlPlane();
    const { value: other } = await createProject(ctx, { name: "other", originUrl: origin.url });
    const [locked, release] = [deferred(), deferred()];
    const holding = db.$transaction(async (tx) => {
      await lockProject(tx, project);
      locked.resolve();
      await release.promise;
    });
    await locked.promise;
    const input = order(project);
    const waiting = Promise.all(many(50, () => commitPurge(ctx, project, input, {})));
    const passed = await purgeCache(ctx, order(other)).finally(release.resolve);
    await holding;
    expect((await waiting)[0].value.sequence).toBe(passed.value.sequence + 1);
  });
});
