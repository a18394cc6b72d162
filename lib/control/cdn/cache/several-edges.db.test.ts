import { expect, onTestFinished, test } from "vitest";
import { startEdge } from "@/lib/edge/server/server";
import { startControlPlane } from "@/test/support/control-plane";
import { send } from "@/test/support/http";
import { page } from "@/test/support/origin";
import { EDGE_OPTIONS } from "@/test/support/site";
import { readSimulatedTraffic, simulateTraffic } from "../inspect/simulate-traffic";
import { browseCache } from "./browse-cache";
import { previewPurge } from "./preview-purge";
import { purgeCache } from "./purge-cache";
import { readWarming, warmPurge } from "./warm-purge";

test("with several edges, counts add up, each warms its own copies, and a simulated request is sent once", async () => {
  const { ctx, edges, project, origin, get } = await startControlPlane();
  const regions = ["iad1", "syd1"];
  const second = await startEdge(
    { ...EDGE_OPTIONS, regions },
    { send: (message) => receive(message), log: ctx.log },
  );
  onTestFinished(() => second.stop(0));
  const receive = edges.connect({ regions, send: second.receive });
  await receive({ type: "replay", after: null });
  const call = (operation, input = {}) => operation(ctx, { project: project.id, ...input });
  const fromSecond = (path) => send(second.port, path, { headers: { host: project.hostnames[0] } });

  origin.reply("/a", page("old", ["t"]));
  await Promise.all([get("/a"), fromSecond("/a"), fromSecond("/a?2")]);
  const order = { selector: "tags", tags: "t", mode: "delete" };
  expect(await call(previewPurge, { ...order, completing: "" })).toMatchObject({
    places: [{ region: "iad1", layer: "cdn", entries: 3, bytes: 9 }],
    values: [{ value: "t", entries: 3 }],
    completions: [{ tag: "t", entries: 3 }],
    isComplete: true,
  });
  expect((await call(browseCache)).urls).toMatchObject([{ entries: 2 }, { entries: 1 }]);

  origin.reply("/a", page("new", ["t"]));
  const purge = (await call(purgeCache, order)).value.id;
  await call(warmPurge, { purge, perSecond: 100 });
  await expect
    .poll(() => call(readWarming, { purge }))
    .toMatchObject({ warming: { state: "done", finished: 3 } });
  for (const response of [await get("/a"), await fromSecond("/a")])
    expect(response).toMatchObject({ cache: "HIT", body: "new" });

  await call(simulateTraffic, { paths: ["/b"], regions, requests: 6, perSecond: 100 });
  await expect
    .poll(() => call(readSimulatedTraffic))
    .toMatchObject({ traffic: { state: "done", total: 6 } });
  const senders = origin.requests("/b").map(({ headers }) => headers["x-vercel-id"].slice(0, 4));
  expect(senders.sort().join()).toBe("iad1,iad1,iad1,syd1,syd1,syd1");
});
