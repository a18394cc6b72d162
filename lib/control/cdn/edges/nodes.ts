import { z } from "zod";
import { firstTeamId, requireTeam, teamInput } from "@/lib/control/accounts/teams/access";
import { audit } from "@/lib/control/base/audit";
import { readHead } from "@/lib/control/base/changes/change-log";
import type { Cluster, Context } from "@/lib/control/base/context";
import type { ClusterNode } from "@/lib/control/base/db/generated/client";
import { parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import {
  type EdgeStatus,
  type Membership,
  type NodeDescription,
  type NodeHealth,
  nodeHealth,
  REGION_NAME,
  REGION_NAME_RULE,
} from "@/lib/protocol/rpc/cluster";

async function requireOperator(ctx: Context): Promise<{ teamId: string; cluster: Cluster }> {
  const team = await firstTeamId(ctx.db);
  if (!(await ctx.db.member.count({ where: { teamId: team ?? "", userId: ctx.actor.userId } }))) {
    const message = "Only an owner of this installation's first team may add and remove edges.";
    throw new SelvedgeError("forbidden", message);
  }
  const { id: teamId } = await requireTeam(ctx, { team }, "edge:join");
  if (ctx.cluster) return { teamId, cluster: ctx.cluster };
  const message = "This control plane is not part of a cluster. Start it with SELVEDGE_REDIS_URL.";
  throw new SelvedgeError("conflict", message);
}

export const joinClusterInput = z.object({
  name: z.string().min(1).max(255),
  region: z.string().regex(REGION_NAME, `Use ${REGION_NAME_RULE}.`),
});

/** Gives an edge the keys that it needs. It then makes itself known through Redis. */
export async function joinCluster(ctx: Context, raw: unknown): Promise<Membership> {
  const details = parseInput(joinClusterInput, raw);
  const { teamId, cluster } = await requireOperator(ctx);
  await audit(ctx.db, ctx, { action: "edge.join", teamId, details });
  const { inspectKey, sealingKey } = ctx.settings;
  const { controlUrls } = cluster.roster();
  return { clusterId: cluster.id, inspectKey, sealingKey, controlUrls };
}

export const removeNodeInput = z.object({ node: z.string() });

/** Forgets an edge that is gone for good, so that its region is no longer pending. */
export async function removeNode(ctx: Context, raw: unknown): Promise<object> {
  const { node: id } = parseInput(removeNodeInput, raw);
  const { teamId, cluster } = await requireOperator(ctx);
  await cluster.refresh();
  const edge = ctx.edges.list().find((one) => one.id === id);
  if (!edge) throw new SelvedgeError("not_found", "The cluster has no such edge.");
  if (nodeHealth(Date.now() - edge.heardAtMs, 0) === "healthy")
    throw new SelvedgeError("conflict", "That edge is running. Stop it, and it leaves by itself.");
  await ctx.db.$transaction(async (tx) => {
    await tx.clusterNode.deleteMany({ where: { id } });
    const details = { name: edge.name, region: edge.regions.join(", ") };
    await audit(tx, ctx, { action: "edge.remove", teamId, details });
  });
  await cluster.refresh();
  return {};
}

export function describeNode(row: ClusterNode): NodeDescription {
  const { id, name, regions, url, version, startedAt } = row;
  return { id, name, regions, url, version, startedAtMs: startedAt.getTime() };
}

/** A machine's name and address are shown to the first team alone. */
type Shown<Node> = Omit<Node, "name" | "url"> & { name: string | null; url: string | null };

export interface RegionsReport {
  /** The number of the latest change. */
  sequence: number;
  /** Null if this is not a cluster. */
  redis: "connected" | "unreachable" | null;
  /** Whether this is the team that runs the installation. */
  isOperator: boolean;
  edges: Shown<EdgeStatus>[];
  controlPlanes: Shown<NodeDescription & { health: NodeHealth; heardAtMs: number }>[];
}

export const readRegionsInput = z.object(teamInput);

export async function readRegions(ctx: Context, raw: unknown): Promise<RegionsReport> {
  const team = await requireTeam(ctx, parseInput(readRegionsInput, raw), "team:read");
  const isOperator = team.id === (await firstTeamId(ctx.db));
  const hidden = isOperator ? {} : { name: null, url: null };
  const { cluster } = ctx;
  await cluster?.refresh();
  const { sequence } = await readHead(ctx.db);
  const planes = cluster
    ? await ctx.db.clusterNode.findMany({ where: { role: "control" }, orderBy: { id: "asc" } })
    : [];
  return {
    sequence,
    redis: cluster ? (cluster.isConnected ? "connected" : "unreachable") : null,
    isOperator,
    edges: ctx.edges.list().map((edge) => {
      const applied = edge.applied < 0 ? null : edge.applied;
      const lag = applied === null ? null : Math.max(0, sequence - applied);
      const health = nodeHealth(Date.now() - edge.heardAtMs, lag);
      return { ...edge, ...hidden, applied, lag, health };
    }),
    controlPlanes: planes.map((row) => ({
      ...describeNode(row),
      ...hidden,
      heardAtMs: row.heardAt.getTime(),
      health: nodeHealth(Date.now() - row.heardAt.getTime(), 0),
    })),
  };
}
