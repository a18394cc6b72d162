import { expect, test } from "vitest";
import { randomLabel } from "@/lib/control/base/ids";
import { startControlPlane } from "@/test/support/control-plane";
import { page } from "@/test/support/origin";
import { createProject } from "../projects/write-projects";
import { addDomain, removeDomain, updateDomain } from "./write-domains";

test("a domain serves, redirects and stops as soon as each call returns", async () => {
  const { ctx, project, origin, get } = await startControlPlane();
  const call = (operation, name, input = {}) =>
    operation(ctx, { project: project.id, name, ...input });
  const apex = `${randomLabel(8)}.test`;
  const www = `www.${apex}`;
  origin.reply("/a", page("shop"));
  await call(addDomain, apex);
  await call(addDomain, www, { redirect: apex, redirectStatusCode: 308 });
  expect((await get("/a", { host: apex })).body).toBe("shop");
  expect(await get("/a?b=1", { host: www })).toMatchObject({
    status: 308,
    headers: { location: `http://${apex}/a?b=1` },
  });

  await expect(call(removeDomain, apex)).rejects.toThrow(`${www} redirects to ${apex}`);
  await expect(call(updateDomain, apex, { redirect: www })).rejects.toThrow("redirects to");
  await expect(call(updateDomain, www, { redirect: www })).rejects.toThrow("another of the");
  await expect(call(addDomain, `a.${apex}`, { redirect: www })).rejects.toThrow("another of the");
  await expect(call(removeDomain, project.hostnames[0])).rejects.toThrow("own address");

  await call(updateDomain, www, { redirect: null });
  await call(removeDomain, apex);
  expect((await get("/a", { host: www })).body).toBe("shop");
  expect((await get("/a", { host: apex })).status).toBe(404);
});

test("a name goes to one project, and never one that a deployment or a staged version has", async () => {
  const { ctx, project } = await startControlPlane();
  const { value: other } = await createProject(ctx, { name: "other" });
  const name = `${randomLabel(8)}.test`;
  const results = await Promise.allSettled(
    [project, other].map(({ id }) => addDomain(ctx, { project: id, name })),
  );
  expect(results.flatMap(({ reason }) => reason?.message ?? [])).toEqual([
    `${name} already belongs to another project.`,
  ]);
  for (const taken of [
    project.production.hostname,
    project.hostnames[0],
    "web-rules-k3x9a1b2c.localhost",
    "web-redirects-k3x9a1b2c.localhost",
  ]) {
    await expect(addDomain(ctx, { project: other.id, name: taken })).rejects.toMatchObject({
      code: "conflict",
    });
  }
  await expect(
    removeDomain(ctx, { project: other.id, name: project.hostnames[0] }),
  ).rejects.toMatchObject({ code: "not_found" });
});
