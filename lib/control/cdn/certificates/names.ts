/** Which names may have a certificate, and whose they are. */
import type { ServiceSettings, Services } from "@/lib/control/base/context";
import { isAddress, isLocalhostName, unbracket } from "@/lib/protocol/http/addresses";
import { storedHostname } from "@/lib/protocol/log/front-door";
import { ownerOfHostname } from "../config/hostnames";

/** By name, its team. Null stands for the installation, whose names the first team looks after. */
export type Owners = Map<string, string | null>;

export function canBeCertified(name: string): boolean {
  return !isLocalhostName(name) && !isAddress(unbracket(name));
}

export function previewWildcard({ previewDomain }: ServiceSettings): string | undefined {
  return previewDomain && `*.${previewDomain}`;
}

export function ownNames(settings: ServiceSettings): string[] {
  return [settings.dashboardHostname ?? [], previewWildcard(settings) ?? []].flat();
}

/** The verified domains, the dashboard's name and the previews' wildcard; or those of them that are in `only`. */
export async function readOwners({ db, settings }: Services, only?: string[]): Promise<Owners> {
  const domains = await db.domain.findMany({
    where: { builtIn: false, name: only && { in: only } },
    select: { name: true, project: { select: { teamId: true } } },
    orderBy: { name: "asc" },
  });
  const all = [
    ...domains.map(({ name, project }) => [name, project.teamId] as const),
    ...ownNames(settings).map((name) => [name, null] as const),
  ];
  return new Map(all.filter(([name]) => canBeCertified(name) && (only?.includes(name) ?? true)));
}

/** The team whose deployment or staged version has this name under the preview domain. */
export async function teamOfPreview(
  { db, settings }: Services,
  hostname: string,
): Promise<string | undefined> {
  const stored = canBeCertified(hostname) && storedHostname(settings, hostname);
  const id = stored && (await ownerOfHostname(db, stored));
  return id ? (await db.project.findUnique({ where: { id } }))?.teamId : undefined;
}
