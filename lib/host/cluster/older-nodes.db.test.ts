import { expect, onTestFinished, test } from "vitest";
import { uploadCertificate } from "@/lib/control/cdn/certificates/write-certificates";
import { blockAddress } from "@/lib/control/cdn/firewall/edit-firewall";
import { updateProject } from "@/lib/control/cdn/projects/write-projects";
import { GUARDS } from "@/lib/protocol/rpc/cluster";
import { startCluster } from "@/test/support/cluster";
import { page } from "@/test/support/origin";
import { signCertificate } from "@/test/support/sign-certificate";

test("a node that would ignore protection holds it up, or else serves nothing", async () => {
  const { ctx, db, project, origin, addEdge } = await startCluster([]);
  origin.reply("/", page("secret"));
  await db.changeCounter.updateMany({ data: { requiredGuards: [] } });
  // Every edge of this process now says what one of an older release does.
  const guards = GUARDS.splice(0);
  const upgrade = () => void GUARDS.splice(0, Infinity, ...guards);
  onTestFinished(upgrade);
  const protect = () =>
    updateProject(ctx, { project: project.id, ssoProtection: { deploymentType: "all" } });

  const older = await addEdge("iad1");
  await expect(protect()).rejects.toThrow(`Upgrade or remove these nodes first: ${older.id}.`);
  expect((await older.get("/")).status).toBe(200);
  await older.stop();
  await expect.poll(() => db.clusterNode.count()).toBe(0);

  const plane = { id: "control_old", role: "control", name: "old", url: "", version: "0.1.0" };
  await db.clusterNode.create({ data: { ...plane, startedAt: new Date(), heardAt: new Date() } });
  await expect(protect()).rejects.toThrow(plane.id);
  await db.clusterNode.deleteMany();
  await protect();

  // It has saved a snapshot in which the site is open.
  const returned = await addEdge("iad1", older);
  expect((await returned.get("/")).status).toBe(404);
  expect(ctx.edges.list()).toEqual([]);
  upgrade();
  await expect.poll(async () => (await returned.get("/")).status, { timeout: 10_000 }).toBe(401);
});

test("a firewall or a certificate waits for an older node to go, and the firewall's file reaches each edge", async () => {
  const { ctx, db, project, addEdge } = await startCluster([]);
  const early = await addEdge("iad1");
  const block = () => blockAddress(ctx, { project: project.id, ip: "127.0.0.1" });
  const plane = { id: "control_old", role: "control", name: "old", url: "", version: "0.1.0" };
  await db.clusterNode.create({ data: { ...plane, startedAt: new Date(), heardAt: new Date() } });
  await expect(block()).rejects.toThrow(plane.id);
  await expect(uploadCertificate(ctx, signCertificate(["shop.test"]))).rejects.toThrow(plane.id);
  await db.clusterNode.delete({ where: { id: plane.id } });
  await block();
  const late = await addEdge("fra1");
  expect([(await early.get("/")).status, (await late.get("/")).status]).toEqual([403, 403]);
});
