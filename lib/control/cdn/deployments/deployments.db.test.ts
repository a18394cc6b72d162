import { expect, test } from "vitest";
import { randomLabel } from "@/lib/control/base/ids";
import { startControlPlane } from "@/test/support/control-plane";
import { deploy, upload } from "@/test/support/deploying";
import { page } from "@/test/support/origin";
import { purgeCache } from "../cache/purge-cache";
import { getDomain, listDomains } from "../domains/read-domains";
import { addDomain, removeDomain, updateDomain } from "../domains/write-domains";
import { deleteProject } from "../projects/write-projects";
import { listVariables, pullVariables } from "../variables/read-variables";
import { addVariables, removeVariable, updateVariable } from "../variables/write-variables";
import { createDeployment, deleteDeployment, getDeployment, listDeployments } from "./deploy";
import { promoteDeployment, rollBack } from "./promote";
import { sweepFiles } from "./sweep-files";
import { findMissingFiles, uploadFiles } from "./upload-files";

async function setUp() {
  const plane = await startControlPlane();
  const call = (operation, input = {}, ...rest) =>
    operation(plane.ctx, { project: plane.project.id, ...input }, ...rest);
  return { ...plane, call };
}

test("rolling back finds the old cache warm, less what was purged meanwhile", async () => {
  const site = await setUp();
  const read = async (path) => site.get(path).then(({ cache, body }) => `${cache} ${body}`);
  await expect(site.call(rollBack)).rejects.toThrow("no earlier production deployment");
  for (const path of ["/kept", "/purged"]) {
    site.origin.reply(path, page("v1", [path]));
    await site.get(path);
    site.origin.reply(path, page("v2", [path]));
  }
  const second = await deploy(site);
  expect(await read("/kept")).toBe("MISS v2");
  await site.call(purgeCache, { selector: "tags", tags: ["/purged"], mode: "delete" });
  await site.call(rollBack);
  expect([await read("/kept"), await read("/purged")]).toEqual(["HIT v1", "REVALIDATED v2"]);
  await site.call(promoteDeployment, { deployment: second.url });
  expect(await read("/kept")).toBe("HIT v2");
});

test("a rollback skips a deployment that was itself rolled back", async () => {
  const site = await setUp();
  await deploy(site);
  await site.call(rollBack);
  await deploy(site);
  expect((await site.call(rollBack)).value.id).toBe(site.project.production.id);
});

test("a promoted preview is copied to production once, and stays a preview at its own address", async () => {
  const site = await setUp();
  const config = { cleanUrls: true, images: { sizes: [64] } };
  const preview = await deploy(site, {
    files: { "new.html": "new" },
    config,
    environment: "preview",
  });
  const input = { deployment: preview.id };
  await expect(site.call(rollBack, input)).rejects.toThrow("Promote it instead");
  const [first, second] = await Promise.all([1, 2].map(() => site.call(promoteDeployment, input)));
  expect(first.value).toMatchObject({
    id: second.value.id,
    environment: "production",
    promotedFromId: preview.id,
    warnings: preview.warnings,
  });
  const [live, own] = [await site.get("/new"), await site.get("/new", { host: preview.hostname })];
  expect([live.body, live.headers["x-robots-tag"], own.headers["x-robots-tag"]]).toEqual([
    "new",
    undefined,
    "noindex",
  ]);

  const newest = await site.call(listDeployments, { limit: 2 });
  const older = await site.call(listDeployments, { limit: 2, until: newest.next });
  expect([...newest.items, ...older.items].map(({ id, live }) => [id, live])).toEqual([
    [first.value.id, true],
    [preview.id, false],
    [site.project.production.id, false],
  ]);
  expect(older.next).toBeNull();
});

test("another team can neither detect nor deploy a file, or a deployment, by its name", async () => {
  const [owner, outsider] = [await setUp(), await setUp()];
  const hashes = await upload(owner, randomLabel(20));
  expect(await owner.call(findMissingFiles, { hashes })).toEqual([]);
  expect(await outsider.call(findMissingFiles, { hashes })).toEqual(hashes);
  const [fileList] = await upload(
    outsider,
    JSON.stringify([{ path: "taken.txt", hash: hashes[0] }]),
  );
  for (const input of [
    { fileList },
    { fileList: hashes[0] },
    {
      originUrl: outsider.origin.url,
      config: '{"bulkRedirectsPath":"a"}',
      redirectFiles: [{ path: "a", hash: hashes[0] }],
    },
  ]) {
    await expect(outsider.call(createDeployment, input)).rejects.toThrow("has not been uploaded");
  }
  await expect(
    outsider.call(promoteDeployment, { deployment: owner.project.production.id }),
  ).rejects.toMatchObject({ code: "not_found" });
});

test("a bad upload or list of files is refused with its cause", async () => {
  const site = await setUp();
  const [hash] = await upload(site, "x");
  const named = (...paths) => JSON.stringify(paths.map((path) => ({ path, hash })));
  for (const [list, cause] of [
    ["{", "is not JSON"],
    ["[]", "one or more files"],
    ['[{"path":"a"}]', "at index 0"],
    [named("../a"), "relative path"],
    [named("é", "e\u0301"), "listed twice"],
    [JSON.stringify(Array(50_001).fill(0)), "the limit is 50000"],
  ]) {
    const [fileList] = await upload(site, list);
    await expect(site.call(createDeployment, { fileList })).rejects.toThrow(cause);
  }
  const send = (...bytes) =>
    site.call(uploadFiles, {}, new Blob([Uint8Array.from(bytes)]).stream());
  await expect(send(0, 0, 0, 2, 65)).rejects.toThrow("ended in the middle");
  await expect(send(255, 0, 0, 0)).rejects.toThrow("at most 200 MB");
  await expect(site.call(createDeployment)).rejects.toThrow("either an origin");
});

