import { expect, onTestFinished, test } from "vitest";
import { randomLabel } from "@/lib/control/base/ids";
import { startControlPlane } from "@/test/support/control-plane";
import { page } from "@/test/support/origin";
import { imagePath, picture } from "@/test/support/pictures";
import { publishRules } from "@/test/support/publish-rules";
import { browseCache } from "../cache/browse-cache";
import { previewPurge } from "../cache/preview-purge";
import { purgeCache } from "../cache/purge-cache";
import { readWarming, warmPurge } from "../cache/warm-purge";
import { createDeployment, deleteDeployment } from "../deployments/deploy";
import { promoteDeployment } from "../deployments/promote";
import { inspectUrl } from "../inspect/inspect-url";
import { createProject } from "../projects/write-projects";
import { testRequest } from "../rules/test-request";
import { addVariables } from "../variables/write-variables";
import { getDomain, listDomains } from "./read-domains";
import { addDomain, removeDomain, updateDomain } from "./write-domains";

async function start() {
  const plane = await startControlPlane();
  const { ctx, project, origin } = plane;
  const call = (operation, input = {}) => operation(ctx, { project: project.id, ...input });
  origin.reply("/a", page("production"));
  return {
    ...plane,
    call,
    apex: `${randomLabel(8)}.test`,
    async see(host, path = "/a") {
      const { status, cache, body } = await plane.get(path, { host });
      return status === 200 ? `${cache} ${body}` : status;
    },
    async deploy(name, input = {}) {
      origin.reply(`/${name}/a`, page(name));
      return (await call(createDeployment, { originUrl: `${origin.url}/${name}`, ...input })).value;
    },
  };
}

test("each host under a wildcard is purged, warmed, listed, tested and traced as its own", async () => {
  const { call, apex, see, origin, get } = await start();
  const [one, two] = [`one.${apex}`, `deep.two.${apex}`];
  await call(addDomain, { name: `*.${apex}` });
  expect([await see(one), await see(two), await see(apex)]).toEqual([
    "MISS production",
    "MISS production",
    404,
  ]);
  expect((await call(browseCache, { url: `http://${two}/a` })).urls).toMatchObject([
    { site: `http://${two}` },
  ]);

  origin.reply("/a", page("new"));
  const byUrl = (url) => ({ selector: "urls", urls: [url], mode: "delete" });
  const { value: purge } = await call(purgeCache, byUrl(`http://${one}/a`));
  await call(warmPurge, { purge: purge.id, perSecond: 100 });
  await expect
    .poll(async () => (await call(readWarming, { purge: purge.id })).warming.state)
    .not.toBe("running");
  expect([await see(one), await see(two)]).toEqual(["HIT new", "HIT production"]);
  await expect(call(purgeCache, byUrl(`http://*.${apex}/a`))).rejects.toThrow(/host/);

  expect((await call(testRequest, { url: `http://${two}/a` })).notes).toEqual([]);
  expect((await call(inspectUrl, { url: `http://${two}/a` })).request.host).toBe(two);

  origin.reply("/a.png", { body: await picture("red") });
  await get(imagePath("/a.png"), { host: one });
  const image = byUrl(`http://${one}/_next/image?url=%2Fa.png&w=64&q=75`);
  expect((await call(previewPurge, image)).matches.entries).toBe(1);
});

test("a name wins over a wildcard, and a nearer wildcard over a farther, in rewrites too", async () => {
  const { ctx, project, call, apex, see, origin } = await start();
  const { value: other } = await createProject(ctx, {
    name: "api",
    originUrl: `${origin.url}/api`,
  });
  origin.reply("/api/a", page("api"));
  await call(addDomain, { name: `*.${apex}` });
  await call(addDomain, { name: `www.eu.${apex}` });
  await call(addDomain, { name: `*.eu.${apex}`, project: other.id });
  expect([await see(`eu.${apex}`), await see(`a.eu.${apex}`), await see(`www.eu.${apex}`)]).toEqual(
    ["MISS production", "MISS api", "MISS production"],
  );
  const urls = [`http://a.eu.${apex}/a`];
  await expect(call(purgeCache, { selector: "urls", urls, mode: "delete" })).rejects.toThrow(
    "does not answer",
  );

  await publishRules({ ctx, project }, [{ src: "/b", dest: `http://b.eu.${apex}/a` }]);
  expect(await see(`x.${apex}`, "/b")).toBe("MISS api");
  await call(removeDomain, { name: `*.eu.${apex}`, project: other.id });
  expect(await see(`a.eu.${apex}`)).toBe("MISS production");
});

