import { ensureFirstOwner, renewSetupSecret } from "@/lib/control/accounts/auth/first-owner";
import { openLog, trimLog } from "@/lib/control/base/changes/change-log";
import { EdgeHub } from "@/lib/control/base/changes/edge-hub";
import { storeFrontDoor } from "@/lib/control/base/changes/front-door";
import { requireGuard } from "@/lib/control/base/changes/require-guard";
import type { Services } from "@/lib/control/base/context";
import { isServed } from "@/lib/control/base/db/is-served";
import { JobRunner } from "@/lib/control/base/job-runner";
import { deriveKeys, findRootKey, writeKeyFile } from "@/lib/control/base/keys";
import { provideServices } from "@/lib/control/base/services";
import { answerCall } from "@/lib/control/cdn/apps/answer-call";
import { readSnapshot } from "@/lib/control/cdn/config/edge-config";
import { sweepDeliveries } from "@/lib/control/cdn/deliveries/queue";
import { sweepFiles } from "@/lib/control/cdn/deployments/sweep-files";
import { rebuildFirewallFiles } from "@/lib/control/cdn/firewall/commit-firewall";
import type { Project } from "@/lib/control/cdn/projects/read-projects";
import { rebuildMissingTables, sweepTables } from "@/lib/control/cdn/redirects/commit-redirects";
import { rollUpTraffic } from "@/lib/control/cdn/traffic/roll-up";
import { JOB_SOURCES } from "@/lib/control/marketplace/jobs/due-jobs";
import { releaseLeases, sweepMarketplace } from "@/lib/control/marketplace/jobs/sweep";
import { openFileStores } from "@/lib/net/file-store";
import { createLogger, logStrayOutput } from "@/lib/net/logger";
import { errorMessage, SelvedgeError } from "@/lib/protocol/errors";
import { BackupServer } from "../backup/live-backup";
import { upgrade } from "../backup/upgrade";
import { forgetLostNodes } from "../cluster/registry";
import { serveFiles } from "../cluster/serve-files";
import { type HolderCommands, serveCommands } from "../data/ask-holder";
import { lockDataFolder } from "../data/data-folder";
import { requireUsableFolder } from "../data/data-version";
import { nodeIdentity } from "../data/node-identity";
import { applyRetention } from "../data/retention";
import { describeStorage, openDatabase } from "../data/storage";
import { checkServer } from "../doctor/check-server";
import { bindControlServer, localUrl } from "../http/control-server";
import { Gate } from "../http/gate";
import { Monitor } from "../http/monitor";
import { repeat, runOnce } from "../periodic-jobs";
import type { Settings } from "../settings";
import type { Shutdown } from "../shutdown";
import { notifyReady } from "../systemd/notify";
import type { Listeners } from "../systemd/socket-activation";
import type { Predecessor } from "../upgrade/predecessor";
import type { CommandLine } from "../upgrade/successor";
import { Upgrader } from "../upgrade/upgrader";
import { Workers } from "../workers/workers";
import { createServices } from "./create-services";
import { startProjects } from "./startup-projects";
import { watchAlerts } from "./watch-alerts";

const HEARTBEAT_MS = 1000;
const ROLL_UP_MS = 60_000;
const MAINTENANCE_MS = 10 * 60_000;
const RETENTION_MS = 86_400_000;

export interface Started {
  url: string;
  /** Where this machine reaches the control port, if the edge serves `url`. */
  controlUrl?: string;
  edgeUrl: string | null;
  tlsUrl?: string;
  regions: string[];
  isCluster: boolean;
  teamId: string | null;
  featured?: Project;
  setupUrl?: string;
}

/** How the process was started. */
interface Launch {
  listeners: Listeners;
  predecessor?: Predecessor;
  commandLine?: CommandLine;
}

/** A URL with the scheme and port of the sites' public names, unless those are the edge's plain port. */
function publicEdgeUrl({ publicUrl, frontDoor, edge, host }: Settings, tlsPort?: number) {
  if (frontDoor.dashboardHostname) return publicUrl;
  // A proxy that gives the dashboard HTTPS gives the sites HTTPS too.
  if (edge.trustedProxies.length > 0 && publicUrl?.startsWith("https:"))
    return `https://${new URL(publicUrl).hostname}`;
  return tlsPort ? localUrl(host, tlsPort, "https") : undefined;
}

function weakLocations({ geoipFiles, simulateLocations, trustedProxies }: Settings["edge"]) {
  if (geoipFiles) return undefined;
  if (simulateLocations) return "simulated";
  return trustedProxies.length > 0 ? "proxy" : "none";
}