test("a sweep keeps what a deployment uses or is about to, and nothing else", async () => {
  const site = await setUp();
  const [used, unused] = [randomLabel(20), randomLabel(20)];
  await deploy(site, { files: { "a.txt": used } });
  const hashes = await upload(site, used, unused);
  const stored = () => Promise.all(hashes.map((hash) => site.ctx.stores.files.size(hash)));
  await sweepFiles(site.ctx);
  expect(await stored()).toEqual([20, 20]);
  await sweepFiles(site.ctx, -1000);
  expect(await stored()).toEqual([20, undefined]);
  expect((await site.get("/a.txt")).body).toBe(used);
  await site.call(deleteProject);
  await sweepFiles(site.ctx, -1000);
  expect(await stored()).toEqual([undefined, undefined]);
});

test("each operation lets in just the roles that it should, and no owner of another team", async () => {
  const site = await setUp();
  const callers = [(await setUp()).ctx];
  for (const role of ["VIEWER", "BILLING", "DEVELOPER", "MEMBER"])
    callers.push(await site.newMember(role));
  const input = {
    project: site.project.id,
    deployment: site.project.production.id,
    hashes: [],
    name: `${randomLabel(8)}.test`,
    id: "env_none",
    variables: [{ key: "A", value: "1", target: "preview" }],
  };
  for (const [allowed, ...operations] of [
    ["VIEWER BILLING DEVELOPER MEMBER", getDeployment, listDomains, getDomain],
    ["DEVELOPER MEMBER", findMissingFiles, uploadFiles, listVariables, pullVariables],
    ["MEMBER", promoteDeployment, rollBack, addDomain, updateDomain, removeDomain],
    ["MEMBER", addVariables, updateVariable, removeVariable],
  ]) {
    for (const operation of operations) {
      const admitted = [];
      for (const caller of callers) {
        const error = await operation(caller, input, new Blob().stream()).catch((thrown) => thrown);
        if (error.code !== "forbidden") admitted.push(caller.actor.name);
      }
      expect(admitted.join(" "), operation.name).toBe(allowed);
    }
  }
});

test("a deleted deployment stops answering, and a rollback steps over it", async () => {
  const site = await setUp();
  const first = site.project.production;
  const second = await deploy(site, { files: { "index.html": "second" } });
  const third = await deploy(site);
  const remove = (deployment) => site.call(deleteDeployment, { deployment });
  expect((await site.get("/", { host: second.hostname })).body).toBe("second");

  await expect(remove(third.id)).rejects.toMatchObject({ code: "conflict" });
  await remove(second.url);
  expect((await site.get("/", { host: second.hostname })).status).toBe(404);
  await expect(remove(second.id)).rejects.toMatchObject({ code: "not_found" });
  expect((await site.call(rollBack)).value.id).toBe(first.id);

  // Each has now replaced the other.
  await site.call(promoteDeployment, { deployment: third.id });
  await site.call(promoteDeployment, { deployment: first.id });
  await remove(third.id);
  await expect(site.call(rollBack)).rejects.toThrow("no earlier production deployment");
});

test("a Developer may delete a preview, and nothing else", async () => {
  const site = await setUp();
  const { id } = await deploy(site, { environment: "preview" });
  await deploy(site);
  const remove = async (role, deployment) =>
    deleteDeployment(await site.newMember(role), { project: site.project.id, deployment });
  const refused = { code: "forbidden" };
  await expect(remove("DEVELOPER", site.project.production.id)).rejects.toMatchObject(refused);
  await expect(remove("VIEWER", id)).rejects.toMatchObject(refused);
  expect((await remove("DEVELOPER", id)).value.id).toBe(id);
});

test("deleting a deployment frees only the files that no other serves, or is about to", async () => {
  const site = await setUp();
  const [own, shared, wanted] = [randomLabel(20), randomLabel(20), randomLabel(20)];
  const hashes = await upload(site, own, shared, wanted);
  const { id } = await deploy(site, { files: { own, shared, wanted } });
  await deploy(site, { files: { shared } });

  // The deletion comes after a new deployment has marked its files, and before it commits.
  const db = new Proxy(site.db, {
    get: (real, name) =>
      name === "$transaction"
        ? (...given) =>
            site.call(deleteDeployment, { deployment: id }).then(() => real.$transaction(...given))
        : real[name],
  });
  const [fileList] = await upload(site, JSON.stringify([{ path: "wanted", hash: hashes[2] }]));
  await createDeployment({ ...site.ctx, db }, { project: site.project.id, fileList });

  await sweepFiles(site.ctx, -1000);
  const sizes = await Promise.all(hashes.map((hash) => site.ctx.stores.files.size(hash)));
  expect(sizes).toEqual([undefined, 20, 20]);
});
