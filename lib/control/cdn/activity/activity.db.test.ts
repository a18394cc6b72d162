import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { startControlPlane } from "@/test/support/control-plane";
import { purgeCache } from "../cache/purge-cache";
import { exportActivity, listActivity } from "./list-activity";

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