/** Starts each part, and tells `shutdown` how to stop it. The lock and the ports come first, as they fail fastest. */
export async function start(
  settings: Settings,
  shutdown: Shutdown,
  { listeners, predecessor, commandLine }: Launch,
): Promise<Started> {
  const log = createLogger("control", settings.logLevel);
  if (!settings.dev) logStrayOutput(log);
  const { dataFolder, testClock, model } = settings;
  const storage = await describeStorage(settings);
  const lock = await lockDataFolder(dataFolder, predecessor?.handover.lock);
  shutdown.add("release", lock.release);
  requireUsableFolder(storage);
  const key = findRootKey(dataFolder, settings.secret) ?? writeKeyFile(dataFolder);
  const keys = deriveKeys(key);
  const { inspectKey, sealingKey } = keys;

  const monitor = new Monitor(settings);
  const gate = new Gate();
  const control = await bindControlServer(settings, monitor, {
    sealingKey,
    gate,
    inherited: listeners.control,
  });
  const edge = settings.runsEdge
    ? new Workers(
        { ...settings.edge, controlUrl: control.localUrl, inspectKey, sealingKey, dataFolder },
        settings.workers,
        log,
        listeners,
      )
    : undefined;
  shutdown.add("drain", async () => edge?.stop());
  shutdown.add("drain", async () => {
    const endsAt = performance.now() + settings.workers.drainMs.stop;
    // Until then it answers probes, and the dashboard's requests that the edge hands on.
    await edge?.portsClosed;
    await control.stop(Math.max(0, endsAt - performance.now()));
  });
  const ports = await edge?.open();
  if (predecessor) {
    shutdown.add("drain", () => predecessor.stop());
    // Calls wait from then on, so all that can be loaded is loaded first.
    await control.load();
    await predecessor.ask("database");
  }

  const database = await openDatabase(storage);
  const { db, transact, maintain } = database;
  shutdown.add("release", database.close);
  const upgrader = new Upgrader({
    settings,
    commandLine,
    storage,
    database,
    lock,
    control,
    workers: edge,
    gate,
    predecessor,
    log,
  });
  shutdown.add("drain", () => upgrader.stop());
  await upgrade(storage, { transact, key, log, backsUp: settings.upgradeBackup });
  if (!settings.cluster) await transact(async (sql) => (await isServed(sql)) || releaseLeases(sql));
  await openLog(db);
  await ensureFirstOwner(db, settings.firstToken);

  const { url } = control;
  if (settings.acme) await db.$transaction((tx) => requireGuard(tx, settings, "certificate"));
  const door = {
    ...settings.frontDoor,
    dashboardUrl: url,
    ordersCertificates: settings.acme && true,
  };
  await storeFrontDoor(db, door, Boolean(settings.cluster));
  const cluster =
    settings.cluster &&
    (await (
      await import("./start-cluster")
    ).startCluster(
      settings,
      settings.cluster,
      { db, transact, log, port: control.port, sealingKey },
      shutdown,
    ));
  const edges =
    cluster?.hub ?? new EdgeHub(db, { log, readSnapshot: () => readSnapshot(db, testClock) });
  const services = createServices({
    db,
    edges,
    cluster: cluster?.hub,
    log,
    stores: cluster?.stores ?? openFileStores(dataFolder),
    settings: {
      ...keys,
      ...settings.access,
      ...settings.frontDoor,
      dns: settings.dns,
      dataFolder,
      // The other edges of a cluster have settings of their own.
      weakLocations: settings.cluster ? undefined : weakLocations(settings.edge),
      model,
      acme: settings.acme,
      url,
      get edgeUrl() {
        return ports ? localUrl(settings.host, ports.port) : (cluster?.hub.edgeUrl() ?? null);
      },
      get publicEdgeUrl() {
        return publicEdgeUrl(settings, ports?.tlsPort);
      },
      testClock,
      dialPolicy: settings.edge.dialPolicy,
    },
    countTraffic: monitor.metrics?.countTraffic,
    countAccessLogDrops: monitor.metrics?.countAccessLogDrops,
  });
  provideServices(services);
  shutdown.add("release", async () => {
    services.isClosing = true;
  });
  edges.answerCall = (call) => answerCall(services, call);
  if (cluster) control.serveFiles((request, response) => serveFiles(services, request, response));
  await cluster?.hub.start();
  const every = (pauseMs: number, name: string, job: () => Promise<void>) =>
    shutdown.add("release", repeat(name, pauseMs, log, gate.guard(job)));
  // Of the control planes that share a database, one takes each turn of these.
  const once = (pauseMs: number, name: string, job: () => Promise<void>) =>
    every(pauseMs, name, () => runOnce(db, name, pauseMs, job));
  await rebuildMissingTables(services);
  await rebuildFirewallFiles(services);
  every(HEARTBEAT_MS, "The heartbeat", () => cluster?.heartbeat() ?? edges.announceHead());
  await predecessor?.ask("indexes");
  if (edge) predecessor?.joinTo(edge.group);
  if (cluster) await edge?.joinCluster(cluster.edgeNode);
  else
    await edge?.followHub(
      edges,
      {
        ...nodeIdentity(dataFolder, "edge"),
        url: services.settings.edgeUrl ?? "",
      },
      (hub) => upgrader.switchboard(hub),
    );
  // While Redis is down every node seems silent, so none is forgotten then.
  if (cluster)
    once(MAINTENANCE_MS, "The sweep of lost nodes", async () =>
      cluster.hub.isConnected ? forgetLostNodes(db) : undefined,
    );
  once(MAINTENANCE_MS, "Database maintenance", () => trimLog(db).then(maintain));
  // A timer as long as the period would never fire on a server that is restarted more often.
  every(MAINTENANCE_MS, "Retention", () =>
    runOnce(db, "Retention", RETENTION_MS, () => applyRetention(db)),
  );
  once(ROLL_UP_MS, "The roll-up of traffic", () => rollUpTraffic(db));
  const backups = new BackupServer({ ...storage, transact, key });
  const doctor = () => checkServer(services, { edge: settings.edge, storage, transact });
  const reload = async () => {
    if (edge) return edge.reload();
    throw new SelvedgeError("conflict", "This server runs with --no-edge, and so has no workers.");
  };
  const sweep = (name: string, job: (services: Services) => Promise<void>) =>
    every(MAINTENANCE_MS, name, async () => (backups.isBusy ? undefined : job(services)));
  sweep("The sweep of redirect tables", sweepTables);
  sweep("The sweep of deployed files", sweepFiles);
  once(MAINTENANCE_MS, "The Marketplace's sweep", () => sweepMarketplace(services));
  once(MAINTENANCE_MS, "The sweep of webhooks", () => sweepDeliveries(db));

  const projects = () => startProjects(services, settings);
  const starting = cluster?.withStartLock(projects) ?? projects();
  const { teamId, featured, startTraffic, stop } = await starting;
  shutdown.add("release", stop);
  await control.open();
  monitor.services = services;
  startTraffic?.();
  // Jobs start last, since a provider that they call calls the API back.
  const jobs = new JobRunner(services, JOB_SOURCES);
  shutdown.add("drain", () => jobs.stop());
  gate.watch(jobs);
  every(HEARTBEAT_MS, "Webhooks and the Marketplace's jobs", () => jobs.poll());
  shutdown.add("drain", watchAlerts(services, gate));
  if (settings.acme) {
    const { CertificateJobs } = await import("@/lib/control/cdn/certificates/certificate-jobs");
    const certificates = new CertificateJobs(services, settings.acme);
    shutdown.add("drain", () => certificates.stop());
    gate.watch(certificates);
    every(HEARTBEAT_MS, "The certificate jobs", () => certificates.poll());
  }

  const secret = await renewSetupSecret(db);
  await (predecessor ? predecessor.ask("takeover") : notifyReady());
  shutdown.onReload = () =>
    gate.run(async () => edge?.reloadAndLog()).catch((error) => log.error(errorMessage(error)));
  const commands: HolderCommands = {
    reload: () => gate.run(reload),
    doctor: () => gate.run(doctor),
    upgrade: (input) => upgrader.upgrade(Number(input.get("timeoutMs"))),
  };
  lock.serve(
    serveCommands(dataFolder, commands, (request, response) =>
      gate.run(() => backups.handle(request, response)).catch(() => response.writeHead(503).end()),
    ),
  );
  return {
    url,
    controlUrl: settings.frontDoor.dashboardHostname && control.localUrl,
    edgeUrl: services.settings.edgeUrl,
    tlsUrl: ports?.tlsPort ? localUrl(settings.host, ports.tlsPort, "https") : undefined,
    regions: edges.regions,
    isCluster: Boolean(cluster),
    teamId,
    featured,
    setupUrl: secret && `${url}/setup?secret=${secret}`,
  };
}
