import { expect, onTestFinished, test } from "vitest";
import { storeFrontDoor } from "@/lib/control/base/changes/front-door";
import { startCluster } from "@/test/support/cluster";
import { freePort, send } from "@/test/support/http";
import { registerNode } from "./registry";

test("a running edge learns the dashboard's name, and passes over a control plane that is down", async () => {
  const { ctx, db, origin, nodes } = await startCluster(["fra1"]);
  origin.reply("/write", async (seen) => ({ body: Buffer.concat(await seen.toArray()) }));
  for (const [id, url] of [
    ["a", `http://127.0.0.1:${await freePort()}`],
    ["b", origin.url],
  ])
    await registerNode(db, { id, url, name: id, regions: [], version: "0", startedAtMs: 0 }, "key");
  const host = "cdn.example.test";
  const store = () =>
    storeFrontDoor(db, { dashboardUrl: `http://${host}`, dashboardHostname: host }, true);
  await registerNode(db, {
    id: "older",
    url: "",
    name: "",
    regions: [],
    version: "0",
    startedAtMs: 0,
  });
  await expect(store()).rejects.toThrow("these nodes first: older. Until then");
  await db.clusterNode.delete({ where: { id: "older" } });
  await store();
  onTestFinished(() => storeFrontDoor(db, {}, false));
  await ctx.cluster.refresh();
  await ctx.edges.announceHead();

  const write = () =>
    send(nodes[0].port, "/write", { method: "POST", headers: { host }, body: "once" });
  await expect.poll(async () => (await write()).status, { timeout: 10_000 }).not.toBe(404);
  expect(origin.count("/write")).toBe(1);
  expect((await write()).body).toBe("once");
});
