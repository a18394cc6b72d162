import { expect, test } from "vitest";
import { newId } from "@/lib/control/base/ids";
import { readDataPurges } from "@/lib/control/cdn/apps/answer-call";
import { purgeCache } from "@/lib/control/cdn/cache/purge-cache";
import { readRememberedPurges } from "@/lib/control/cdn/config/remembered-purges";
import { startControlPlane } from "@/test/support/control-plane";
import { applyRetention, RETENTION } from "./retention";

const daysAgo = (days: number) => new Date(Date.now() - days * 86_400_000);

test("old purges go, and images and apps are told just what they were before", async () => {
  const { ctx, db, project } = await startControlPlane();
  const projectId = project.id;
  const purge = (input) => purgeCache(ctx, { project: projectId, mode: "delete", ...input });
  await purge({ selector: "all" });
  await purge({ selector: "tags", tags: ["rare"], target: "preview" });
  for (let n = 0; n < 8; n++) await purge({ selector: "tags", tags: [`t${n}`] });
  const told = async () => [
    (await readRememberedPurges(db, "cdn", 300)).filter((one) => one.purge.projectId === projectId),
    (await readDataPurges(db, { projectId, environment: "production" }, 2)).purges.map(
      ({ sequence, tags }) => [sequence, tags],
    ),
  ];
  const keptAfter = async (days: number) => {
    await db.purge.updateMany({ where: { projectId }, data: { createdAt: daysAgo(days) } });
    await applyRetention(db, Date.now(), { ...RETENTION, purgesOfAKind: 3 });
    const rows = await db.purge.findMany({ where: { projectId }, orderBy: { sequence: "asc" } });
    return rows.map(({ selector, values }) => values[0] ?? selector);
  };

  const before = await told();
  expect(await keptAfter(30)).toHaveLength(10);
  expect(await keptAfter(32)).toEqual(["all", "rare", "t5", "t6", "t7"]);
  expect(await told()).toEqual(before);
});

test("the activity log loses nothing, and sessions go long after they expire", async () => {
  const { ctx, db, project, team } = await startControlPlane();
  await purgeCache(ctx, { project: project.id, mode: "delete", selector: "all" });
  const where = { teamId: team.id };
  const actionsAfter = async (days: number) => {
    await db.auditEvent.updateMany({ where, data: { createdAt: daysAgo(days) } });
    await applyRetention(db);
    return (await db.auditEvent.findMany({ where })).map(({ action }) => action).sort();
  };
  const { userId } = ctx.actor;
  for (const days of [-1, 89, 91]) {
    const data = { id: `${days}`, token: newId("t"), userId, expiresAt: daysAgo(days) };
    await db.session.create({ data });
  }

  const all = await actionsAfter(0);
  expect(all).toContain("cache.delete");
  expect(await actionsAfter(3650)).toEqual(all);
  const sessions = await db.session.findMany({ where: { userId }, orderBy: { id: "asc" } });
  expect(sessions.map(({ id }) => id)).toEqual(["-1", "89"]);
});
