import pino from "pino";
import { expect, onTestFinished, test, vi } from "vitest";
import { EdgeHub } from "@/lib/control/base/changes/edge-hub";
import { JobRunner } from "@/lib/control/base/job-runner";
import { deriveKeys, findRootKey } from "@/lib/control/base/keys";
import { provideServices, services } from "@/lib/control/base/services";
import { readSnapshot } from "@/lib/control/cdn/config/edge-config";
import { dueDeliveries } from "@/lib/control/cdn/deliveries/deliver";
import { startEdge } from "@/lib/edge/server/server";
import { openFileStores } from "@/lib/net/file-store";
import { readAnswer, readVisit } from "@/test/fixtures/answers";
import { callsTo } from "@/test/support/api-calls";
import { FIXTURES } from "@/test/support/backups";
import { receiveAt, startOrigin } from "@/test/support/origin";
import { startRouteServer } from "@/test/support/route-server";
import { EDGE_OPTIONS } from "@/test/support/site";
import { newStorage, restoreInto } from "@/test/support/storage";
import { openDatabase } from "../data/storage";
import { createServices } from "../start/create-services";

/** The API and an edge, with none of the jobs that would change what is stored. */
async function serve(storage) {
  const { dataFolder } = storage;
  const { db, close } = await openDatabase(storage);
  const keys = deriveKeys(findRootKey(dataFolder, undefined));
  const log = pino({ level: "error" });
  const edges = new EdgeHub(db, {
    log,
    waitMs: 30_000,
    readSnapshot: () => readSnapshot(db, false),
  });
  const regions = ["iad1", "fra1", "sin1"];
  const edge = await startEdge(
    { ...EDGE_OPTIONS, ...keys, regions, dataFolder },
    { send: (message) => receive(message), log },
  );
  const receive = edges.connect({ regions, send: (message) => edge.receive(message) });
  await receive({ type: "replay", after: null });
  const { url, stop } = await startRouteServer();
  onTestFinished(() => Promise.all([edge.stop(0), stop()]).then(close));
  const { dialPolicy } = EDGE_OPTIONS;
  const settings = {
    ...keys,
    url,
    testClock: false,
    edgeUrl: `http://127.0.0.1:${edge.port}`,
    dialPolicy,
  };
  provideServices(createServices({ db, edges, log, settings, stores: openFileStores(dataFolder) }));
  return { url, edgePort: edge.port };
}

test.each(FIXTURES)("what $name stored opens, and means what it did", async (fixture) => {
  vi.useFakeTimers({ toFake: ["Date"], now: fixture.madeAtMs, shouldAdvanceTime: true });
  onTestFinished(() => void vi.useRealTimers());
  const storage = await newStorage();
  await restoreInto(storage, fixture.file);
  const { url, edgePort } = await serve(storage);

  // An answer may have gained members since.
  for (const [path, answer] of Object.entries(fixture.answers))
    expect.soft(await readAnswer(url, path), path).toMatchObject(answer);
  for (const [address, visit] of Object.entries(fixture.visits))
    expect.soft(await readVisit(edgePort, address), address).toEqual(visit);

  const hook = callsTo(url, fixture.purgeToken);
  const purge = { tags: ["post"], target: "production" };
  await hook.call("POST", "/v1/edge-cache/invalidate-by-tags?projectIdOrName=site", purge);
  await expect(hook.call("DELETE", "/v9/projects/site")).rejects.toMatchObject({ status: 403 });
  await (await callsTo(url).stageRedirects("site", ["/old,/newer"]))();
  expect((await readVisit(edgePort, "shop.example.test/old")).location).toBe("/newer");

  // The webhooks that were waiting for a retry are sent.
  const { db } = services();
  const provider = await startOrigin();
  onTestFinished(provider.stop);
  const receiver = receiveAt(provider, "/webhook");
  await db.integration.updateMany({ data: { webhookUrl: receiver.url } });
  const where = { nextAttemptAt: { not: null } };
  const waiting = await db.webhook.findMany({ where, orderBy: { serial: "asc" } });
  expect(waiting).not.toEqual([]);
  vi.setSystemTime(fixture.madeAtMs + 3_600_000);
  await new JobRunner(services(), [dueDeliveries]).settle();
  expect(receiver.got.map(({ text }) => text)).toEqual(waiting.map(({ body }) => body));
});
