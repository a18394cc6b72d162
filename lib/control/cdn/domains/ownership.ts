/** Who may have a name. On a public install, one that overlaps another team's domain takes proof. */
import { firstTeamId, type ProjectAccess } from "@/lib/control/accounts/teams/access";
import { readFrontDoor } from "@/lib/control/base/changes/front-door";
import type { ServiceSettings } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import { fieldError } from "@/lib/protocol/errors";
import { isLocalhostName } from "@/lib/protocol/http/addresses";
import { isWildcard, wildcardsOver, withoutWildcard } from "@/lib/protocol/log/hostnames";
import { isReservedHostname } from "../config/hostnames";
import { isLocalInstall } from "../deployments/origin-host";
import { apexOf } from "./domain-name";

/** Orders all who want names under one apex, until the transaction ends. Take it before any project's lock. */
export async function lockApex(tx: Transaction, name: string): Promise<void> {
  const key = `domain ${apexOf(name) ?? name}`;
  await tx.$executeRaw`SELECT pg_advisory_xact_lock(hashtextextended(${key}, 0))`;
}

/** Whether another team has the nearest domain above a name, or any below it. The installation's own names are its first team's. */
async function overlapsAnotherTeam(tx: Transaction, teamId: string, name: string) {
  const base = withoutWildcard(name);
  const above = wildcardsOver(base).flatMap((wildcard) => [wildcard, withoutWildcard(wildcard)]);
  if (isWildcard(name)) above.unshift(base);
  const rows = await tx.domain.findMany({
    where: {
      OR: [
        { name: { in: above } },
        { name: { endsWith: `.${base}` }, project: { teamId: { not: teamId } } },
      ],
    },
    select: { name: true, project: { select: { teamId: true } } },
  });
  const teams = new Map<string, string | undefined>(
    rows.map((row) => [row.name, row.project.teamId]),
  );
  const { dashboardHostname, previewDomain } = await readFrontDoor(tx);
  for (const own of [dashboardHostname, previewDomain && `*.${previewDomain}`]) {
    if (own && (above.includes(own) || own.endsWith(`.${base}`)))
      teams.set(own, await firstTeamId(tx));
  }
  for (const other of teams.keys()) if (apexOf(other) !== apexOf(name)) teams.delete(other);
  const nearest = above.find((parent) => teams.has(parent));
  return [...teams].some(
    ([other, team]) => team !== teamId && (other === nearest || !above.includes(other)),
  );
}

/** Whether the project must prove that a name is its own. It throws if no proof would do. Call it under `lockApex`. */
export async function needsProof(
  tx: Transaction,
  settings: ServiceSettings,
  project: ProjectAccess,
  name: string,
): Promise<boolean> {
  const refuse = (why: string) => fieldError("conflict", "name", `${name} ${why}.`);
  const isLocal = isLocalInstall(settings);
  // `*.kawasaki.jp` is not a suffix itself, but each name under it is one.
  if ((isWildcard(name) || !isLocal) && !(apexOf(name) && apexOf(name.replace("*", "any")))) {
    const message = `${withoutWildcard(name)} is a public suffix, which nobody owns. Use a name under your own domain.`;
    throw fieldError("bad_request", "name", message);
  }
  if (await isReservedHostname(tx, name))
    throw refuse("is reserved for the dashboard, a deployment or a staged version");

  const holder = await tx.project.findFirst({
    where: { domains: { some: { name } } },
    select: { id: true, teamId: true },
  });
  const canProve = !isLocal && !isLocalhostName(name);
  if (holder && (!canProve || holder.teamId === project.team.id))
    throw refuse(`already belongs to ${holder.id === project.id ? "this" : "another"} project`);
  if (holder) return true;
  if (isLocal || !(await overlapsAnotherTeam(tx, project.team.id, name))) return false;
  if (canProve) return true;
  throw refuse("overlaps another team's domain, and no .localhost name can be proved");
}
