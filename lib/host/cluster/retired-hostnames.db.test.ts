import { expect, onTestFinished, test } from "vitest";
import { createTeam, deleteTeam } from "@/lib/control/accounts/teams/write-team";
import {
  readRetiredHostnames,
  retireHostnames,
} from "@/lib/control/base/changes/retired-hostnames";
import { randomLabel } from "@/lib/control/base/ids";
import { createDeployment, deleteDeployment } from "@/lib/control/cdn/deployments/deploy";
import { addDomain, removeDomain } from "@/lib/control/cdn/domains/write-domains";
import { inspectUrl } from "@/lib/control/cdn/inspect/inspect-url";
import {
  createProject,
  deleteProject,
  updateProject,
} from "@/lib/control/cdn/projects/write-projects";
import { addRule } from "@/lib/control/cdn/rules/edit-rules";
import { changeVersion } from "@/lib/control/cdn/rules/publish-rules";
import { LIMITS } from "@/lib/protocol/limits";
import { startCluster } from "@/test/support/cluster";
import { startControlPlane } from "@/test/support/control-plane";
import { page } from "@/test/support/origin";
import { applyRetention } from "../data/retention";

test("a name that a project had is not found, on a running, a restarted and a new edge", async () => {
  const { ctx, db, team, project, origin, nodes, addEdge } = await startCluster(["iad1"]);
  const answerUnknown = (answersUnknownHosts: boolean) =>
    db.project.update({ where: { id: project.id }, data: { answersUnknownHosts } });
  await answerUnknown(true);
  onTestFinished(() => answerUnknown(false));
  const run = async (operation, input, { id } = project) =>
    (await operation(ctx, { project: id, ...input })).value;
  const newProject = async (name: string, { id } = team) =>
    (await createProject(ctx, { team: id, name, originUrl: origin.url })).value;
  origin.reply("/", page("site"));

  const [removed, readded, ofDeleted] = [1, 2, 3].map(() => `${randomLabel(8)}.test`);
  for (const name of [removed, readded]) {
    await run(addDomain, { name });
    for (const _ of ["miss", "hit"]) await nodes[0].get("/", { host: name });
    await run(removeDomain, { name });
  }
  await run(addDomain, { name: readded });
  const preview = await run(createDeployment, { originUrl: origin.url, environment: "preview" });
  await run(deleteDeployment, { deployment: preview.id });
  const gone = [removed, preview.hostname, ofDeleted];

  for (const action of ["promote", "discard"]) {
    const route = { name: action, route: { src: `/${action}`, dest: "/" } };
    const { version } = await run(addRule, { route });
    const { hostname } = await db.ruleVersion.findUniqueOrThrow({ where: { id: version.id } });
    gone.push(hostname);
    await run(changeVersion, { action, id: version.id });
  }

  const [deleted, renamed, remade] = await Promise.all(
    ["deleted", "renamed", "remade"].map((name) => newProject(`${name}-${randomLabel(8)}`)),
  );
  await run(addDomain, { name: ofDeleted }, deleted);
  for (const one of [deleted, renamed]) await run(updateProject, { name: randomLabel(8) }, one);
  for (const one of [deleted, remade]) await run(deleteProject, {}, one);
  await newProject(remade.name);
  const otherTeam = await createTeam(ctx, { slug: `team-${randomLabel(8)}` });
  const ofTeam = await newProject(`web-${randomLabel(8)}`, otherTeam);
  await deleteTeam(ctx, { team: otherTeam.id });
  for (const one of [deleted, ofTeam]) gone.push(one.hostnames[0], one.production.hostname);

  const served = [readded, renamed.hostnames[0], remade.hostnames[0], "a.test", "b.localhost"];
  async function check(edge) {
    for (const host of [...gone, ...served])
      expect((await edge.get("/", { host })).status, host).toBe(gone.includes(host) ? 404 : 200);
  }
  await check(nodes[0]);
  await expect(run(inspectUrl, { url: `http://${removed}/` })).rejects.toThrow(
    "add it to a project",
  );
  await nodes[0].stop();
  await check(await addEdge("iad1", nodes[0]));
  await check(await addEdge("fra1"));
});

test("the oldest names are forgotten, and deployments never push a domain out", async () => {
  const { db } = await startControlPlane();
  onTestFinished(() => db.retiredHostname.deleteMany());
  await retireHostnames(db, "domain", ["kept.test"]);
  await retireHostnames(db, "deployment", ["oldest.localhost"]);
  await db.retiredHostname.updateMany({ data: { retiredAt: new Date(0) } });
  const newer = Array.from({ length: LIMITS.retiredHostnames }, (_, n) => `d${n}.localhost`);
  await retireHostnames(db, "deployment", newer);

  const { domain, deployment } = await readRetiredHostnames(db);
  expect(domain).toContain("kept.test");
  expect(deployment.toSorted()).toEqual(newer.toSorted());
  await applyRetention(db);
  expect(await db.retiredHostname.count()).toBe(domain.length + newer.length);
});
