import { parse } from "tldts";
import type { ServiceSettings } from "@/lib/control/base/context";
import type { OriginHost } from "@/lib/protocol/log/sites";

type Origin = { url: string };

/**
 * Whether the origin's own name may be what selects the site, as at a hosting platform or a virtual
 * host, or what its certificate is for. An address or a private name over plain HTTP is neither.
 */
function needsOwnHost({ url }: Origin): boolean {
  const { protocol, hostname } = new URL(url);
  const { isIcann, domain } = parse(hostname);
  return protocol === "https:" || Boolean(isIcann && domain);
}

/** A public install's projects are real sites, and start with what those want. */
export function isLocalInstall({ dialPolicy }: Pick<ServiceSettings, "dialPolicy">): boolean {
  return dialPolicy.privateRanges === "all";
}

/** What a project starts with: on, for a public install whose sites have HTTPS. */
export function defaultRedirectToHttps(settings: ServiceSettings): boolean {
  return !isLocalInstall(settings) && settings.publicEdgeUrl?.startsWith("https:") === true;
}

/**
 * What a project starts with. A real site's app must see the name that visitors use, or its forms and
 * links break. A local install fronts development servers, which often refuse any name but their own.
 */
export function defaultOriginHost(
  settings: Pick<ServiceSettings, "dialPolicy">,
  origins: Origin[] = [],
): OriginHost {
  return isLocalInstall(settings) || origins.some(needsOwnHost) ? "origin" : "visitor";
}

/** For a project that sends the visitor's `Host`, and moves to an origin that may not answer to it. */
export function originHostWarning(from: Origin[], to: Origin[]): string | undefined {
  const named = to.find(needsOwnHost);
  if (!named || from.length === 0 || from.some(needsOwnHost)) return undefined;
  return `${new URL(named.url).host} gets the visitor's Host header. If it answers only to its own name, run \`selvedge project update --origin-host origin\`, or change that in the project's settings.`;
}
