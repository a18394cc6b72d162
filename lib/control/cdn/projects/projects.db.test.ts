import { expect, test } from "vitest";
import { createTeam } from "@/lib/control/accounts/teams/write-team";
import { randomLabel } from "@/lib/control/base/ids";
import { startControlPlane } from "@/test/support/control-plane";
import { page } from "@/test/support/origin";
import { listActivity } from "../activity/list-activity";
import { projectChange } from "../config/edge-config";
import { createDeployment } from "../deployments/deploy";
import { sendRequest } from "../inspect/send-request";
import { createProject, deleteProject, updateProject } from "./write-projects";

test("a project is served from creation to deletion, under the same address after a rename", async () => {
  const { ctx, project, origin, get } = await startControlPlane();
  origin.reply("/", page("home"));
  expect(project.hostnames).toEqual([`${project.name}.localhost`]);
  await updateProject(ctx, { project: project.name, name: "renamed" });
  expect((await get("/")).body).toBe("home");
  await deleteProject(ctx, { project: "renamed" });
  expect((await get("/")).status).toBe(404);
});

test("of concurrent projects with one name, each team gets one, at an address of its own", async () => {
  const { ctx, team } = await startControlPlane();
  const other = await createTeam(ctx, { slug: `other-${randomLabel(8)}` });
  const name = `my_site.${randomLabel(8)}`;
  const results = await Promise.allSettled(
    [team, team, other, other].map(({ id }) => createProject(ctx, { team: id, name })),
  );
  expect(results.flatMap(({ reason }) => reason?.code ?? [])).toEqual(["conflict", "conflict"]);
  const hostnames = results.flatMap(({ value }) => value?.value.hostnames ?? []);
  expect(new Set(hostnames).size).toBe(2);
  expect(hostnames).toContain(`${name.replace(/[._]/g, "-")}.localhost`);
});

test.each([
  ["localhost:3000", "full http or https URL"],
  ["ftp://localhost", "full http or https URL"],
  ["http://localhost/\r\nX: y", "full http or https URL"],
  ["http://user:secret@localhost", "user name and password"],
  ["http://localhost/?a=1", "query and fragment"],
  ["http://127.0.0.1:3000", "--allow-private 127.0.0.1"],
  ["http://0x7f.1", "--allow-private 127.0.0.1"],
])("on a public install the origin %j is refused at its field", async (originUrl, cause) => {
  const { ctx } = await startControlPlane();
  const exposed = { ...ctx, settings: { ...ctx.settings, dialPolicy: { privateRanges: [] } } };
  await expect(createProject(exposed, { name: "new", originUrl })).rejects.toMatchObject({
    details: { fields: { originUrl: expect.stringContaining(cause) } },
  });
});

test("a request from the dashboard reports each region, on production or a preview", async () => {
  const { ctx, project, origin } = await startControlPlane();
  origin.reply("/caf%C3%A9", page("hello", ["menu"]));
  const ask = (input) => sendRequest(ctx, { project: project.id, path: "café?a=1#top", ...input });
  const each = (result, reason) =>
    ["iad1", "fra1", "sin1"].map((region) => ({
      region,
      status: 200,
      trace: { result, reason, tags: ["menu"] },
      body: { preview: "hello", fingerprint: "2cf24db" },
    }));
  expect(await ask()).toMatchObject({
    url: `${project.url}/caf%C3%A9?a=1`,
    regions: each("MISS", "cold"),
  });
  expect((await ask()).regions).toMatchObject(each("HIT", "fresh"));

  const { value: preview } = await createDeployment(ctx, {
    project: project.id,
    originUrl: origin.url,
  });
  expect((await ask({ deploymentId: preview.id })).regions).toMatchObject(each("MISS", "cold"));
  const { value: other } = await createProject(ctx, { name: "other", originUrl: origin.url });
  await expect(ask({ deploymentId: other.production.id })).rejects.toMatchObject({
    code: "not_found",
  });
  expect((await ask({ path: "http://elsewhere.test//x" })).url).toBe(`${project.url}//x`);
});

