/** What can be wrong with the installation's machines. Only its first team hears of it. */
import type { Services } from "@/lib/control/base/context";
import type { DiskReading } from "@/lib/control/base/db/generated/client";
import { readDataDisk } from "@/lib/net/disk";
import { FORGOTTEN_AFTER_MS, nodeHealth } from "@/lib/protocol/rpc/cluster";
import type { DataDisk } from "@/lib/protocol/rpc/edge-queries";
import { formatCount, formatShare } from "@/lib/protocol/text/counts";
import { type Condition, type Finding, MINUTE_MS } from "./condition";

const NO_REDIS: Finding = {
  subject: "redis",
  isCertain: true,
  title: "No edge can be heard",
  message:
    "A control plane cannot reach Redis. Edges serve on, but get no purges or other changes.",
  advice: "Check that the Redis at SELVEDGE_REDIS_URL is running and has room.",
};

export const edgeDown: Condition = {
  forMs: MINUTE_MS,
  clearMs: 2 * MINUTE_MS,
  async read({ edges, cluster }) {
    // Every edge seems silent then, and one alert is enough.
    if (cluster && !cluster.isConnected) return { findings: [NO_REDIS], ending: () => undefined };
    const nodes = edges.list();
    const findings = nodes
      .filter(({ heardAtMs }) => nodeHealth(Date.now() - heardAtMs, 0) === "down")
      .map(({ id, name, regions }) => ({
        subject: id,
        isCertain: true,
        title: `The edge on ${name} is down`,
        message: `The edge ${id}, which serves ${regions.join(", ")}, has stopped reporting. It may not be serving visitors.`,
        advice: `Read its log on ${name}, and start it again.${cluster ? " If it is gone for good, remove it on the Regions page." : ""}`,
      }));
    const ending = ({ subject }: { subject: string }) => {
      if (subject === NO_REDIS.subject) return "Redis can be reached again.";
      return nodes.some(({ id }) => id === subject)
        ? "It is reporting again."
        : "It has not come back. It was removed, or forgotten after an hour, and the cluster goes on without it.";
    };
    return { findings, ending };
  },
};

const GB = 1024 ** 3;
/** A tenth of a large disk is still much room, so both must be short. */
const DISK = {
  fires: { share: 0.1, bytes: 20 * GB },
  lasts: { share: 0.15, bytes: 30 * GB },
};

async function noteDisk({ db }: Services, disk: DataDisk | undefined): Promise<void> {
  if (!disk) return;
  const { machine, folder, freeBytes, sizeBytes } = disk;
  const update = { freeBytes, sizeBytes, readAt: new Date() };
  await db.diskReading.upsert({
    where: { machine_folder: { machine, folder } },
    create: { machine, folder, ...update },
    update,
  });
}

/** Each control plane calls this, since one that has no edge cannot be asked. */
export function noteOwnDisk(services: Services): Promise<void> {
  const { dataFolder } = services.settings;
  return noteDisk(services, dataFolder ? readDataDisk(dataFolder) : undefined);
}

/** Every node's disk as it was last reported. A node that has been silent for an hour is forgotten. */
export function readDisks({ db }: Services): Promise<DiskReading[]> {
  return db.diskReading.findMany({
    where: { readAt: { gt: new Date(Date.now() - FORGOTTEN_AFTER_MS) } },
  });
}

export const diskFilling: Condition = {
  forMs: MINUTE_MS,
  clearMs: 2 * MINUTE_MS,
  async read(services) {
    for (const { dataDisk } of await services.edges.ask("status", {}))
      await noteDisk(services, dataDisk);
    const disks = await readDisks(services);
    const subjectOf = ({ machine, folder }: DiskReading) => `${machine}:${folder}`;
    const findings = disks.flatMap((disk) => {
      const { machine, folder, freeBytes, sizeBytes, readAt } = disk;
      const isUnder = ({ share, bytes }: typeof DISK.fires) =>
        freeBytes < Math.min(share * sizeBytes, bytes);
      if (!isUnder(DISK.lasts)) return [];
      return {
        subject: subjectOf(disk),
        isCertain: isUnder(DISK.fires) && Date.now() - +readAt < MINUTE_MS,
        title: `The disk on ${machine} is filling`,
        message: `The disk that holds ${folder} has ${formatCount(Math.floor(freeBytes / 2 ** 20))} MB free (${formatShare(freeBytes, sizeBytes)}). On a full one, deployments and then purges fail.`,
        advice: "Free some space, such as old files in backups/, or lower --disk-cache-size.",
      };
    });
    const ending = ({ subject }: { subject: string }) =>
      disks.some((disk) => subjectOf(disk) === subject)
        ? "It has room again."
        : "No node has reported that disk for an hour.";
    return { findings, ending };
  },
};
