import { expect, test, vi } from "vitest";
import { createDeployment } from "@/lib/control/cdn/deployments/deploy";
import { advanceClock } from "@/lib/control/cdn/edges/clock";
import { getProject } from "@/lib/control/cdn/projects/read-projects";
import { updateProject } from "@/lib/control/cdn/projects/write-projects";
import { Follower } from "@/lib/edge/state/follower";
import { startControlPlane } from "@/test/support/control-plane";
import { deferred } from "@/test/support/http";
import { page } from "@/test/support/origin";
import { readChanges, readHead, trimLog } from "./change-log";
import { commitChanges } from "./commit-changes";

const NOTHING = { kind: "project-removed", projectId: "prj_none" };
const commitNothing = (ctx) => commitChanges(ctx, (_tx, append) => append(NOTHING));

test("concurrent changes take gapless numbers, and one that rolls back takes none", async () => {
  const { ctx, db } = await startControlPlane();
  const start = await readHead(db);
  const results = await Promise.allSettled(
    Array.from({ length: 30 }, (_, index) =>
      commitChanges(ctx, async (_tx, append) => {
        const sequence = await append(NOTHING);
        if (index % 3 === 0) throw new Error("Rolled back");
        return sequence;
      }),
    ),
  );
  const committed = results.flatMap((result) => result.value ?? []);
  const expected = Array.from({ length: 20 }, (_, index) => start.sequence + index + 1);
  expect(committed.map(({ value }) => value).sort((a, b) => a - b)).toEqual(expected);
  expect(committed.flatMap(({ pending }) => pending)).toEqual([]);
  expect((await readChanges(db, start)).map(({ sequence }) => sequence)).toEqual(expected);
});

test("after concurrent edits, the last change in the log is the project as the database has it", async () => {
  const { ctx, db, project, origin } = await startControlPlane();
  const deploy = (environment) =>
    createDeployment(ctx, { project: project.id, originUrl: origin.url, environment });
  for (const allowCacheBypass of [false, true, false, true, false]) {
    const start = await readHead(db);
    await Promise.all([
      deploy("production"),
      updateProject(ctx, { project: project.id, allowCacheBypass }),
      deploy("preview"),
    ]);
    const { production } = await getProject(ctx, { project: project.id });
    expect((await readChanges(db, start)).at(-1).change.project).toMatchObject({
      allowCacheBypass,
      productionDeploymentId: production.id,
    });
  }
});

test.each([
  ["replays the log and keeps its cache", 100, "HIT"],
  ["drops its cache when the log no longer reaches back", 1, "MISS"],
])("an edge that missed changes %s", async (_what, kept, cache) => {
  const { ctx, db, edges, link, origin, get } = await startControlPlane({ waitMs: 1 });
  origin.reply("/", page("x"));
  await get("/");
  link.up = false;
  for (const _ of [1, 2]) await commitNothing(ctx);
  await trimLog(db, kept);
  link.up = true;
  await edges.announceHead();
  expect((await get("/")).cache).toBe(cache);
  expect(edges.hasApplied("iad1", (await readHead(db)).sequence)).toBe(true);
});

test.each([
  ["a later change", commitNothing],
  ["the heartbeat", (ctx) => ctx.edges.announceHead()],
])(
  "a change that %s overtakes leaves no edge thinking that it is behind",
  async (_what, overtake) => {
    const { ctx, db, edges } = await startControlPlane();
    const asked = [];
    const follower = new Follower(
      (message) => (message.type === "ack" ? receive(message) : asked.push(message)),
      (snapshot) => ({
        ...snapshot,
        apply({ sequence }) {
          this.sequence = sequence;
        },
      }),
    );
    const receive = edges.connect({ regions: [], send: (message) => follower.receive(message) });
    await receive({ type: "replay", after: null });
    const [committed, resume] = [deferred(), deferred()];
    vi.spyOn(edges, "publish").mockImplementationOnce(async (changes) => {
      committed.resolve();
      await resume.promise;
      return edges.publish(changes);
    });
    const slow = commitNothing(ctx);
    await committed.promise;
    await overtake(ctx);
    expect([asked, follower.position]).toEqual([[], await readHead(db)]);
    resume.resolve();
    expect((await slow).pending).toEqual([]);
  },
);

test("the clock moves only where it is a test clock, and concurrent moves add up", async () => {
  await expect(
    advanceClock((await startControlPlane()).ctx, { milliseconds: 1000 }),
  ).rejects.toThrow("--test-clock");
  const { ctx, origin, get } = await startControlPlane({ testClock: true });
  origin.reply("/", page("x", [], { "cache-control": "s-maxage=9000" }));
  await get("/");
  await Promise.all([1, 2, 3, 4].map(() => advanceClock(ctx, { milliseconds: 1_000_000 })));
  expect(Math.floor((await get("/")).headers.age / 1000)).toBe(4);
});
