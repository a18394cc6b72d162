import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { startControlPlane } from "@/test/support/control-plane";
import { purgeCache } from "../cache/purge-cache";
import { deleteProject, updateProject } from "../projects/write-projects";
import { exportActivity, listActivity, listActivityFacets } from "./list-activity";

test("the log is one team's own, newest first, and is filtered and paged", async () => {
  const { ctx, project, newMember } = await startControlPlane();
  await startControlPlane();
  const member = await newMember("MEMBER");
  const purge = { project: project.id, selector: "tags", mode: "invalidate" };
  await purgeCache(ctx, { ...purge, tags: "a" });
  await purgeCache({ ...member, actor: { ...member.actor, via: "cli" } }, { ...purge, tags: "b" });
  const read = async (filters) =>
    (await listActivity(ctx, filters)).items.map(({ summary }) => summary);

  expect(await read({ action: "cache" })).toEqual([
    "Invalidated content tagged b",
    "Invalidated content tagged a",
  ]);
  expect(await read({ action: "team.create" })).toEqual([
    expect.stringMatching(/^Created the team/),
  ]);
  expect(await read({ actor: `${member.actor.userId}@example.test` })).toEqual([
    "Invalidated content tagged b",
  ]);
  expect(await read({ via: "cli", project: project.name })).toEqual([
    "Invalidated content tagged b",
  ]);
  expect(await read({ since: Date.now() + 60_000 })).toEqual([]);
  expect(await read({ before: 1 })).toEqual([]);
  const { next } = await listActivity(ctx, { limit: 1 });
  expect(await read({ limit: 1, until: next })).toEqual(["Invalidated content tagged a"]);
});

test("a deleted project keeps its last name in the log, its filter and its export", async () => {
  const { ctx, project } = await startControlPlane();
  const other = await startControlPlane();
  const deleted = { id: project.id, name: "last-name" };
  await updateProject(ctx, { project: project.id, name: deleted.name });
  await deleteProject(ctx, { project: project.id });

  for (const idOrName of Object.values(deleted)) {
    const { items } = await listActivity(ctx, { project: idOrName });
    expect(items).toMatchObject(Array(4).fill({ project: null, deletedProject: deleted }));
    await expect(listActivity(other.ctx, { project: idOrName })).rejects.toThrow("no project");
  }
  expect((await listActivityFacets(ctx, {})).deletedProjects).toEqual([deleted]);
  let csv = "";
  for await (const piece of (await exportActivity(ctx, { action: "deployment" })).text)
    csv += piece;
  expect(parse(csv, { columns: true, bom: true })).toMatchObject([{ project: deleted.name }]);
});

test("an export holds every event across batches, and no cell is a formula", async () => {
  const { ctx, db, team } = await startControlPlane();
  const actorName = '=SUM(1,"2")';
  const event = { teamId: team.id, actorId: "usr_1", actorName, via: "api", action: "domain.add" };
  await db.auditEvent.createMany({
    data: Array.from({ length: 1001 }, (_, name) => ({ ...event, details: { name } })),
  });
  let csv = "";
  for await (const piece of (await exportActivity(ctx, { action: "domain" })).text) csv += piece;
  const rows = parse(csv, { columns: true, bom: true });
  expect(new Set(rows.map(({ summary }) => summary)).size).toBe(1001);
  expect([rows.length, rows[0].actor]).toEqual([1001, `'${actorName}`]);
});
