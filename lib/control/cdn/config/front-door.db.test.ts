import { expect, onTestFinished, test } from "vitest";
import { readFrontDoor, storeFrontDoor } from "@/lib/control/base/changes/front-door";
import { startControlPlane } from "@/test/support/control-plane";
import { page } from "@/test/support/origin";
import { projectAnswering } from "../cache/resolve-hosts";
import { createDeployment } from "../deployments/deploy";
import { findDeployment } from "../deployments/deployment";
import { addDomain } from "../domains/write-domains";
import { getProject } from "../projects/read-projects";
import { createProject, updateProject } from "../projects/write-projects";

const NAMES = { dashboardHostname: "cdn.door.test", previewDomain: "p.door.test" };

async function startWithDoor() {
  const plane = await startControlPlane();
  const { db, edges } = plane;
  async function restartWith(names) {
    await storeFrontDoor(db, { ...names, dashboardUrl: "https://cdn.door.test" }, true);
    await edges.announceHead();
    const settings = { ...plane.ctx.settings, ...names, publicEdgeUrl: "https://cdn.door.test" };
    return { ...plane.ctx, settings };
  }
  onTestFinished(() => storeFrontDoor(db, {}, false));
  return { ...plane, restartWith, ctx: await restartWith(NAMES), plainCtx: plane.ctx };
}

test("a deployment is shown, found and served by a name under whichever preview domain is set", async () => {
  const { ctx, db, project, origin, get, restartWith } = await startWithDoor();
  origin.reply("/", page("site"));
  const [label] = project.production.hostname.split(".");
  const { production } = await getProject(ctx, { project: project.id });
  const host = `${label}.p.door.test`;
  expect(production).toMatchObject({ hostname: host, url: `https://${host}` });
  expect((await findDeployment(db, project.id, production.url)).id).toBe(production.id);
  expect(await projectAnswering(db, host)).toBe(project.id);
  await expect.poll(async () => (await get("/", { host })).body).toBe("site");
  const expected = { production: host, originUrl: origin.url };
  const input = { project: project.id, originUrl: origin.url, environment: "production", expected };
  await createDeployment(ctx, input);

  await restartWith({ previewDomain: "q.door.test" });
  await expect.poll(async () => (await get("/", { host })).status).toBe(404);
  for (const name of [`${label}.q.door.test`, `${label}.localhost`])
    expect((await get("/", { host: name })).body).toBe("site");
  expect((await readFrontDoor(db)).formerNames).toEqual(["cdn.door.test", "*.p.door.test"]);
});

test("no project takes the dashboard's name, or one under the preview domain", async () => {
  const { ctx, db, project } = await startWithDoor();
  const add = (name) => addDomain(ctx, { project: project.id, name });
  for (const name of ["CDN.door.test", "a.p.door.test", "a.b.p.door.test", "*.p.door.test"])
    await expect(add(name)).rejects.toThrow("is reserved");
  await add("*.door.test");
  expect(await projectAnswering(db, "www.door.test")).toBe(project.id);
  for (const name of ["cdn.door.test", "a.p.door.test"])
    expect(await projectAnswering(db, name)).toBeUndefined();
  await add("shop.door.test");
  expect((await getProject(ctx, { project: project.id })).url).toBe("https://shop.door.test");
});

test("only a new project of a public install with HTTPS starts with the redirect", async () => {
  const { ctx, plainCtx, project } = await startWithDoor();
  const publicly = ({ settings }) => ({
    ...ctx,
    settings: { ...settings, dialPolicy: { privateRanges: [] } },
  });
  const starts = async (caller, name, more = {}) =>
    (await createProject(caller, { name, ...more })).value.redirectToHttps;
  expect(await starts(publicly(ctx), "public")).toBe(true);
  expect(await starts(publicly(ctx), "declined", { redirectToHttps: false })).toBe(false);
  expect(await starts(publicly(plainCtx), "plain")).toBe(false);
  expect(await starts(ctx, "local")).toBe(false);
  const { value } = await updateProject(ctx, { project: project.id, redirectToHttps: true });
  expect([project.redirectToHttps, value.redirectToHttps]).toEqual([false, true]);
});
