import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { Agent } from "node:http";
import pino from "pino";
import { expect, onTestFinished } from "vitest";
import { startEdge } from "@/lib/edge/server/server";
import { forEveryRelease } from "@/lib/protocol/purge/urls";
import { open, send } from "./http";
import { startOrigin } from "./origin";

export const EDGE_OPTIONS = {
  host: "127.0.0.1",
  port: 0,
  regions: ["iad1", "fra1", "sin1"],
  cacheBytes: 192 * 1024 * 1024,
  imageCacheBytes: 64 * 1024 * 1024,
  runtimeCacheBytes: 64 * 1024 * 1024,
  originTimeoutMs: 60_000,
  staleWaitMs: 60_000,
  keepAliveMs: 620_000,
  logRate: 100,
  dialPolicy: { privateRanges: "all" },
  trustedProxies: [],
  simulateLocations: true,
  hsts: false,
  inspectKey: "inspect-key",
  sealingKey: "ab".repeat(32),
  dataFolder: "/nonexistent",
};

export const PROJECT = {
  id: "prj_1",
  teamId: "team_1",
  hostnames: ["web.localhost"],
  domainRedirects: [],
  variables: [],
  productionDeploymentId: "dpl_live",
  answersUnknownHosts: true,
  allowCacheBypass: true,
  appKeyVersion: 0,
};

export function deployment(id, originUrl, environment = "production", projectId = PROJECT.id) {
  return {
    id,
    projectId,
    environment,
    hostname: `${id.slice(4)}.localhost`,
    originUrl,
    manifest: null,
    routes: [],
    redirectTable: null,
  };
}

function snapshotAfter(first, changes) {
  const all = (kind) =>
    changes.flatMap(({ sequence, change }) =>
      change.kind === kind ? { sequence, ...change } : [],
    );
  const purgesOf = (layer) => all("purge").filter(({ purge }) => purge.layers.includes(layer));
  const removals = all("runtime-entry-removed");
  return {
    ...first,
    sequence: changes.at(-1)?.sequence ?? 0,
    clockOffsetMs: all("clock").at(-1)?.offsetMs ?? 0,
    projects: [...first.projects, ...all("project").map(({ project }) => project)],
    deployments: [...first.deployments, ...all("deployment").map((one) => one.deployment)],
    rules: all("rules").map(({ rules }) => rules),
    imagePurges: purgesOf("cdn"),
    runtimeHistory: { purges: purgesOf("runtime"), removals, removalsAfter: 0 },
  };
}

/**
 * A real edge in front of a scripted origin, for the length of one test. The test plays the control
 * plane, and the clock stands still until it is advanced.
 */
