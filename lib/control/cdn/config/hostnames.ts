import { readFrontDoor } from "@/lib/control/base/changes/front-door";
import type { ServiceSettings } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import { randomLabel } from "@/lib/control/base/ids";
import { isOwnHostname, previewHostname, storedHostname } from "@/lib/protocol/log/front-door";
import { isStagedHostname, nearestDomain, wildcardsOver } from "@/lib/protocol/log/hostnames";
import type { StagedKind } from "@/lib/protocol/staging/review";

/** Leaves room for a suffix within the 63 characters of a DNS label. */
const MAX_NAME_LENGTH = 40;

/** A name under `.localhost`, which browsers and curl resolve with no set-up. */
export function localHostname(name: string, suffix?: string): string {
  const label = (text: string, length: number) =>
    text
      .replace(/[^a-z0-9]+/g, "-")
      .slice(0, length)
      .replace(/^-|-$/g, "");
  const parts = [label(name, MAX_NAME_LENGTH), label(suffix ?? "", 20)];
  return `${parts.filter(Boolean).join("-")}.localhost`;
}

export function stagedHostname(projectName: string, kind: StagedKind): string {
  return localHostname(projectName, `${kind}-${randomLabel(8)}`);
}

/** Whether the name is the dashboard's, a deployment's or under the preview domain, or has the form of a staged version's. */
export async function isReservedHostname(tx: Transaction, hostname: string): Promise<boolean> {
  if (isOwnHostname(await readFrontDoor(tx), hostname)) return true;
  return isStagedHostname(hostname) || (await tx.deployment.count({ where: { hostname } })) > 0;
}

/** The domain that covers a host name: the name itself, or else the nearest wildcard. */
export async function domainCovering(db: Transaction, hostname: string) {
  const door = await readFrontDoor(db);
  if (hostname === door.dashboardHostname) return undefined;
  const wildcards = isOwnHostname(door, hostname) ? [] : wildcardsOver(hostname);
  const rows = await db.domain.findMany({ where: { name: { in: [hostname, ...wildcards] } } });
  const nearest = nearestDomain(
    rows.map(({ name }) => name),
    hostname,
  );
  return rows.find(({ name }) => name === nearest);
}

/** The id of the project that has a host name, if any does. */
export async function ownerOfHostname(
  db: Transaction,
  hostname: string,
): Promise<string | undefined> {
  const door = await readFrontDoor(db);
  if (hostname === door.dashboardHostname) return undefined;
  const where = { hostname: storedHostname(door, hostname) ?? hostname };
  const named = { where, select: { projectId: true } };
  const owner =
    (await db.deployment.findFirst(named)) ??
    (await db.ruleVersion.findFirst(named)) ??
    (await db.redirectVersion.findFirst({ where, select: { set: true } }))?.set ??
    (await domainCovering(db, hostname));
  return owner?.projectId;
}

/** Where a visitor reaches a host name. A built-in name works only on this machine, and has no certificate. */
export function siteUrl({ edgeUrl, publicEdgeUrl }: ServiceSettings, hostname: string): string {
  const isBuiltIn = /^([^.]+\.)?localhost$/.test(hostname);
  const { protocol, port } = new URL(
    (!isBuiltIn && publicEdgeUrl) || edgeUrl || "http://localhost",
  );
  return `${protocol}//${hostname}${port ? `:${port}` : ""}`;
}

/** Where a visitor reaches a deployment or a staged version, given its stored name. */
export function previewUrl(settings: ServiceSettings, stored: string): string {
  return siteUrl(settings, previewHostname(settings, stored));
}
