import type { Invocation } from "@/lib/cli/invocation";
import { invalidArguments } from "@/lib/cli/outcome";
import { parseDomainName } from "@/lib/control/cdn/domains/domain-name";
import type { EdgeOptions } from "@/lib/edge/model/options";
import { isAddress, unbracket } from "@/lib/protocol/http/addresses";
import type { FrontDoor } from "@/lib/protocol/log/front-door";
import { isWildcard, MAX_HOSTNAME_LENGTH } from "@/lib/protocol/log/hostnames";

/** Leaves room for a label of 63 characters and its dot. */
const MAX_PREVIEW_DOMAIN_LENGTH = MAX_HOSTNAME_LENGTH - 64;

export type FrontDoorSettings = Pick<FrontDoor, "dashboardHostname" | "previewDomain">;

function readPreviewDomain(invocation: Invocation): string | undefined {
  return invocation.parsed("previewDomain", "a domain such as preview.example.com", (text) => {
    const parsed = parseDomainName(text);
    const name = "name" in parsed ? parsed.name : "";
    return name && !isWildcard(name) && name.length <= MAX_PREVIEW_DOMAIN_LENGTH ? name : undefined;
  });
}

/**
 * Whether `--public-url` can only mean the edge. Any other may be that of a proxy in front of `--port`,
 * perhaps one that keeps the public out, and the edge must not become a way round it unasked.
 */
function leadsToEdge(invocation: Invocation, url: URL, tls: EdgeOptions["tls"]): boolean {
  if (url.protocol !== "https:" || !tls || invocation.flag("edge") === false) return false;
  return invocation.flag("acme") === true || [0, Number(url.port || 443)].includes(tls.port);
}

function readDashboardHostname(
  invocation: Invocation,
  publicUrl: string | undefined,
  tls: EdgeOptions["tls"],
): string | undefined {
  const url = publicUrl === undefined ? undefined : new URL(publicUrl);
  const isAsked = invocation.flag("edgeDashboard");
  if (url && !isAddress(unbracket(url.hostname)))
    return (isAsked ?? leadsToEdge(invocation, url, tls)) ? url.hostname : undefined;
  if (isAsked) throw invalidArguments("--edge-dashboard needs a --public-url with a host name.");
  return undefined;
}

export function readFrontDoorSettings(
  invocation: Invocation,
  publicUrl: string | undefined,
  tls: EdgeOptions["tls"],
): FrontDoorSettings {
  return {
    dashboardHostname: readDashboardHostname(invocation, publicUrl, tls),
    previewDomain: readPreviewDomain(invocation),
  };
}
