import type { Transaction } from "@/lib/control/base/db/client";
import type { FirewallVersion as VersionRow } from "@/lib/control/base/db/generated/client";
import { SelvedgeError } from "@/lib/protocol/errors";
import type { FirewallConfig } from "@/lib/protocol/firewall/config";
import { FIREWALL_LIST, type FirewallItem, itemsOf } from "@/lib/protocol/firewall/items";
import type { FirewallVersion, VersionSummary } from "@/lib/protocol/firewall/views";
import { type ListVersion, listCredits } from "../config/list-versions";
import { type Current, currentOf } from "../config/version-transitions";

export const FIREWALL_CREDITS = listCredits(FIREWALL_LIST);

export const WITHOUT_CONTENT = { config: true, credits: true } as const;
export type VersionHead = Omit<VersionRow, keyof typeof WITHOUT_CONTENT>;
/** Its `rules` are all of its items, the IP blocks too. */
export type StoredFirewall = VersionHead & ListVersion<FirewallItem>;

/** Stands for the live version of a project that has never published. */
export const NO_VERSION: FirewallVersion = {
  id: "none",
  lastModified: 0,
  createdBy: "",
  authors: [],
  isStaging: false,
  isLive: true,
  firewallEnabled: true,
  ruleCount: 0,
  ipCount: 0,
  changeCount: 0,
};

export function toVersion(row: VersionHead | undefined): FirewallVersion {
  if (!row) return NO_VERSION;
  return {
    ...(row.summary as VersionSummary),
    id: row.id,
    number: row.number ?? undefined,
    lastModified: row.modifiedAt.getTime(),
    createdBy: row.authorName,
    isStaging: row.state === "staged",
    isLive: row.state === "live",
    liveAt: row.liveAt?.getTime(),
    liveBy: row.liveByName ?? undefined,
  };
}

export function readRow({ config, credits, ...head }: VersionRow): StoredFirewall {
  const rules = itemsOf(JSON.parse(config) as FirewallConfig);
  return { ...head, rules, credits: JSON.parse(credits) };
}

export async function currentFirewall(
  tx: Transaction,
  projectId: string,
): Promise<Current<StoredFirewall>> {
  const rows = await tx.firewallVersion.findMany({
    where: { projectId, state: { in: ["live", "staged"] } },
  });
  return currentOf(rows.map(readRow));
}

/** By its id or its number. */
export async function findVersion(
  tx: Transaction,
  projectId: string,
  id: string,
): Promise<StoredFirewall | undefined> {
  const named = /^\d{1,9}$/.test(id) ? { number: Number(id) } : { id };
  const row = await tx.firewallVersion.findFirst({ where: { projectId, ...named } });
  return row ? readRow(row) : undefined;
}

export function noSuchVersion(id: string): SelvedgeError {
  return new SelvedgeError("not_found", `The project has no version "${id}" of its firewall.`);
}

export async function liveFirewallItems(
  tx: Transaction,
  projectId: string,
): Promise<FirewallItem[]> {
  const row = await tx.firewallVersion.findFirst({
    where: { projectId, state: "live" },
    select: { config: true },
  });
  return row ? itemsOf(JSON.parse(row.config) as FirewallConfig) : [];
}
