import type { Database } from "@/lib/control/base/db/client";
import { shareRead } from "@/lib/control/base/db/share-read";
import { SelvedgeError } from "@/lib/protocol/errors";
import { isUrlSelector, spellPurged, splitAddress } from "@/lib/protocol/purge/urls";
import type { PurgeScope } from "@/lib/protocol/rpc/purge-reach";
import { domainCovering, ownerOfHostname } from "../config/hostnames";

/** The id of the project that a visitor reaches at a host name. */
export async function projectAnswering(db: Database, hostname: string) {
  const fallback = { where: { answersUnknownHosts: true }, select: { id: true } };
  return (await ownerOfHostname(db, hostname)) ?? (await db.project.findFirst(fallback))?.id;
}

/** The host name at which a project keeps the copies of one that a purge names. */
async function servingHostname(db: Database, scope: PurgeScope, hostname: string) {
  const { projectId, selector } = scope;
  const refuse = (message: string) =>
    new SelvedgeError("bad_request", message, { fields: { [selector]: message } });
  if (hostname.includes("*"))
    throw refuse(
      `Name one host under ${hostname}, or a path alone for all of the project's hosts.`,
    );
  const domain = await domainCovering(db, hostname);
  if (domain?.projectId === projectId) return domain.redirect ?? hostname;
  if ((await projectAnswering(db, hostname)) === projectId) return hostname;
  throw refuse(
    `The project does not answer for ${hostname}. Name one of its hosts, or a path alone for all of them.`,
  );
}

/**
 * Refuses a purge of a URL on a host that is not the project's, since it would reach nothing.
 * A domain that only redirects has no copies, so it stands for the one that it leads to.
 */
export async function resolveHosts(db: Database, scope: PurgeScope): Promise<PurgeScope> {
  const { selector } = scope;
  if (!isUrlSelector(selector)) return scope;
  const serving = new Map([["", ""]]);
  const values = new Set<string>();
  for (const value of scope.values) {
    const { hostname } = spellPurged(selector, value);
    const key = ["serving", scope.projectId, selector, hostname];
    const own =
      serving.get(hostname) ??
      (await shareRead(db, key, () => servingHostname(db, scope, hostname)));
    serving.set(hostname, own);
    const { site, target } = splitAddress(value);
    values.add(site.replace(`//${hostname}`, `//${own}`) + target);
  }
  return { ...scope, values: [...values] };
}
