import { expect, onTestFinished, test } from "vitest";
import { Prisma } from "@/lib/control/base/db/generated/client";
import { createDeployment, deleteDeployment } from "@/lib/control/cdn/deployments/deploy";
import { updateOrigins } from "@/lib/control/cdn/deployments/origins";
import { rollBack } from "@/lib/control/cdn/deployments/promote";
import { getProject } from "@/lib/control/cdn/projects/read-projects";
import { createProject, updateProject } from "@/lib/control/cdn/projects/write-projects";
import { startControlPlane } from "@/test/support/control-plane";
import { applyOriginFlags } from "./startup-origin";

/** A project whose origins are told apart by a letter. */
async function newInstall() {
  const { ctx, db, origin } = await startControlPlane();
  const project = (await createProject(ctx, { name: "default" })).value.id;
  const operator = { ...ctx, actor: { ...ctx.actor, via: "startup" } };
  const read = () => getProject(ctx, { project });
  const url = (letter) => `${origin.url}/${letter}`;
  const set = (data) => db.project.update({ where: { id: project }, data });
  return {
    ctx,
    project,
    read,
    /** Says which origin is live afterwards, and how many flags were overruled. */
    async start(letter, flags = {}) {
      const notes = await applyOriginFlags(operator, project, { originUrl: url(letter), ...flags });
      return [(await read()).production.originUrl.at(-1), notes.length];
    },
    deploy: (letter, config = undefined) =>
      createDeployment(ctx, { project, originUrl: url(letter), config, environment: "production" }),
    /** Leaves the project as version 0.1 did. */
    async forgetFlags() {
      await set({ startupFlags: Prisma.DbNull, answersUnknownHosts: true });
      onTestFinished(() => set({ answersUnknownHosts: false }));
    },
  };
}

const config = (text) => ({ config: { text, redirectFiles: [] } });

test("a start deploys only when its own flags have changed", async () => {
  const { ctx, project, read, start, deploy } = await newInstall();
  expect(await start("a")).toEqual(["a", 0]);
  const first = (await read()).production.id;
  await start("a");
  expect((await read()).production.id).toBe(first);

  await deploy("b");
  expect(await start("a")).toEqual(["b", 1]);
  expect(await start("a", config("{}"))).toEqual(["a", 0]);
  await rollBack(ctx, { project });
  expect(await start("a", config("{}"))).toEqual(["b", 1]);

  // Flags that ask for what is live already count as acted on.
  expect(await start("b")).toEqual(["b", 0]);
  await deploy("c");
  expect(await start("b")).toEqual(["c", 1]);
  expect(await start("a")).toEqual(["a", 0]);
});

test("the first start with an origin deploys it over what was deployed by hand", async () => {
  const { start, deploy } = await newInstall();
  await deploy("a");
  await deploy("b");
  expect(await start("a")).toEqual(["a", 0]);
});

test.each([[false], [true]])(
  "a profile chosen by hand outlasts the same flag (after an upgrade: %s)",
  async (isUpgraded) => {
    const { ctx, project, read, start, forgetFlags } = await newInstall();
    await start("a", { profile: "standard" });
    expect((await read()).cacheProfile).toBe("standard");
    await updateProject(ctx, { project, cacheProfile: "vercel" });
    if (isUpgraded) await forgetFlags();
    expect(await start("a", { profile: "standard" })).toEqual(["a", 1]);
    expect((await read()).cacheProfile).toBe("vercel");
  },
);

test.each([
  ["the same flags", "a", config("{}"), "c"],
  ["flags that were changed to follow a deployment", "b", {}, "c"],
  ["a new origin", "d", {}, "d"],
  ["a new config", "a", config('{"cleanUrls": true}'), "a"],
])(
  "after an upgrade, a start with %s leaves the right origin live",
  async (_name, letter, flags, live) => {
    const { start, deploy, forgetFlags } = await newInstall();
    await start("a", config("{}"));
    await deploy("b");
    await deploy("c");
    await forgetFlags();
    expect((await start(letter, flags))[0]).toBe(live);
    expect((await start(letter, flags))[0]).toBe(live);
  },
);

test("after an upgrade, the flags are recalled although their deployment was deleted", async () => {
  const { ctx, project, read, start, deploy, forgetFlags } = await newInstall();
  await start("a");
  const { id } = (await read()).production;
  await deploy("b");
  await deleteDeployment(ctx, { project, deployment: id });
  await forgetFlags();
  expect(await start("a")).toEqual(["b", 1]);
});

test("a pool is deployed when its flags change, and a change by hand outlasts the same flags", async () => {
  const { ctx, project, read, start } = await newInstall();
  await start("a");
  const first = (await read()).production;
  const origins = [...first.origins, { url: "http://127.0.0.1:1/a", weight: 1, standby: true }];
  await start("a", { pool: { origins } });
  const pooled = (await read()).production;
  expect([pooled.id === first.id, pooled.origins]).toEqual([false, origins]);
  expect(await start("a", { pool: { origins } })).toEqual(["a", 0]);
  await updateOrigins(ctx, { project, origins: first.origins });
  expect(await start("a", { pool: { origins } })).toEqual(["a", 1]);
  expect((await read()).production).toMatchObject({ id: pooled.id, origins: first.origins });
});
