/** The firewall as Vercel's clients read it: whole configs, and a draft's changes as a list of edits. */
import { z } from "zod";
import {
  type ProjectAccess,
  projectInput,
  projectScopeInput,
  requireProject,
} from "@/lib/control/accounts/teams/access";
import type { Live } from "@/lib/control/base/changes/commit-changes";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import type { FirewallRule, IpBlock } from "@/lib/protocol/firewall/config";
import type { FirewallWarning } from "@/lib/protocol/firewall/find-warnings";
import { configOf, type FirewallItem, ruleOf } from "@/lib/protocol/firewall/items";
import { isMoved, type Row } from "@/lib/protocol/staging/diff-list";
import type { Outcome } from "./edit-firewall";
import { changeFirewallVersion } from "./publish-firewall";
import { forCaller, seesAddresses, selectVersion, warningsOf } from "./read-firewall";
import {
  currentFirewall,
  FIREWALL_CREDITS,
  readRow,
  type StoredFirewall,
  toVersion,
  WITHOUT_CONTENT,
} from "./versions";

/** The past versions that a list of configs has in full, and the rules and IP blocks that they may hold in all. */
const LISTED = { versions: 10, items: 1000 };

interface VercelChange {
  action: string;
  id: string | null;
  value: FirewallRule | IpBlock | number | boolean | null;
  username?: string;
}

export interface VercelConfig {
  id: string;
  ownerId: string;
  projectKey: string;
  version: number;
  updatedAt: string;
  firewallEnabled: boolean;
  rules: (FirewallRule & { valid: true })[];
  ips: IpBlock[];
  changes: VercelChange[];
  /** Selvedge's own. */
  warnings: FirewallWarning[];
  isMasked: boolean;
}

function changesOf(row: Row<FirewallItem>): VercelChange[] {
  const { id, action: sign } = row;
  if (!sign) return [];
  const username = row.authors?.at(-1)?.name;
  if (row.part === "off")
    return [{ action: "firewallEnabled", id: null, value: sign === "-", username }];
  const [noun, value] = row.part === "ip" ? ["ip", row.block] : ["rules", ruleOf(row)];
  const change = (verb: string, value: VercelChange["value"]) => [
    { action: `${noun}.${verb}`, id, value, username },
  ];
  if (sign !== "~") return sign === "+" ? change("insert", value) : change("remove", null);
  return [
    ...(row.previous || row.previousEnabled !== undefined ? change("update", value) : []),
    ...(isMoved(row) ? change("priority", row.newIndex ?? 0) : []),
  ];
}

function toConfig(
  ctx: Context,
  project: ProjectAccess,
  version?: StoredFirewall,
  live?: StoredFirewall,
): VercelConfig {
  const { id, number, lastModified, isStaging } = toVersion(version);
  const { firewallEnabled, rules, ips } = configOf(version?.rules);
  return forCaller(ctx, project, {
    id,
    ownerId: project.team.id,
    projectKey: `${project.id}#${isStaging ? "draft" : (number ?? 0)}`,
    version: number ?? 0,
    updatedAt: new Date(lastModified).toISOString(),
    firewallEnabled,
    rules: rules.map((rule) => ({ ...rule, valid: true })),
    ips,
    changes: isStaging
      ? FIREWALL_CREDITS.stagedDiff({ live, staged: version }).flatMap(changesOf)
      : [],
    warnings: warningsOf(ctx, version?.rules),
    isMasked: !seesAddresses(ctx, project),
  });
}

async function recentVersions({ db }: Context, projectId: string): Promise<StoredFirewall[]> {
  const order = { orderBy: { liveAt: "desc" }, take: LISTED.versions } as const;
  const heads = await db.firewallVersion.findMany({
    where: { projectId, state: "past" },
    omit: WITHOUT_CONTENT,
    ...order,
  });
  let items = 0;
  const ids = heads.map(toVersion).flatMap(({ id, ruleCount, ipCount }) => {
    items += ruleCount + ipCount;
    return items <= LISTED.items ? id : [];
  });
  return (await db.firewallVersion.findMany({ where: { id: { in: ids } }, ...order })).map(readRow);
}

export async function listConfigs(ctx: Context, raw: unknown) {
  const project = await requireProject(ctx, parseInput(projectScopeInput, raw), "team:read");
  const { live, staged } = await currentFirewall(ctx.db, project.id);
  const shape = (version: StoredFirewall) => toConfig(ctx, project, version, live);
  return {
    active: live ? shape(live) : null,
    draft: staged ? shape(staged) : null,
    versions: (await recentVersions(ctx, project.id)).map(shape),
  };
}

export const configVersionInput = z.object({
  ...projectInput,
  version: z.string().describe("active, draft, or a version's number or id"),
});

export async function getConfig(ctx: Context, raw: unknown): Promise<VercelConfig> {
  const input = parseInput(configVersionInput, raw);
  const project = await requireProject(ctx, input, "team:read");
  const current = await currentFirewall(ctx.db, project.id);
  return toConfig(
    ctx,
    project,
    await selectVersion(ctx.db, project.id, current, input.version),
    current.live,
  );
}

/** Publishes the draft, or makes an earlier version live again. */
export async function activateConfig(ctx: Context, raw: unknown): Promise<Live<VercelConfig>> {
  const { version: id, ...input } = parseInput(configVersionInput, raw);
  const project = await requireProject(ctx, input, "firewall:publish");
  // A draft has no number, and an id that is not a past version's is that of a draft, perhaps outdated.
  const isPast =
    /^\d+$/.test(id) ||
    (await ctx.db.firewallVersion.count({ where: { id, projectId: project.id, state: "past" } })) >
      0;
  const { value, pending } = await changeFirewallVersion(ctx, {
    ...input,
    id,
    action: isPast ? "restore" : "promote",
  });
  return {
    value: toConfig(ctx, project, await selectVersion(ctx.db, project.id, {}, value.version.id)),
    pending,
  };
}

/** An edit that answers with the whole config: the draft if it left one, and otherwise the live one. */
export function withConfig(edit: (ctx: Context, raw: unknown) => Promise<Live<Outcome>>) {
  return async (ctx: Context, raw: unknown): Promise<Live<VercelConfig>> => {
    const { value, pending } = await edit(ctx, raw);
    return { value: toConfig(ctx, value.project, value.staged ?? value.live, value.live), pending };
  };
}