export async function startSite({
  basePath = "",
  cacheProfile = undefined,
  cacheSettings = undefined,
  fastPath = true,
  ...options
} = {}) {
  const origin = await startOrigin();
  const project = { ...PROJECT, cacheProfile, cacheSettings };
  const logs = [];
  const sent = [];
  let nowMs = Date.UTC(2030, 0, 1);
  const clock = { isBroken: false };
  let sequence = 0;
  let isDown = false;
  let arrivals = 0;
  let deployments = 0;
  origin.server.prependListener("request", (_request, response) =>
    response.setHeader("date", new Date(nowMs).toUTCString()),
  );

  const changes = [];
  const first = { ...EDGE_OPTIONS, ...options };
  const start = (more = undefined) =>
    startEdge(more ? { ...first, ...more } : first, {
      send: (message) => sent.push(message),
      log: pino({}, { write: (line) => logs.push(JSON.parse(line)) }),
      wallClock() {
        if (clock.isBroken) throw new Error("The clock is broken");
        return nowMs;
      },
      fastPath,
    });
  let edge = await start();
  const joined = [];
  const snapshot = {
    epoch: "first",
    sequence,
    clockOffsetMs: 0,
    projects: [project],
    rules: [],
    redirects: [],
    imagePurges: [],
    deployments: [
      deployment("dpl_live", origin.url + basePath),
      deployment("dpl_preview", origin.url, "preview"),
    ],
  };
  edge.receive({ type: "snapshot", snapshot });

  const countArrival = ({ socket }) => {
    if (socket.localPort === edge.port) arrivals++;
  };
  subscribe("http.server.request.start", countArrival);
  // A connection's first request never takes the fast path, so these are kept.
  const agent = new Agent({ keepAlive: true });
  onTestFinished(async () => {
    agent.destroy();
    unsubscribe("http.server.request.start", countArrival);
    for (const one of [edge, ...joined]) await one.stop(0);
    await origin.stop();
    expect(logs.filter(({ level }) => level >= 50)).toEqual([]);
  });

  const site = {
    origin,
    edge,
    /** Those that the edge reads, until it is restarted. */
    options: first,
    clock,
    logs,
    sent,
    snapshot,
    port: edge.port,
    get: (path, headers = {}) => send(edge.port, path, { headers, agent }),
    send: (path, request) => send(edge.port, path, { agent, ...request }),
    open: (path, headers = {}) => open(edge.port, path, { headers, agent }),
    advance(seconds) {
      nowMs += seconds * 1000;
    },
    change(change) {
      changes.push({ sequence: ++sequence, change });
      for (const one of isDown ? [] : [edge, ...joined])
        one.receive({ type: "changes", changes: changes.slice(-1) });
    },
    /** Starts another edge, on a port of its own, that follows the same log. */
    async join(more, beforeSnapshot = () => {}) {
      const other = await start(more);
      beforeSnapshot();
      other.receive({ type: "snapshot", snapshot: snapshotAfter(snapshot, changes) });
      joined.push(other);
      return other;
    },
    /** Stops the edge and starts another on its port, with a snapshot that has all changes so far. */
    async restart({
      meanwhile = () => {},
      beforeSnapshot = () => {},
      told = {},
      head = 0,
      ...more
    } = {}) {
      await edge.stop(0);
      agent.destroy();
      isDown = true;
      await meanwhile();
      isDown = false;
      edge = site.edge = await start({ port: edge.port, ...more });
      await beforeSnapshot();
      const now = { ...snapshotAfter(snapshot, changes), ...told };
      sequence = now.sequence;
      edge.receive({ type: "snapshot", snapshot: now });
      if (head) edge.receive({ type: "head", head: { epoch: now.epoch, sequence: head } });
    },
    /** Puts a query to the edge, as a control plane does. */
    async ask(kind, question = {}, asked = edge) {
      const id = -sent.length - 1;
      asked.receive({ type: "query", id, kind, question });
      const answer = () => sent.find((message) => message.type === "answer" && message.id === id);
      await expect.poll(answer, { interval: 2 }).toBeDefined();
      return answer().answer;
    },
    /** Puts a new deployment of the same origin into production. */
    deploy(fields) {
      const id = `dpl_${++deployments}`;
      site.change({ kind: "deployment", deployment: { ...deployment(id, origin.url), ...fields } });
      site.change({ kind: "project", project: { ...project, productionDeploymentId: id } });
    },
    purge(order) {
      const every = { projectId: PROJECT.id, environment: null, layers: ["cdn"], selector: "tags" };
      const purge = forEveryRelease({ ...every, values: [], deleteAtMs: 0, ...order });
      site.change({ kind: "purge", purge });
    },
    invalidate: (...values) => site.purge({ values, deleteAtMs: null }),
    delete: (...values) => site.purge({ values }),
    deleteIn: (seconds, ...values) => site.purge({ values, deleteAtMs: nowMs + seconds * 1000 }),
    /** Starts requests and resolves, with their pending responses, once all have reached the edge. */
    async rush(count, request) {
      const arrived = () => arrivals + edge.fastHits();
      const expected = arrived() + count;
      const responses = Promise.all(Array.from({ length: count }, (_, index) => request(index)));
      await expect.poll(arrived, { interval: 1 }).toBeGreaterThanOrEqual(expected);
      return { responses };
    },
    /** Asks until a renewal in the background has ended in a HIT. */
    async nextHit(path, headers = {}) {
      let response;
      await expect
        .poll(async () => {
          response = await site.get(path, headers);
          return response.cache;
        })
        .toBe("HIT");
      return response;
    },
  };
  return site;
}

export const NEIGHBOUR = { host: "neighbour.localhost" };

/** Another team's project. It has the very same origin, so that not even a pool of connections may be shared out unfairly. */
export function addNeighbour(site, fields = {}) {
  const own = deployment("dpl_next-door", site.origin.url, "production", "prj_2");
  const project = {
    ...PROJECT,
    id: "prj_2",
    teamId: "team_2",
    hostnames: [NEIGHBOUR.host],
    answersUnknownHosts: false,
  };
  site.change({ kind: "deployment", deployment: { ...own, ...fields } });
  site.change({ kind: "project", project: { ...project, productionDeploymentId: own.id } });
}
