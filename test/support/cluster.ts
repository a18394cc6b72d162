import { once } from "node:events";
import { createServer } from "node:http";
import pino from "pino";
import { onTestFinished } from "vitest";
import { newId } from "@/lib/control/base/ids";
import { answerCall } from "@/lib/control/cdn/apps/answer-call";
import { purgeCache } from "@/lib/control/cdn/cache/purge-cache";
import { readSnapshot } from "@/lib/control/cdn/config/edge-config";
import { startMember } from "@/lib/edge/server/start-member";
import { ClusterHub } from "@/lib/host/cluster/cluster-hub";
import { ControlBus } from "@/lib/host/cluster/control-bus";
import { serveFiles } from "@/lib/host/cluster/serve-files";
import { ClusterLink } from "@/lib/host/workers/cluster-link";
import { WorkerGroup } from "@/lib/host/workers/worker-group";
import { appCredential } from "@/lib/net/credentials";
import { redisNames } from "@/lib/protocol/rpc/cluster";
import { startControlPlane } from "./control-plane";
import { send } from "./http";
import { startRedis } from "./redis";
import { cacheClient } from "./runtime-cache";
import { scratchFolder } from "./scratch";
import { EDGE_OPTIONS } from "./site";

/**
 * A cluster in this process, on a real database and a real Redis: two control planes' hubs, and an
 * edge for each of `regions`. No heartbeat runs unless the test calls `announceHead`.
 */
export async function startCluster(regions, edgeOptions = {}, startItsRedis = startRedis) {
  const [single, redis] = await Promise.all([startControlPlane(), startItsRedis()]);
  const { db, project } = single;
  const log = pino({ level: "error" });
  const clusterId = newId("cls");
  const stops = [redis.stop];
  onTestFinished(async () => {
    for (const stop of stops.reverse()) await stop();
  });
  await db.clusterNode.deleteMany();

  async function addPlane() {
    const bus = new ControlBus(redis.url, redisNames(clusterId), log);
    const options = { log, waitMs: 30_000, readSnapshot: () => readSnapshot(db, false) };
    const hub = new ClusterHub(db, options, bus, clusterId);
    const ctx = { ...single.ctx, edges: hub, cluster: hub };
    hub.answerCall = (call) => answerCall(ctx, call);
    await hub.start();
    stops.push(() => bus.stop());
    return ctx;
  }
  const [ctx, otherCtx] = [await addPlane(), await addPlane()];
  const files = createServer((request, response) => serveFiles(ctx, request, response));
  await once(files.listen(0, "127.0.0.1"), "listening");
  const filesUrl = `http://127.0.0.1:${files.address().port}`;
  stops.push(() => files.close());

  async function addEdge(region, { id = newId("edge"), dataFolder = scratchFolder() } = {}) {
    const { workers = 1, ...given } = edgeOptions;
    const options = { ...EDGE_OPTIONS, ...given, regions: [region], dataFolder };
    const group = new WorkerGroup(workers);
    const shared = { clusterId, redisUrl: redis.url, controlUrls: [filesUrl] };
    const edges = [];
    const seats = [];
    for (let index = 0; index < workers; index++) {
      const send = (message) => seats[index]?.receive(message);
      edges.push(await startMember(options, { ...shared, nodeId: id }, { send, log }));
    }
    const [edge] = edges;
    const node = { id, name: "test", version: "0", startedAtMs: Date.now() };
    const link = new ClusterLink(
      { ...shared, node, advertisedHost: "127.0.0.1", ownsFiles: true },
      { ...options, port: edge.port },
      group,
      log,
    );
    group.follow(link);
    await link.start();
    // As over IPC, a message arrives later, and as a copy.
    for (const [index, { receive }] of edges.entries())
      seats[index] = group.join(index, (sent) => setImmediate(receive, structuredClone(sent)));
    await Promise.all(edges.map((one) => one.caughtUp()));
    for (const seat of seats) seat.setServing(true);
    let stopped;
    const stop = () => {
      stopped ??= Promise.all(edges.map((one) => one.stop(0))).then(() => link.leave());
      return stopped;
    };
    stops.push(stop);
    const credential = (environment, projectId) =>
      appCredential(EDGE_OPTIONS.sealingKey, { projectId, environment }, 0);
    return {
      id,
      dataFolder,
      port: edge.port,
      stop,
      get: (path, headers = {}) =>
        send(edge.port, path, { headers: { host: project.hostnames[0], ...headers } }),
      cache: (environment = "production", projectId = project.id) =>
        cacheClient(edge.port, credential(environment, projectId), region),
    };
  }

  return {
    ...single,
    ctx,
    otherCtx,
    redis,
    names: redisNames(clusterId),
    files,
    addEdge,
    nodes: await Promise.all(regions.map((region) => addEdge(region))),
    purge: (mode, tags, caller = ctx) =>
      purgeCache(caller, { project: project.id, selector: "tags", mode, tags }),
  };
}
