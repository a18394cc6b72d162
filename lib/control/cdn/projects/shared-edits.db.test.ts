import { expect, test } from "vitest";
import { deleteTeam, updateTeam } from "@/lib/control/accounts/teams/write-team";
import { startControlPlane } from "@/test/support/control-plane";
import { deploy } from "@/test/support/deploying";
import { promoteDeployment, rollBack } from "../deployments/promote";
import { addDomain, removeDomain, updateDomain } from "../domains/write-domains";
import { getProject } from "./read-projects";
import { createProject, deleteProject, updateProject } from "./write-projects";

async function setUp() {
  const plane = await startControlPlane();
  const call = (operation, input = {}) =>
    operation(plane.ctx, { project: plane.project.id, team: plane.project.teamId, ...input });
  const refused = (operation, input, current) =>
    expect(call(operation, input)).rejects.toMatchObject({
      code: "conflict",
      details: { reason: "changed", current },
    });
  return { plane, call, refused };
}

test("of several edits that saw the same name, one is saved and the rest are told of it", async () => {
  const { plane, call } = await setUp();
  const team = await call(updateTeam, { name: "Seen" });
  for (const [operation, name] of [
    [updateProject, plane.project.name],
    [updateTeam, team.name],
  ]) {
    const names = ["one", "two", "three", "four"];
    const results = await Promise.allSettled(
      names.map((mine) => call(operation, { name: mine, expected: { name } })),
    );
    const saved = names.filter((_, index) => results[index].status === "fulfilled");
    expect(saved).toHaveLength(1);
    const told = results.flatMap(({ reason }) => reason?.details.current.name ?? []);
    expect(told).toEqual([saved[0], saved[0], saved[0]]);
  }
});

test("a change to another member is no conflict, and is kept", async () => {
  const { plane, call } = await setUp();
  await call(updateProject, { cacheProfile: "standard" });
  await call(updateProject, { name: "renamed", expected: { name: plane.project.name } });
  expect(await call(getProject)).toMatchObject({ name: "renamed", cacheProfile: "standard" });
});

test("nothing is deleted or replaced that its author has not seen", async () => {
  const { plane, call, refused } = await setUp();
  const [name, redirect] = ["www.example.test", "example.test"];
  await call(addDomain, { name: redirect });
  await call(addDomain, { name, redirect });
  await refused(removeDomain, { name, expected: { redirect: null } }, { redirect });
  await refused(updateDomain, { name, redirect: null, expected: { redirect: null } }, { redirect });

  const { production, hostnames } = await call(getProject);
  const preview = await deploy(plane, { environment: "preview" });
  const newer = await deploy(plane, {});
  const expected = { production: production.hostname };
  const current = { production: newer.hostname };
  await refused(promoteDeployment, { deployment: preview.id, expected }, current);
  await refused(rollBack, { expected }, current);
  await expect(deploy(plane, { expected })).rejects.toMatchObject({ details: { current } });
  await refused(deleteProject, { expected: { production } }, { production: { id: newer.id } });

  await call(createProject, { name: "added" });
  const projects = [plane.project.name];
  await refused(deleteTeam, { expected: { projects } }, { projects: ["added", ...projects] });
  expect(await call(getProject)).toMatchObject({ hostnames, production: { id: newer.id } });
});
