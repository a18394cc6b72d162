import { STAGED_KINDS } from "../staging/review";

const STAGED_HOSTNAME = new RegExp(`-(${STAGED_KINDS.join("|")})-[a-z0-9]{8,}\\.localhost$`);

/** Names of this form are reserved for staged versions, so one that leads to none is never anybody's site. */
export function isStagedHostname(hostname: string): boolean {
  return STAGED_HOSTNAME.test(hostname);
}

export const MAX_HOSTNAME_LENGTH = 253;

export function isWildcard(name: string): boolean {
  return name.startsWith("*.");
}

export function withoutWildcard(name: string): string {
  return isWildcard(name) ? name.slice(2) : name;
}

/** The wildcards that would cover a host name, nearest first. One covers any depth, and not its own base. */
export function wildcardsOver(hostname: string): string[] {
  const wildcards: string[] = [];
  if (hostname.length > MAX_HOSTNAME_LENGTH || isStagedHostname(hostname)) return wildcards;
  for (let dot = hostname.indexOf(".", 1); dot > 0; dot = hostname.indexOf(".", dot + 1))
    wildcards.push(`*${hostname.slice(dot)}`);
  return wildcards;
}

/** Of these domains, the one that answers for a host name: the name itself, or else the nearest wildcard. */
export function nearestDomain(domains: readonly string[], hostname: string): string | undefined {
  return [hostname, ...wildcardsOver(hostname)].find((name) => domains.includes(name));
}

/** Each kind has its own bound, so that a job that deletes previews all day never pushes a domain out. */
export const RETIRED_KINDS = ["domain", "deployment"] as const;
export type RetiredKind = (typeof RETIRED_KINDS)[number];

/** The names that projects once had, oldest first. The project that answers for unknown hosts does not get them. */
export type RetiredHostnames = Record<RetiredKind, string[]>;
