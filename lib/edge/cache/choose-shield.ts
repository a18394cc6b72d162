import { createHash } from "node:crypto";
import type { Exchange } from "../model/request";
import type { Region } from "./region";

/** A region of this process, or another node. */
export type Shield = { region: Region } | { regionName: string; url: string };

/**
 * Where a miss goes before the origin, if anywhere. All nodes pick the same one for a key, by
 * rendezvous hashing, which is what lets it make one fetch for them all.
 */
export function chooseShield(exchange: Exchange, baseKey: string): Shield | undefined {
  const { edge, site, state, request } = exchange;
  const regionName = site.project.shieldRegion;
  // A request that has been through an edge may be in a loop, and would wait for itself.
  if (!regionName || request.headers["x-vercel-id"] !== undefined) return undefined;
  const [node] = (edge.cluster?.roster.edges ?? [])
    .filter(({ regions, isHeard }) => isHeard && regions.includes(regionName))
    .map(({ id, url }) => ({
      id,
      url,
      rank: createHash("sha1")
        .update(id + baseKey)
        .digest(),
    }))
    .sort((one, other) => one.rank.compare(other.rank));
  if (node && node.id !== edge.cluster?.nodeId) return { regionName, url: node.url };
  const region = state.regions.get(regionName);
  return region && region !== exchange.region ? { region } : undefined;
}