test("a redirect may start at a wildcard or end under one, and never loops", async () => {
  const { call, apex, get } = await start();
  const [wildcard, www] = [`*.${apex}`, `www.${apex}`];
  await call(addDomain, { name: wildcard });
  await call(addDomain, { name: apex, redirect: www });
  await call(addDomain, { name: `*.old.${apex}`, redirect: www });
  const old = `a.old.${apex}`;
  expect((await get("/a?b", { host: old })).headers.location).toBe(`http://${www}/a?b`);
  expect((await call(testRequest, { url: `http://${old}/` })).destination.kind).toBe("redirect");

  await expect(call(removeDomain, { name: wildcard })).rejects.toThrow(`redirects to ${www}`);
  await expect(call(addDomain, { name: www, redirect: `b.${apex}` })).rejects.toThrow(
    "redirects to",
  );
  await expect(call(updateDomain, { name: apex, redirect: wildcard })).rejects.toThrow("one name");
  await expect(call(updateDomain, { name: `*.old.${apex}`, redirect: old })).rejects.toThrow(
    "another of the",
  );
});

test("a branch's domain follows its latest preview, and never shows production", async () => {
  const { call, apex: name, see, get, deploy, origin } = await start();
  await call(addDomain, { name, gitBranch: "next" });
  expect(await see(name)).toBe(404);
  await expect(call(testRequest, { url: `http://${name}/a` })).rejects.toThrow("no deployment");

  const variables = ["production", "preview"].map((one) => ({
    key: "A",
    value: one,
    target: [one],
  }));
  await call(addVariables, { variables });
  const routes = [{ src: "/a", headers: { "x-a": "$A" }, env: ["A"], continue: true }];
  const first = await deploy("first", { gitBranch: "next", config: JSON.stringify({ routes }) });
  expect((await get("/a", { host: name })).headers).toMatchObject({
    "x-robots-tag": "noindex",
    "x-a": "preview",
  });
  const tested = await call(testRequest, { url: `http://${name}/a` });
  expect(tested.request.url).toBe(`${origin.url}/first/a`);
  const purge = (target) => call(purgeCache, { selector: "all", mode: "delete", target });
  await purge("production");
  expect(await see(name)).toBe("HIT first");
  await purge("preview");
  expect(await see(name)).toMatch(/^(MISS|REVALIDATED) first/);

  const second = await deploy("second", { gitBranch: "next" });
  await deploy("other", { gitBranch: "other" });
  await call(promoteDeployment, { deployment: first.id });
  expect(await see(name)).toBe("MISS second");
  await call(deleteDeployment, { deployment: second.id });
  expect(await see(name)).toBe("HIT first");
  await call(deleteDeployment, { deployment: first.id });
  expect(await see(name)).toBe(404);
});

test("a pinned domain stays with its deployment, and answers 404 once that is deleted", async () => {
  const { ctx, project, call, apex: name, see, deploy, origin } = await start();
  const { id, url } = await deploy("first", { gitBranch: "next" });
  await call(addDomain, { name, gitBranch: "next" });
  await call(updateDomain, { name, deploymentId: url });
  await deploy("second", { gitBranch: "next" });
  expect(await see(name)).toBe("MISS first");
  expect((await call(listDomains, { target: "preview" })).items).toMatchObject([
    { name, gitBranch: null, deploymentId: id },
  ]);
  await call(deleteDeployment, { deployment: id });
  await call(updateDomain, { name, redirect: null });
  expect([await see(name), (await call(getDomain, { name })).deployment]).toEqual([404, null]);
  await call(updateDomain, { name, deploymentId: null });
  expect(await see(name)).toBe("MISS production");

  const { value: other } = await createProject(ctx, { name: "other", originUrl: origin.url });
  for (const [input, cause] of [
    [{ name, deploymentId: other.production.id }, "no deployment"],
    [{ name, gitBranch: "next", redirect: project.hostnames[0] }, "only one"],
    [{ name, gitBranch: "a b" }, "no spaces"],
    [{ name: project.hostnames[0], gitBranch: "next" }, "own address"],
  ])
    await expect(call(updateDomain, input)).rejects.toThrow(cause);
});

test("a cluster with an older edge takes neither a wildcard nor a pinned domain", async () => {
  const { ctx, db, project, apex: name } = await start();
  const id = `old-${randomLabel(8)}`;
  const times = { startedAt: new Date(), heardAt: new Date() };
  await db.clusterNode.create({
    data: { id, role: "edge", name: id, url: "", version: "0.1.0", ...times },
  });
  onTestFinished(() => db.clusterNode.delete({ where: { id } }));
  const call = (operation, input) =>
    operation({ ...ctx, cluster: {} }, { project: project.id, ...input });
  await call(addDomain, { name });
  await expect(call(addDomain, { name: `*.${name}` })).rejects.toThrow(id);
  await expect(call(updateDomain, { name, gitBranch: "next" })).rejects.toThrow(id);
});
