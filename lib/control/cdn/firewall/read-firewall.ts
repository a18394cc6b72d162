import { z } from "zod";
import {
  callerRefusal,
  type ProjectAccess,
  projectInput,
  projectScopeInput,
  requireProject,
} from "@/lib/control/accounts/teams/access";
import type { Context } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import { parseInput } from "@/lib/control/base/parse-input";
import { isPlainRange } from "@/lib/protocol/firewall/conditions";
import type { FirewallConfig, IpBlock } from "@/lib/protocol/firewall/config";
import { type FirewallWarning, findFirewallWarnings } from "@/lib/protocol/firewall/find-warnings";
import { configOf, diffOf, FIREWALL_LIST, type FirewallItem } from "@/lib/protocol/firewall/items";
import { maskAddresses } from "@/lib/protocol/firewall/mask";
import { rangeBits } from "@/lib/protocol/firewall/ranges";
import type { FirewallVersion, FirewallView } from "@/lib/protocol/firewall/views";
import { LIMITS } from "@/lib/protocol/limits";
import { isBy } from "@/lib/protocol/staging/authors";
import { diffList, type Row } from "@/lib/protocol/staging/diff-list";
import { type Current, mineInput } from "../config/version-transitions";
import {
  currentFirewall,
  FIREWALL_CREDITS,
  findVersion,
  NO_VERSION,
  noSuchVersion,
  type StoredFirewall,
  toVersion,
  WITHOUT_CONTENT,
} from "./versions";

/** Whoever may write the firewall reads it whole, or writing it back would widen its addresses. */
export const EDITS_FIREWALL = ["firewall:stage", "firewall:publish"] as const;

export function seesAddresses({ actor }: Context, { team }: ProjectAccess): boolean {
  return EDITS_FIREWALL.some((need) => !callerRefusal(actor, team, need));
}

/** An answer as the caller may see it. */
export function forCaller<Value>(ctx: Context, project: ProjectAccess, value: Value): Value {
  return seesAddresses(ctx, project) ? value : maskAddresses(value);
}

export function warningsOf({ settings }: Context, items?: FirewallItem[]): FirewallWarning[] {
  return findFirewallWarnings(configOf(items), settings.weakLocations);
}

/** The live firewall, and the one that publishing would make: of all staged changes, or of one person's. It checks no permission. */
export async function loadFirewalls(
  db: Transaction,
  projectId: string,
  onlyByUserId?: string,
): Promise<{ live: FirewallConfig; staged?: FirewallConfig }> {
  const current = await currentFirewall(db, projectId);
  const staged =
    current.staged && onlyByUserId
      ? FIREWALL_CREDITS.withOwnChanges(current, onlyByUserId)
      : current.staged;
  return { live: configOf(current.live?.rules), staged: staged && configOf(staged.rules) };
}

/** Nothing stands for the empty firewall of a project that has never published. */
export async function selectVersion(
  db: Transaction,
  projectId: string,
  { live, staged }: Current<StoredFirewall>,
  id?: string,
): Promise<StoredFirewall | undefined> {
  if (!id) return staged ?? live;
  if (["live", "active", NO_VERSION.id, live?.id].includes(id)) return live;
  const version = ["draft", staged?.id].includes(id)
    ? staged
    : await findVersion(db, projectId, id);
  if (!version) throw noSuchVersion(id);
  return version;
}

/** A block is found by its text, or by an address that lies in its range. */
function blockFinder(q: string): (block: IpBlock) => boolean {
  const bits = isPlainRange(q) ? rangeBits(q) : undefined;
  return ({ id, ip, hostname, notes = "" }) =>
    id.toLowerCase() === q ||
    `${ip} ${hostname} ${notes}`.toLowerCase().includes(q) ||
    (bits?.startsWith(rangeBits(ip)) ?? false);
}

export const getFirewallInput = z.object({
  ...projectInput,
  versionId: z
    .string()
    .optional()
    .describe("An id, a number or live. Without it, the staged version if there is one"),
  diff: z.enum(["true", "only", "false"]).optional(),
  against: z
    .enum(["live", "previous"])
    .default("live")
    .describe("What a diff compares with: the live version, or the one that this one replaced"),
  mine: mineInput,
  q: z
    .string()
    .trim()
    .toLowerCase()
    .max(256)
    .optional()
    .describe("Finds IP blocks by their text, or by an address in their range"),
  count: z.coerce
    .number()
    .int()
    .min(0)
    .max(LIMITS.firewallIpBlocks)
    .default(100)
    .describe("How many IP blocks to give"),
  skip: z.coerce.number().int().min(0).max(1e9).default(0),
});

/** A version's rules, and a page of its IP blocks. */
export async function getFirewall(ctx: Context, raw: unknown): Promise<FirewallView> {
  const { versionId, against, mine, q, count, skip, ...input } = parseInput(getFirewallInput, raw);
  const diff = mine ? "only" : (input.diff ?? "false");
  const project = await requireProject(ctx, input, "team:read");
  const current = await currentFirewall(ctx.db, project.id);
  const version = await selectVersion(ctx.db, project.id, current, versionId);
  const items = version?.rules ?? [];

  async function compare(): Promise<Row<FirewallItem>[]> {
    const previousId = against === "previous" ? version?.previousId : undefined;
    const previous = previousId ? await findVersion(ctx.db, project.id, previousId) : undefined;
    // The version before is no longer kept, so nothing can be said to differ.
    if (previousId && !previous) return items;
    const base = (against === "live" || version?.state === "staged" ? current.live : previous)
      ?.rules;
    // Credits say how a version differs from the one that it was made from, and from no other.
    return against === "previous" || version?.state === "staged"
      ? FIREWALL_CREDITS.creditedDiff(base, version)
      : diffList(base ?? [], items, undefined, FIREWALL_LIST);
  }
  const rows: Row<FirewallItem>[] = diff === "false" ? items : await compare();
  const changes = rows.filter(({ action }) => action);
  const { userId } = ctx.actor;
  const shown = diffOf(
    diff === "only" ? changes.filter(({ authors }) => !mine || isBy(authors, userId)) : rows,
  );
  // Masked before the search, which would otherwise tell whether a guess is right.
  const ips = q ? forCaller(ctx, project, shown.ips).filter(blockFinder(q)) : shown.ips;
  const sorted = [...ips.filter(({ change }) => change), ...ips.filter(({ change }) => !change)];
  const judged =
    mine && version?.state === "staged"
      ? FIREWALL_CREDITS.withOwnChanges(current, userId).rules
      : items;
  return forCaller(ctx, project, {
    ...shown,
    firewallEnabled: toVersion(version).firewallEnabled,
    version: toVersion(version),
    ips: sorted.slice(skip, skip + count),
    ipTotal: ips.length,
    diffCount: diff === "false" ? undefined : changes.length,
    warnings: warningsOf(ctx, judged),
    isMasked: !seesAddresses(ctx, project),
  });
}

/** The staged version, then the live one, then the others by when they were last live. */
export async function listFirewallVersions(ctx: Context, raw: unknown): Promise<FirewallVersion[]> {
  const { id } = await requireProject(ctx, parseInput(projectScopeInput, raw), "team:read");
  const rows = await ctx.db.firewallVersion.findMany({
    where: { projectId: id },
    orderBy: [{ state: "asc" }, { liveAt: "desc" }, { number: "desc" }],
    omit: WITHOUT_CONTENT,
  });
  return rows.map(toVersion);
}