const onPublicInstall = (ctx) => ({
  ...ctx,
  settings: { ...ctx.settings, dialPolicy: { privateRanges: ["127.0.0.0/8"] } },
});

test("whose Host the origin gets is stored, logged and told to the edges", async () => {
  const { ctx, db, project } = await startControlPlane();
  const told = async () => (await projectChange(db, project.id)).project.originHost;
  expect([project.originHost, await told()]).toEqual(["origin", "origin"]);
  const { value } = await updateProject(ctx, { project: project.id, originHost: "visitor" });
  expect([value.originHost, await told()]).toEqual(["visitor", "visitor"]);
  expect((await listActivity(ctx, {})).items[0].summary).toBe(
    "Updated the project: the origin gets the visitor's Host",
  );
  await expect(updateProject(ctx, { project: project.id, originHost: "edge" })).rejects.toThrow(
    'Use "origin" or "visitor"',
  );
});

test("a new project compresses what is not stored only on a public install", async () => {
  const { ctx, project } = await startControlPlane();
  const { value } = await createProject(onPublicInstall(ctx), { name: "real" });
  expect([project.compressUnstored, value.compressUnstored]).toEqual(["off", "on"]);
});

test("error pages are bounded, reach the edges, and stay out of the activity log", async () => {
  const { ctx, db, project } = await startControlPlane();
  const update = (errorPages) => updateProject(ctx, { project: project.id, errorPages });
  const errorPages = { "5xx": "é".repeat(16_000), 404: "x".repeat(768) };
  await update(errorPages);
  expect((await projectChange(db, project.id)).project.cacheSettings).toMatchObject({ errorPages });
  expect((await listActivity(ctx, {})).items[0].summary).toContain(
    "5xx (32,000 bytes), 404 (768 bytes)",
  );
  await expect(update({ ...errorPages, 502: "x" })).rejects.toThrow("32,768 bytes in all");
  await expect(update({ 418: "x" })).rejects.toThrow("one of 5xx, 500");
  await expect(update({ 502: " " })).rejects.toThrow("Give the page's HTML");
  expect((await update({})).value.errorPages).toEqual({});
});

test("on a public install a project's first origin decides its Host, unless someone has chosen", async () => {
  const plane = await startControlPlane();
  const ctx = onPublicInstall(plane.ctx);
  const [plain, secure] = [plane.origin.url, plane.origin.url.replace("http:", "https:")];
  async function after(input, ...origins) {
    const project = (await createProject(ctx, { name: randomLabel(8), ...input })).value.id;
    let warnings = [];
    for (const originUrl of origins)
      ({ warnings } = (
        await createDeployment(ctx, { project, originUrl, environment: "production" })
      ).value);
    return [(await projectChange(ctx.db, project)).project.originHost, ...warnings];
  }
  expect(await after({ originUrl: plain })).toEqual(["visitor"]);
  expect(await after({}, plain)).toEqual(["visitor"]);
  expect(await after({}, secure, plain)).toEqual(["origin"]);
  expect(await after({ originHost: "origin" }, plain)).toEqual(["origin"]);
  expect(await after({}, plain, secure)).toEqual([
    "visitor",
    expect.stringContaining("--origin-host origin"),
  ]);
});

test("a change that asks for a protection that is not built is refused whole, at that field", async () => {
  const { ctx, db, project } = await startControlPlane();
  const optionsAllowlist = { paths: [{ value: "/api" }] };
  await expect(
    updateProject(ctx, { project: project.id, name: "locked", optionsAllowlist }),
  ).rejects.toMatchObject({ details: { fields: { optionsAllowlist: expect.any(String) } } });
  expect((await db.project.findUnique({ where: { id: project.id } })).name).toBe(project.name);
});
