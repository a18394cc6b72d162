import type { HeaderMap } from "@/lib/protocol/http/headers";
import { hostnameOf } from "@/lib/protocol/http/url-text";
import { describeDestination } from "@/lib/protocol/routing/describe";
import type { Edit } from "@/lib/protocol/routing/edits";
import type { FirewallOutcome, ReplayExample } from "@/lib/protocol/routing/replay";
import type { RequestToRoute } from "@/lib/protocol/routing/request-view";
import type { Decider, Resolution } from "@/lib/protocol/routing/resolution";
import { resolve } from "@/lib/protocol/routing/resolve";
import { HIDDEN, type LoggedRequest } from "@/lib/protocol/traffic/logged-request";
import type { ProjectRouting } from "../load-routing";
import { findUncertainRules, type UncertainRule } from "./unrecorded";

const VERBS = { set: "sets", append: "adds to", delete: "removes" };

function describeEdits(side: string, edits: Edit[]): string[] {
  const name = ({ key }: Edit) =>
    typeof key === "string" ? key.toLowerCase() : JSON.stringify(key);
  // Edits of different names come to the same in any order. One that picks names by a test may touch any.
  const ordered = edits.every(({ key }) => typeof key === "string")
    ? edits.toSorted((a, b) => Number(name(a) > name(b)) - Number(name(a) < name(b)))
    : edits;
  return ordered.map((edit) => {
    const values = edit.values.length > 0 ? `: ${edit.values.join(", ")}` : "";
    return `${VERBS[edit.op]} the ${side} header ${name(edit)}${values}`;
  });
}

/** All that a visitor or the origin could notice: the destination, and then each effect. */
function describeParts(resolution: Resolution): string[] {
  const { destination, requestEdits, deploymentEdits, ruleEdits, cacheable } = resolution;
  const isFetched = destination.kind === "proxy" || destination.kind === "image";
  const isEdgesError = destination.kind === "refused" || destination.kind === "missing";
  const where = destination.kind === "image" ? ` with ${destination.target}` : "";
  return [
    describeDestination(destination) + where,
    ...(isFetched ? describeEdits("request", requestEdits) : []),
    ...(isEdgesError ? [] : describeEdits("response", [...deploymentEdits, ...ruleEdits])),
    ...(isFetched && !cacheable ? ["skips the cache"] : []),
  ];
}

/** Both outcomes in words, less the effects that they share, or nothing if they are the same. */
function compareOutcomes(
  live: Resolution,
  staged: Resolution,
): { before: string; after: string; isRerouted: boolean } | undefined {
  const [before, after] = [describeParts(live), describeParts(staged)];
  if (before.join("\n") === after.join("\n")) return undefined;
  const own = (parts: string[], others: string[]) =>
    parts.filter((part, index) => index === 0 || !others.includes(part)).join("; ");
  const isReordered = own(before, after) === own(after, before);
  return {
    before: own(before, isReordered ? [] : after),
    after: own(after, isReordered ? [] : before),
    isRerouted: before[0] !== after[0],
  };
}

export interface Versions {
  live: ProjectRouting;
  staged: ProjectRouting;
  /** By id, the names of the rules that were added, removed, moved or altered. */
  changedRules: ReadonlyMap<string, string>;
}

export type Verdict =
  | { kind: "same" }
  | { kind: "uncertain"; rules: UncertainRule[] }
  | { kind: "changed"; cause: Decider; example: ReplayExample; outcome?: FirewallOutcome };

export function toRequest({
  method,
  host,
  target,
  cookies,
  ...logged
}: LoggedRequest): RequestToRoute {
  const headers: HeaderMap = Object.assign(Object.create(null), logged.headers);
  if (cookies.length > 0) headers.cookie = cookies.map((name) => `${name}=${HIDDEN}`).join("; ");
  return { method, host, hostname: hostnameOf(host), target, headers };
}

/**
 * What to blame for a changed outcome: the changed rule or redirect that decides it now, or did
 * before, or else a changed rule that matches.
 */
function findCause(
  [live, staged]: [Resolution, Resolution],
  isRerouted: boolean,
  changedRules: Versions["changedRules"],
): Decider {
  const decider = [staged.decidedBy, live.decidedBy].find(
    (one) => one?.layer === "redirects" || (isRerouted && changedRules.has(one?.ruleId ?? "")),
  );
  if (decider) return decider;
  const matched = [...staged.matchedRules, ...live.matchedRules].filter((id) =>
    changedRules.has(id),
  );
  const isInBoth = (id: string) => matched.indexOf(id) !== matched.lastIndexOf(id);
  const ruleId = matched.find((id) => !isInBoth(id)) ?? matched[0];
  return { layer: "rules", ruleId, name: changedRules.get(ruleId ?? "") ?? "The staged rules" };
}

/** Runs one logged request through both versions, with the edge's own engine. */
export function judgeRequest(logged: LoggedRequest, versions: Versions): Verdict {
  const { changedRules } = versions;
  const request = toRequest(logged);
  const rules: UncertainRule[] = [];
  function run(routing: ProjectRouting): Resolution {
    const table = routing.tableFor(request.hostname);
    const resolution = resolve(request, table);
    rules.push(...findUncertainRules(logged, request, table, resolution, changedRules));
    return resolution;
  }
  const [live, staged] = [run(versions.live), run(versions.staged)];
  if (rules.length > 0) return { kind: "uncertain", rules };
  const difference = compareOutcomes(live, staged);
  if (!difference) return { kind: "same" };
  const { before, after, isRerouted } = difference;
  const { id, method, scheme, host, target } = logged;
  return {
    kind: "changed",
    cause: findCause([live, staged], isRerouted, changedRules),
    example: { id, method, url: `${scheme}://${host}${target}`, before, after },
  };
}
