import { createServer, STATUS_CODES } from "node:http";
import type { Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import { type DrainTerms, drainable } from "@/lib/net/drain";
import { openFileStores } from "@/lib/net/file-store";
import { listen } from "@/lib/net/listen";
import { currentResponse, failedPacket, parseFromStream } from "@/lib/net/node-internals";
import { dropStalledPeers } from "@/lib/net/stalled-peers";
import { linger } from "@/lib/net/unread-bodies";
import { errorCode } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import { isLogMessage, type Snapshot } from "@/lib/protocol/log/changes";
import type { MessageFromEdge } from "@/lib/protocol/rpc/messages";
import { BodyMemory } from "../budgets/body-memory";
import { capacityOf } from "../budgets/capacity";
import { FairShare } from "../budgets/fair-share";
import { OpenConnections } from "../budgets/open-connections";
import { RoutingQueue } from "../budgets/routing-queue";
import { Compressor } from "../cache/compressor";
import { DiskTier } from "../cache/disk/disk-tier";
import { Siblings } from "../cache/siblings/siblings";
import { AccessLog } from "../features/access-log/access-log";
import { ControlCalls } from "../features/apps/control-calls";
import { Readiness } from "../features/apps/readiness";
import { CertificateFiles } from "../features/certificates/certificate-files";
import { LostFiles } from "../features/cluster/lost-files";
import type { EdgeCluster } from "../features/cluster/member";
import { RateCounters } from "../features/firewall/rate-counters";
import { Optimiser } from "../features/images/optimiser";
import { Jobs } from "../features/jobs/jobs";
import { sendSubrequest } from "../features/jobs/send-subrequest";
import { Guesses, newGuessCounts } from "../features/protection/guesses";
import { Passes } from "../features/protection/passes";
import { REFILL_MS, Recorder } from "../features/traffic/recorder";
import { SharedCounts } from "../features/workers/shared-counts";
import { SiblingServer } from "../features/workers/sibling-server";
import { EdgeError, headersTooLarge, urlTooLong } from "../model/edge-error";
import { GeoIp } from "../model/geoip";
import { contain, logAcceptFailure } from "../model/log";
import type { ToWorker } from "../model/node-messages";
import type { EdgeOptions } from "../model/options";
import type { SiteRequest } from "../model/request";
import { errorResponse, serialiseHead } from "../model/response";
import { ConnectionPool } from "../origin/connection-pool";
import { ControlPlanes } from "../origin/control-planes";
import { Faults } from "../origin/faults";
import { HealthChecks } from "../origin/health-checks";
import type { Edge } from "../pipeline/edge";
import type { FastPath } from "../pipeline/fast/fast-path";
import { logMalformed, logNodesRefusals } from "../pipeline/log-access";
import { Pipeline } from "../pipeline/pipeline";
import { Follower } from "../state/follower";
import { EdgeState } from "../state/state";
import { answerQuery } from "./answer-query";
import { createSecureServer } from "./secure-server";

/** Long enough for a slow upload, which Node's default of five minutes would cut. */
const REQUEST_TIMEOUT_MS = 3_600_000;
const LAST_REPORT_MS = 2000;

export interface RunningEdge {
  port: number;
  tlsPort?: number;
  /** How many hits the fast path has answered: in all, or of one kind. */
  fastHits(kind?: keyof FastPath["answered"]): number;
  /** The memory that it takes to find the copies on disk, and clients' locations. */
  indexBytes(): number;
  /** Gives bodies and connections this part of their usual memory. */
  scaleBudgets(part: number): void;
  receive(message: ToWorker): void;
  /** Resolves once it has a snapshot, and every change that it knows of. */
  caughtUp(): Promise<void>;
  /** Begins to accept on the `listeners` that it was given. An edge that binds its own ports does from the start. */
  accept(): Promise<void>;
  /**
   * Gives up the worker's index: its disk folder, its Unix socket and its Runtime Cache. It goes on serving,
   * and asks whoever accepts on that socket next. If nobody will, close the socket, or each request first waits for it.
   */
  release(): Promise<void>;
  /** Says that it is not ready, and resolves when a load balancer has had time to hear it. It goes on serving. */
  failReadiness(mostMs: number): Promise<void>;
  /** Stops accepting, and resolves when its visitors' connections have closed. It goes on following the log. */
  drain(terms: DrainTerms): Promise<void>;
  stop(graceMs: number): Promise<void>;
}

interface Surroundings {
  send(message: MessageFromEdge): void;
  log: Logger;
  wallClock?: () => number;
  cluster?: EdgeCluster;
  /** Off only to compare the two paths. */
  fastPath?: boolean;
}

/** Node.js counts the URL and the headers together, and refuses before either can be told apart. */
function overflowError(packet: Buffer | undefined): EdgeError {
  const start = packet?.toString("latin1", 0, LIMITS.urlBytes + 32) ?? "";
  return /^[A-Z]+ \/\S*$/.test(start) ? urlTooLong() : headersTooLarge();
}

/**
 * Node.js pauses its parser while responses back up, yet TLS goes on to hand it the records that it has
 * read. Once it reads from the stream they wait there instead, as this packet then does.
 */
function readLater(socket: Socket, packet: Buffer): void {
  parseFromStream(socket).push(packet);
}

function refuseMalformed(edge: Edge, error: Error, socket: Socket): void {
  const code = errorCode(error) ?? "";
  const packet = failedPacket(error);
  if (code === "HPE_PAUSED" && packet) return readLater(socket, packet);
  // While the connection lingers, the error comes again with each piece that arrives.
  if (code.startsWith("HPE_") && socket.writableEnded) return;
  // With a response in progress, more bytes would corrupt it.
  if (!code.startsWith("HPE_") || !socket.writable || currentResponse(socket))
    return void socket.destroy();
  const { head, body } = errorResponse(
    code === "HPE_HEADER_OVERFLOW"
      ? overflowError(packet)
      : new EdgeError("MALFORMED_REQUEST_HEADER", "The request is not valid HTTP."),
  );
  const headers = { ...head.headers, connection: "close" };
  socket.write(serialiseHead(head.status, STATUS_CODES[head.status] ?? "", headers));
  socket.write(body);
  logMalformed(edge, socket, head);
  linger(socket);
}

/** Starts an edge. It serves once it has been sent a snapshot. */
export async function startEdge(
  options: EdgeOptions,
  { send, log, wallClock = Date.now, cluster, fastPath = true }: Surroundings,
): Promise<RunningEdge> {
  const geoip = options.geoipFiles && (await GeoIp.open(options.geoipFiles, log));
  const certificateFiles = new CertificateFiles(options.tls?.files ?? [], log);
  const capacity = capacityOf(options);
  const bodies = new BodyMemory(capacity.bodyBytes);
  const fetches = new FairShare(capacity.fetches, LIMITS.fetchesOfItsOwn);
  const { worker } = options;
  const siblings = worker && new Siblings(worker);
  const [counters, wrong] = [new RateCounters(capacity.rateCounters), newGuessCounts()];
  const sharedCounts = worker && new SharedCounts(worker, counters, wrong, log);
  const createState = (snapshot: Snapshot) => {
    // A download or a WebSocket would keep the whole of the old cache in memory.
    for (const { store } of follower.state?.regions.values() ?? []) store.clear();
    let disk = follower.state?.disk;
    if (disk?.epoch !== snapshot.epoch) {
      disk?.close();
      disk = new DiskTier(options, snapshot.epoch, log, siblings?.isReleased);
    }
    return new EdgeState(snapshot, options, wallClock, bodies, disk, cluster?.makeRuntimeCache);
  };
  const follower: Follower = cluster?.follow(createState) ?? new Follower(send, createState);
  const control = new ControlCalls(send);
  const traffic = new Recorder(options, wallClock, (report) => control.call("traffic", report));
  const connections = new OpenConnections(capacity, log);
  const origins = new ConnectionPool(options, fetches);
  const sites = () => follower.state?.sites;
  const fetching = {
    options,
    log,
    fetches,
    siblings,
    origins,
    pools: new HealthChecks(sites, origins, options.originTimeoutMs, wallClock, log),
    stores: cluster?.stores ?? openFileStores(options.dataFolder),
    faults: new Faults(wallClock),
    countFetch({ message, askedSite, regionName }: SiteRequest) {
      traffic.tally(askedSite, regionName).originFetches++;
      connections.noteFetch(message);
    },
  };
  const edge: Edge = {
    ...fetching,
    cluster,
    geoip,
    follower,
    control,
    controlPlanes: new ControlPlanes(
      () => [options.controlUrl ?? [], cluster?.roster.controlUrls ?? []].flat(),
      fetches,
      log,
    ),
    traffic,
    capacity,
    connections,
    certificateFiles,
    // So many for each project, whatever the others have.
    unwatched: new FairShare(0, Math.min(LIMITS.unwatchedFetches, capacity.fetches / 4)),
    bodies,
    counters: sharedCounts ?? counters,
    readiness: new Readiness(),
    passes: new Passes(options.sealingKey),
    guesses: new Guesses(sharedCounts?.guesses ?? wrong),
    lostFiles: new LostFiles(fetching.stores, control, log),
    routing: new RoutingQueue(),
    compressor: new Compressor(capacity.compressions, log),
    images: new Optimiser(fetching),
    jobs: new Jobs((request, stopped) => sendSubrequest(options, port, request, stopped)),
  };

  const siblingServer = worker && new SiblingServer(edge, worker);
  const server = createServer({
    maxHeaderSize: LIMITS.urlBytes + LIMITS.requestHeaderBytes,
    requestTimeout: REQUEST_TIMEOUT_MS,
    keepAliveTimeout: options.keepAliveMs,
  });
  // Node.js drops the headers past this in silence. It keeps one too many, so that the edge can refuse.
  server.maxHeadersCount = LIMITS.requestHeaderLines + 1;
  server.on("connection", (socket) => edge.connections.add(socket, "plain"));
  server.on("clientError", (error, socket: Socket) => refuseMalformed(edge, error, socket));
  const pipeline = new Pipeline(edge, server, fastPath);
  dropStalledPeers(server, options.originTimeoutMs);
  const drainPlain = drainable(server);
  const secure = createSecureServer(edge, server, pipeline);
  const drain = (terms: DrainTerms) => {
    pipeline.isDraining = true;
    edge.jobs.stopAll();
    return drainPlain(terms, secure?.drain(terms));
  };
  let [port, tlsPort] = [options.port, options.tls?.port];
  const accept = async () => {
    const { host, portFlag: flag = "--edge-port", listeners } = options;
    port = await listen(server, { host, port, flag, fd: listeners?.plain });
    server.on("error", logAcceptFailure(log));
    tlsPort = await secure?.listen();
  };
  if (!options.listeners)
    await accept().catch(async (error: unknown) => {
      await drain({ graceMs: 0 });
      throw error;
    });
  if (options.accessLog)
    edge.accessLog = new AccessLog(
      options.accessLog,
      log,
      (lines) => (traffic.accessLogDropped += lines),
    );
  const unwatchRefusals = edge.accessLog && logNodesRefusals(edge, server);
  const ticker = setInterval(() => {
    follower.tick();
    follower.state?.disk.tick();
    contain(log, () => edge.pools.tick());
    siblings?.tick();
    // The counts that a predecessor left cannot be judged until a snapshot gives the time.
    contain(
      log,
      () => counters.size > 0 && follower.state && counters.sweep(follower.state.nowMs()),
    );
  }, 1000);
  const refiller = setInterval(() => contain(log, () => edge.traffic.tick()), REFILL_MS);

  return {
    port,
    tlsPort,
    fastHits: (kind = "all") => pipeline.fast?.answered[kind] ?? 0,
    indexBytes: () => (follower.state?.disk.records?.indexBytes ?? 0) + (geoip?.bytes ?? 0),
    scaleBudgets(part) {
      const usual = capacityOf(options);
      capacity.connectionBytes = Math.round(part * usual.connectionBytes);
      bodies.share.resize(Math.round(part * usual.bodyBytes));
      edge.compressor.streams.resize(Math.round(part * usual.compressions));
    },
    receive(message) {
      // Not at once, since a node of a cluster starts with an old snapshot and the changes that follow it.
      // Yet it is queued first, so that it comes before the requests that the message lets go on.
      queueMicrotask(() => follower.state?.disk.follow(follower.state, follower.isCurrent));
      if (message.type === "query") answerQuery(edge, message).then(send);
      else if (message.type === "reply") edge.control.receive(message);
      else if (isLogMessage(message)) follower.receive(message);
      pipeline.tunnels.review();
      if (follower.state) siblingServer?.listen();
      // The first request for an image should not be the one to begin reading the disk.
      if (follower.state) void edge.images.store.open(follower.state);
    },
    async caughtUp() {
      while (follower.isLagging) await follower.caughtUp();
    },
    async accept() {
      if (!server.listening && !pipeline.isDraining) await accept();
    },
    failReadiness: (mostMs) => edge.readiness.fail(mostMs, () => connections.hasRequests),
    drain,
    async release() {
      siblings?.release();
      siblingServer?.release();
      sharedCounts?.release();
      edge.images.store.release();
      await follower.state?.disk.release();
    },
    async stop(graceMs) {
      const deadline = performance.now() + graceMs;
      await drain({ graceMs });
      clearInterval(ticker);
      clearInterval(refiller);
      geoip?.close();
      await siblingServer?.stop(deadline - performance.now());
      siblings?.close();
      sharedCounts?.close();
      unwatchRefusals?.();
      await edge.accessLog?.close();
      if (graceMs > 0) await Promise.race([edge.traffic.flush(), sleep(LAST_REPORT_MS)]);
      edge.pools.stop();
      edge.origins.closeAll();
      edge.controlPlanes.close();
      await follower.state?.disk.stop(graceMs > 0);
    },
  };
}
