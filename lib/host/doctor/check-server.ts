/** The checks that only a running server can make, since they need its flags, its limits or its database. */
import type { Services } from "@/lib/control/base/context";
import type { Transact } from "@/lib/control/base/db/sql";
import { descriptorLimit } from "@/lib/edge/budgets/capacity";
import { errorMessage } from "@/lib/protocol/errors";
import { nodeHealth } from "@/lib/protocol/rpc/cluster";
import { formatCount, plural } from "@/lib/protocol/text/counts";
import { version } from "@/package.json";
import type { Storage } from "../data/storage";
import type { Settings } from "../settings";
import { checkDatabase } from "./check-database";
import { checkCertificates, checkDomains } from "./check-names";
import { ok, orElse, problem, skipped, type Verdict, type Verdicts, warning } from "./finding";

const DESCRIPTORS = { least: 4096, enough: 16_384 };

/** What a server answers. The command may be of another version, so only add to it. */
export interface ServerReport {
  version: string;
  role: "single" | "control" | "edge";
  verdicts: Verdicts;
}

export function checkDescriptors(limit = descriptorLimit()): Verdict {
  if (limit === undefined) return skipped("The system names no limit on open files.");
  const message = `Each process may open ${formatCount(limit)} files and sockets.`;
  if (limit >= DESCRIPTORS.enough) return ok(message);
  return (limit < DESCRIPTORS.least ? problem : warning)(
    `${message} Visitors get about half of them.`,
    "Raise the hard limit to 65536 (LimitNOFILE in a systemd unit, or ulimit -n), and restart.",
  );
}

function checkNetwork({ dialPolicy }: Settings["edge"]): Verdict {
  if (dialPolicy.privateRanges !== "all") return ok("It is open to the network, or to a proxy.");
  return warning(
    "It listens on loopback and trusts no proxy, so it takes itself for a laptop: origins may have any private address.",
    "Give --host a public address, or name the proxy in front with --trusted-proxy.",
  );
}

export function checkRegions({ edges, cluster }: Services, nowMs = Date.now()): Verdict[] {
  const all = edges.list();
  const faults = all.flatMap(({ name, regions, heardAtMs }) => {
    if (nodeHealth(nowMs - heardAtMs, 0) !== "healthy") {
      const silent = `The edge on ${name} (${regions.join(", ")}) does not answer.`;
      const gone = cluster ? " If it is gone for good, run `selvedge regions remove-edge`." : "";
      return problem(silent, `See its log, and start it again.${gone}`);
    }
    if (regions.length === 1) return [];
    const split = `The edge on ${name} simulates ${regions.length} regions, which split its cache.`;
    return warning(split, `Start it with one, such as --regions ${regions[0]}.`);
  });
  if (cluster && !cluster.isConnected)
    faults.push(problem("Redis cannot be reached.", "Check it, and SELVEDGE_REDIS_URL."));
  if (all.length === 0)
    faults.push(problem("No edge is running.", "Leave out --no-edge, or run `selvedge edge`."));
  return orElse(faults, `${plural(all.length, "edge serves", "edges serve")} ${edges.regions}.`);
}

/** For an edge of a cluster, which has no database. */
export function checkEdge(edge: Settings["edge"]): ServerReport {
  const verdicts = { network: [checkNetwork(edge)], descriptors: [checkDescriptors()] };
  return { version, role: "edge", verdicts };
}

export async function checkServer(
  services: Services,
  { edge, storage, transact }: { edge: Settings["edge"]; storage: Storage; transact: Transact },
): Promise<ServerReport> {
  const database = await checkDatabase(storage, transact);
  const isUsable = database.every(({ status }) => status !== "problem");
  const withDatabase = async (check: () => Promise<Verdict[]>) =>
    isUsable
      ? check().catch((error: unknown) => [problem(errorMessage(error), "See the server's log.")])
      : [skipped("It needs the database.")];
  const isBehindProxy = edge.trustedProxies.length > 0;
  const [dns, certificates] = await Promise.all([
    withDatabase(() => checkDomains(services)),
    withDatabase(() => checkCertificates(services, { isBehindProxy })),
  ]);
  // Edges acknowledge the heartbeat, which needs the database.
  const regions = await withDatabase(async () => checkRegions(services));
  return {
    version,
    role: services.cluster ? "control" : "single",
    verdicts: { ...checkEdge(edge).verdicts, database, regions, dns, certificates },
  };
}
