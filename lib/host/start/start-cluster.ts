import type { Logger } from "pino";
import type { Database } from "@/lib/control/base/db/client";
import { openPool } from "@/lib/control/base/db/open-postgres";
import type { Transact } from "@/lib/control/base/db/sql";
import { readSnapshot } from "@/lib/control/cdn/config/edge-config";
import { type FileStores, openFileStores } from "@/lib/net/file-store";
import { redisNames } from "@/lib/protocol/rpc/cluster";
import { ClusterHub } from "../cluster/cluster-hub";
import { ControlBus } from "../cluster/control-bus";
import { readClusterId, registerControlPlane, registerNode } from "../cluster/registry";
import { SharedFileStore } from "../cluster/shared-files";
import { advertisedHost, nodeIdentity } from "../data/node-identity";
import { localUrl } from "../http/control-server";
import type { ClusterSettings, Settings } from "../settings";
import type { Shutdown } from "../shutdown";
import type { NodeSettings } from "../workers/cluster-link";

const START_LOCK = "SELECT pg_advisory_xact_lock(72707370)";

interface StartedCluster {
  hub: ClusterHub;
  stores: FileStores;
  /** For this control plane's own edge. */
  edgeNode: NodeSettings;
  /** Tells the edges where the log ends, and the other control planes that this one is alive. */
  heartbeat(): Promise<void>;
  /** Runs `work` while no other control plane is doing the same. */
  withStartLock<Value>(work: () => Promise<Value>): Promise<Value>;
}

interface Parts {
  db: Database;
  transact: Transact;
  log: Logger;
  port: number;
  sealingKey: string;
}

/** Makes this control plane part of a cluster. */
export async function startCluster(
  settings: Settings,
  { advertise, ...redisUrls }: ClusterSettings,
  { db, transact, log, port, sealingKey }: Parts,
  shutdown: Shutdown,
): Promise<StartedCluster> {
  const { dataFolder, databaseUrl, testClock } = settings;
  const host = advertisedHost(settings.host, advertise);
  const clusterId = await readClusterId(db);

  // The embedded database has one control plane, so its files need not be shared.
  const pool = databaseUrl ? openPool(databaseUrl) : undefined;
  shutdown.add("release", async () => pool?.end());
  const stores = openFileStores(dataFolder);
  if (pool) {
    for (const name of ["files", "redirectTables"] as const) {
      const shared = new SharedFileStore(stores[name].folder, name, pool);
      await shared.shareFolder();
      stores[name] = shared;
    }
  }
  // The lock is a transaction's, since a pooler would keep a session's after its client had gone.
  const withStartLock = <Value>(work: () => Promise<Value>) =>
    databaseUrl ? transact((sql) => sql.exec(START_LOCK).then(work)) : work();

  const self = {
    ...nodeIdentity(dataFolder, "control"),
    regions: [],
    url: `http://${advertisedHost(settings.controlHost, advertise)}:${port}`,
  };
  await withStartLock(() => registerControlPlane(db, self, sealingKey));
  // If the database is down, the row is forgotten in time.
  shutdown.add("release", () =>
    db.clusterNode.deleteMany({ where: { id: self.id } }).catch(() => {}),
  );

  const bus = new ControlBus(redisUrls.redisUrl, redisNames(clusterId), log);
  shutdown.add("release", () => bus.stop());
  const hub = new ClusterHub(
    db,
    { log, readSnapshot: () => readSnapshot(db, testClock) },
    bus,
    clusterId,
  );
  return {
    hub,
    stores,
    withStartLock,
    edgeNode: {
      ...redisUrls,
      clusterId,
      node: nodeIdentity(dataFolder, "edge"),
      advertisedHost: host,
      controlUrls: [localUrl(settings.controlHost, port)],
      ownsFiles: false,
    },
    async heartbeat() {
      await hub.announceHead();
      await registerNode(db, self, sealingKey);
    },
  };
}
