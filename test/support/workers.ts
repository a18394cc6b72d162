import { Agent } from "node:http";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { open, send } from "./http";
import { startSite } from "./site";
import { temporaryFolder } from "./temporary-folder";

export function workerPlaces(count) {
  const folder = temporaryFolder();
  const peerSockets = Array.from({ length: count }, (_, index) => join(folder, `${index}`));
  return peerSockets.map((_, index) => ({ index, count, peerSockets }));
}

/** A site whose edge is several workers in this process. Each has a port of its own, so that a test can choose one. */
export async function startWorkers(count, options = {}) {
  const places = workerPlaces(count);
  const dataFolder = temporaryFolder();
  const site = await startSite({
    dataFolder,
    diskCacheBytes: 256 * 1024 * 1024,
    worker: places[0],
    ...options,
  });
  const agent = new Agent({ keepAlive: true });
  onTestFinished(() => agent.destroy());
  // The port would otherwise be part of the host, and so of the key.
  const asking = ({ headers = {}, ...rest }) => ({
    agent,
    ...rest,
    headers: { host: "web.localhost", ...headers },
  });
  const asWorker = (edge) => ({
    edge,
    port: edge.port,
    get: (path, headers) => send(edge.port, path, asking({ headers })),
    send: (path, request) => send(edge.port, path, asking(request)),
    open: (path, headers) => open(edge.port, path, asking({ headers })),
  });
  const workers = [asWorker(site.edge)];
  for (const worker of places.slice(1)) workers.push(asWorker(await site.join({ worker })));

  /** Starts a worker in the place of one that has been released or stopped. */
  async function replace(index, beforeSnapshot = undefined) {
    workers[index] = asWorker(await site.join({ worker: places[index] }, beforeSnapshot));
  }
  return Object.assign(site, {
    dataFolder,
    workers,
    get: workers[0].get,
    replace,
    /** Gives the old worker, which goes on serving. */
    async reload(index) {
      const old = workers[index];
      await old.edge.release();
      await replace(index);
      return old;
    },
    /** What each worker answers, in turn. */
    async each(ask) {
      const answers = [];
      for (const worker of workers) answers.push(await ask(worker));
      return answers;
    },
  });
}
