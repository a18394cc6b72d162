/** Real edges in front of the model's origin. The model plays the control plane, and keeps its own record. */

import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import pino from "pino";
import { Agent } from "undici";
import { onTestFinished } from "vitest";
import { RegionTier } from "@/lib/edge/cache/region-tier";
import { PlainResponse } from "@/lib/edge/pipeline/fast/plain-response";
import { startEdge } from "@/lib/edge/server/server";
import { Follower } from "@/lib/edge/state/follower";
import { openFileStores } from "@/lib/net/file-store";
import { openRedis, redisReady } from "@/lib/net/redis";
import { forEveryRelease } from "@/lib/protocol/purge/urls";
import { redisNames } from "@/lib/protocol/rpc/cluster";
import { certificate } from "@/test/support/certificate";
import { copyFolder, damage } from "@/test/support/damage";
import { membersOnly } from "@/test/support/protection";
import { rulesOf } from "@/test/support/rules";
import { deployment, EDGE_OPTIONS, PROJECT } from "@/test/support/site";
import { workerPlaces } from "@/test/support/workers";
import { bodyOf, PAGES } from "./bodies";
import { startModelOrigin } from "./origin";
import {
  FIRST_SETTINGS,
  originOf,
  outageSettings,
  PREVIEW_DOMAIN,
  PROJECTS,
  pinnedHost,
  previewHost,
  RULE_SETS,
  removedHosts,
} from "./sites";

export const REGIONS = ["iad1", "fra1"];
const IMAGES = { sizes: [64], minimumCacheTTL: 30, dangerouslyAllowSVG: true };
/** Room for three large bodies in a region, so that copies are evicted too. */
const CACHE_BYTES = 7_000_000;
/** Small enough that segments are evicted, and what was asked for again is moved. */
const DISK_BYTES = 8_000_000;

/** A static deployment has each page as a file. */
async function putFiles({ files: store }, id) {
  const files = {};
  for (const [path, { type: contentType = "text/html" }] of Object.entries(PAGES)) {
    const body = bodyOf({ deployment: id, path });
    files[path] = { hash: await store.put([body]), bytes: body.length, contentType };
  }
  return store.put([Buffer.from(JSON.stringify({ files }))]);
}

async function makeDeployments(originUrl, stores) {
  const all = [];
  for (const [name, { isStatic }] of Object.entries(PROJECTS)) {
    for (const id of [`${name}1`, `${name}2`, `${name}3`, `${name}Preview`]) {
      const isPreview = id.endsWith("Preview");
      all.push({
        ...deployment(
          id,
          `${originUrl}/${originOf(id)}`,
          isPreview ? "preview" : "production",
          name,
        ),
        hostname: isPreview ? previewHost(name) : `${id}.localhost`,
        images: IMAGES,
        ...(isStatic && { originUrl: null, manifest: await putFiles(stores, id) }),
      });
    }
  }
  return all;
}

/** With the setting `pool`, a deployment has the origin's twin too, after the origin or before it. */
function withPool(config, { pool }, { url, twinUrl }) {
  if (!pool || !config.originUrl) return config;
  const urls = [config.originUrl, config.originUrl.replace(url, twinUrl)];
  if (pool === "twin first") urls.reverse();
  const origins = urls.map((url) => ({ url, weight: 1, standby: false }));
  const deployedUrl = config.originUrl;
  return { ...config, originUrl: urls[0], pool: { origins, healthCheck: null, deployedUrl } };
}

function projectConfig(id, { live, shieldRegion, domains, cacheKey, lock, tagHeaders }) {
  const { teamId, cacheProfile, answersUnknownHosts = false } = PROJECTS[id];
  const hostnames = [...PROJECTS[id].hostnames.slice(0, domains), pinnedHost(id)];
  const pinnedDomains = [{ hostname: pinnedHost(id), deploymentId: `${id}Preview` }];
  const own = { id, teamId, hostnames, cacheProfile, shieldRegion, answersUnknownHosts };
  const cacheSettings = {
    ...outageSettings(id),
    ...(cacheKey && { cacheKey }),
    ...(tagHeaders && { tagHeaders }),
  };
  const protection = lock && membersOnly(lock);
  return {
    ...PROJECT,
    ...own,
    pinnedDomains,
    cacheSettings,
    protection,
    productionDeploymentId: id + live,
  };
}

