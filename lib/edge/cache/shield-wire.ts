import { APP_PATH } from "@/lib/protocol/api/apps";
import type { HeaderMap } from "@/lib/protocol/http/headers";
import type { LogPosition } from "@/lib/protocol/log/changes";
import type { EdgeError } from "../model/edge-error";
import type { RoutedRequest, SiteRequest } from "../model/request";
import type { Site } from "../model/sites";
import type { Tiered } from "./reply";

export const SHIELD_PATH = `${APP_PATH}shield`;
/** Not `Authorization`, which would make the request look like a visitor's with credentials. */
export const NODE_HEADER = "x-selvedge-node";

/** The outcome of routing travels, since the visitor's place or address may have decided it. */
function routedPart(request: RoutedRequest) {
  const { destination, origin, target, scope, edits, cacheable } = request;
  // Nodes of the first release read these here, and not from `asked`.
  const { scheme, host, target: publicTarget } = request.asked;
  const { method, headers, hasBody } = request;
  const { decidedBy, matchedRules, consulted } = request;
  return {
    ...{ destination, origin, target, scope, edits, cacheable },
    ...{ scheme, host, publicTarget, method, headers, hasBody },
    ...{ decidedBy, matchedRules, consulted },
    imageTags: request.imageTags,
  };
}

/**
 * What a shield must share with the asker, whose key it stores under: the profile, and the settings that are in a key.
 * It is one text, so that a release that knows only of profiles refuses too.
 */
export function cachingOf({ policy, settingsScope }: Site): string {
  return policy.profile + settingsScope;
}

export interface ShieldQuestion {
  /** How far the asker has followed the log. */
  position: LogPosition;
  regionName: string;
  deploymentHost: string;
  /** The deployment that the visitor asked, before any rewrite to another project, and how. */
  askedHost: string;
  asked: SiteRequest["asked"];
  /** As `cachingOf` gives it. */
  profile: string;
  owners: Site["owners"];
  /** Absent from the question of an older release. */
  urls?: Site["urls"];
  routed: ReturnType<typeof routedPart>;
  /** Whether an expired copy will do if the origin fails. An older release would take one for fresh, and does not ask. */
  wantsStandIn?: boolean;
}

/** A routed request as another edge process needs it. */
export function questionOf(request: RoutedRequest, regionName: string): ShieldQuestion {
  const { state, site, askedSite, asked } = request;
  return {
    position: { epoch: state.epoch, sequence: state.sequence },
    regionName,
    deploymentHost: site.deployment.hostname,
    askedHost: askedSite.deployment.hostname,
    asked,
    profile: cachingOf(site),
    owners: site.owners,
    urls: site.urls,
    routed: routedPart(request),
  };
}

/** The first line of the answer's body. The origin's body follows it. */
export type ShieldAnswer =
  | (Omit<Tiered, "response"> & { status: number; headers: HeaderMap })
  | { error: Pick<EdgeError, "code" | "message" | "attempts"> };
