import { SelvedgeError } from "@/lib/protocol/errors";
import type { EdgeStatusReport } from "@/lib/protocol/rpc/edge-queries";
import type { AppAnswer } from "../features/apps/app-call";
import type { Edge } from "../model/request";
import type { EdgeState } from "../state/state";

/** For a load balancer. An edge that is cut off still serves, and so is not to be taken out. */
export function answerReadiness({ follower }: Edge): AppAnswer {
  if (!follower.state) throw new SelvedgeError("unavailable", "The edge is starting.");
  return { body: { current: follower.isCurrent } };
}

export function reportStatus(_question: object, state: EdgeState, edge: Edge): EdgeStatusReport {
  const capacityBytes = Math.floor(edge.options.cacheBytes / state.regions.size);
  return {
    sequence: state.sequence,
    residentBytes: process.memoryUsage.rss(),
    regions: [...state.regions.values()].map(({ name, store }) => ({
      region: name,
      usedBytes: store.usedBytes,
      capacityBytes,
    })),
  };
}