const rulesConfig = (projectId, { rules }) => ({
  projectId,
  live: rulesOf(RULE_SETS[rules].routes),
});

/** What a node of a cluster has, less the change log, which the model hands it directly. */
async function clusterPart(nodeId, roster, redisUrl, stores, log) {
  const redis = openRedis(redisUrl, log);
  await redisReady(redis);
  const agent = new Agent();
  onTestFinished(() => Promise.all([redis.disconnect(), agent.destroy()]));
  const tier = new RegionTier(redis, redisNames("model"));
  return {
    nodeId,
    roster,
    agent,
    stores,
    tier,
    follow: (create) => new Follower(() => {}, create),
  };
}

/**
 * With `redisUrl` there are two nodes, which share each region's tier and shield each other. Each of a node's
 * `workers` has ports of its own, so that a visitor chooses one.
 */
export async function startWorld(redisUrl = undefined, workers = undefined) {
  const world = {
    nowMs: Date.UTC(2030, 0, 1),
    /** The number of the latest change. A body's version is the one that the origin read. */
    sequence: 0,
    /** Each project's settings, anew after every publish. */
    history: [Object.fromEntries(Object.keys(PROJECTS).map((id) => [id, FIRST_SETTINGS]))],
    /** While an edge lags, the place in `history` that all have reached. */
    settled: undefined,
    purges: [],
    edges: [],
    errors: [],
    /** What has happened that no response shows. */
    met: new Set(),
  };
  const notePlain = ({ response }) =>
    response instanceof PlainResponse &&
    response.once("close", () =>
      world.met.add(response.isSentWhole ? "plain request, whole" : "plain request, streamed"),
    );
  subscribe("http.server.request.start", notePlain);
  onTestFinished(() => unsubscribe("http.server.request.start", notePlain));
  const origin = await startModelOrigin(() => world.sequence);
  function write(line) {
    const { level, cause } = JSON.parse(line);
    if (level >= 50) world.errors.push(JSON.parse(line));
    else world.met.add(cause);
  }
  const log = pino({ level: "warn" }, { write });
  const { pem: ca, ...files } = certificate();
  const roster = { edges: [], controlUrls: [] };
  let deployments;

  for (const id of redisUrl ? ["east", "west"] : ["alone"]) {
    const dataFolder = mkdtempSync(join(tmpdir(), "selvedge-model-"));
    onTestFinished(() => rmSync(dataFolder, { recursive: true, force: true, maxRetries: 3 }));
    const stores = openFileStores(dataFolder);
    deployments = await makeDeployments(origin.url, stores);
    const cluster = redisUrl && (await clusterPart(id, roster, redisUrl, stores, log));
    const own = {
      dataFolder,
      regions: REGIONS,
      cacheBytes: CACHE_BYTES,
      diskCacheBytes: DISK_BYTES,
      // The fast path reads from disk only the hits that the log has no room for.
      logRate: 1,
    };
    const send = ({ answer }) => answer?.disk?.reads && world.met.add("read from disk");
    const surroundings = { send, log, wallClock: () => world.nowMs, cluster };
    for (const worker of workers ? workerPlaces(workers) : [undefined]) {
      const folder = worker ? `disk-cache/${worker.index}-of-${workers}` : "disk-cache";
      const edge = { ca, port: 0, tlsPort: 0, diskFolder: join(dataFolder, folder) };
      edge.start = async () => {
        const ports = { port: edge.port, tls: { port: edge.tlsPort, files: [files] } };
        edge.options = { ...EDGE_OPTIONS, ...own, ...ports, worker };
        Object.assign(edge, await startEdge(edge.options, surroundings));
      };
      await edge.start();
      onTestFinished(() => edge.stop(0));
      world.edges.push(edge);
    }
    const last = world.edges.at(-1);
    roster.edges.push({
      id,
      get url() {
        return `http://127.0.0.1:${last.port}`;
      },
      regions: REGIONS,
      isHeard: true,
    });
  }

  let isDown = false;
  let reloads = 0;
  /** The workers that a reload has replaced. They serve their visitors until the round ends. */
  const replaced = [];
  /** What the first edge has yet to hear, while it lags. */
  let backlog;
  function tell(message) {
    if (isDown) return;
    backlog?.push(message);
    for (const edge of [...world.edges.slice(backlog ? 1 : 0), ...replaced]) edge.receive(message);
  }
  const commit = (change) =>
    tell({ type: "changes", changes: [{ sequence: ++world.sequence, change }] });

  /** As after a gap in the log: memory is dropped, and what is on disk or in Redis is judged by the old purges. */
  function sendSnapshot(onlyTo = undefined) {
    const settings = Object.entries(world.history.at(-1));
    const snapshot = {
      epoch: "first",
      sequence: onlyTo ? world.sequence : ++world.sequence,
      clockOffsetMs: 0,
      projects: settings.map((entry) => projectConfig(...entry)),
      rules: settings.map((entry) => rulesConfig(...entry)),
      deployments: deployments.map((one) =>
        withPool(one, world.history.at(-1)[one.projectId], origin),
      ),
      redirects: [],
      retiredHostnames: {
        domain: settings.flatMap((entry) => removedHosts(...entry)),
        deployment: [],
      },
      frontDoor: { previewDomain: PREVIEW_DOMAIN },
      imagePurges: world.purges,
    };
    (onlyTo?.receive ?? tell)({ type: "snapshot", snapshot });
  }
  sendSnapshot();

  return Object.assign(world, {
    origin,
    commit,
    sendSnapshot: () => sendSnapshot(),
    /** Replaces the next worker in turn, with its visitors still connected. */
    async reload() {
      const edge = world.edges[reloads++ % world.edges.length];
      world.takeStock();
      await edge.release();
      replaced.push({ ...edge });
      await Object.assign(edge, { port: 0, tlsPort: 0 }).start();
      sendSnapshot(edge);
      world.met.add("a reload");
    },
    stopReplaced: () => Promise.all(replaced.splice(0).map((edge) => edge.stop(0))),
    hasWorkers: workers !== undefined,
    /** Notes in `met` what the edges have counted since they started. */
    takeStock() {
      tell({ type: "query", id: 1, kind: "status", question: {} });
      for (const edge of world.edges) edge.hasBeenFast ||= edge.fastHits() > 0;
      if (world.edges.every((edge) => edge.hasBeenFast)) world.met.add("fast path");
      for (const kind of ["tls", "h2", "images", "fromDisk", "afterChange"])
        if (world.edges.some((edge) => edge.fastHits(kind) > 0)) world.met.add(`fast path ${kind}`);
    },
    /** The first edge hears of no change until `work` has ended. */
    async lag(work) {
      backlog = [];
      world.settled = world.history.length - 1;
      await work();
      for (const message of backlog) world.edges[0].receive(message);
      backlog = world.settled = undefined;
    },
    setStaleWait(staleWaitMs = EDGE_OPTIONS.staleWaitMs) {
      for (const { options } of world.edges) options.staleWaitMs = staleWaitMs;
    },
    damage(harm) {
      for (const { diskFolder } of world.edges) damage(diskFolder, harm);
    },
    /** An edge that is `killed` leaves its files as they are at this instant, whatever it was writing. */
    async restart(isKilled, meanwhile) {
      world.takeStock();
      const putBack = isKilled ? world.edges.map(({ diskFolder }) => copyFolder(diskFolder)) : [];
      await Promise.all([world.stopReplaced(), ...world.edges.map((edge) => edge.stop(0))]);
      for (const put of putBack) put();
      isDown = true;
      meanwhile();
      for (const edge of world.edges) await edge.start();
      isDown = false;
      sendSnapshot();
    },
    publish(id, changes) {
      const before = world.history.at(-1);
      const settings = { ...before[id], ...changes };
      world.history.push({ ...before, [id]: settings });
      for (const one of "pool" in changes ? deployments : [])
        if (one.projectId === id)
          commit({ kind: "deployment", deployment: withPool(one, settings, origin) });
      if ("rules" in changes) commit({ kind: "rules", rules: rulesConfig(id, settings) });
      else commit({ kind: "project", project: projectConfig(id, settings) });
    },
    purge(order) {
      const purge = { layers: ["cdn"], ...order };
      commit({ kind: "purge", purge: forEveryRelease(purge) });
      world.purges.push({ sequence: world.sequence, purge });
    },
  });
}
