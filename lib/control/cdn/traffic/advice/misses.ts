/** Advice on requests that went to the origin. Those of a page that has since been mended do not count. */
import { explain } from "@/lib/protocol/cache/explain";
import type { CacheProfile } from "@/lib/protocol/cache/profiles";
import { type Reason, UNSTORED_REASONS } from "@/lib/protocol/cache/reasons";
import { formatCount } from "@/lib/protocol/text/counts";
import type { LoggedRequest } from "@/lib/protocol/traffic/logged-request";
import { isFromCache } from "@/lib/protocol/traffic/tally";
import { type AdviceReport, requestPath, requestUrl } from "@/lib/protocol/traffic/views";
import { distinct, examplesOf, type Finding, type Group, groupBy, someOf } from "./evidence";

/** How many logged requests make a path worth advice. */
const BUSY = 10;
/** The share of all requests at which scattered misses are worth a mention. */
const MUCH = 0.1;

/** What a finding's title blames. The other reasons say nothing lasting of a page. */
const CULPRITS: Partial<Record<Reason, string>> = {
  "set-cookie": "Set-Cookie",
  private: "Being marked private",
  "no-store": "Being marked no-store",
  "no-cache": "Being marked no-cache",
  "vary-star": "Vary: *",
  "vary-cookie": "Vary: Cookie",
  "no-lifetime": "Having no lifetime",
  "too-old": "A high Age",
  "too-large": "A large body",
  middleware: "Middleware",
  status: "The response's status",
  "origin-error": "An unreachable origin",
};

/** The edge answers these itself, at no cost to the origin. */
const FREE: Reason[] = ["redirect", "rule-status", "protected", "static-file"];

/** The misses that would happen again, going by what came after them. */
function lastingMisses(requests: LoggedRequest[]): LoggedRequest[] {
  const consulted = requests.filter(({ result }) => result !== "BYPASS");
  const storedOfLate = (keyOf: (request: LoggedRequest) => string, times: number) => {
    const groups = groupBy(consulted, keyOf).filter(
      ([, group]) => group.length >= times && group.slice(0, times).every((one) => one.lifetime),
    );
    const keys = new Set(groups.map(([key]) => key));
    return (request: LoggedRequest) => keys.has(keyOf(request));
  };
  // One stored response does not clear a path, whose other queries may still be blocked.
  const mended = [storedOfLate(requestUrl, 1), storedOfLate(requestPath, BUSY)];
  const reused = new Set(
    requests.flatMap(({ result, key }) => (isFromCache(result) && key ? key.digest : [])),
  );
  return requests.filter((request) => {
    const { result, reason, key } = request;
    // The visitor got a copy, but only after the origin had failed.
    if (reason === "stale-if-error") return true;
    if (isFromCache(result) || FREE.includes(reason)) return false;
    if (reason === "cold") return !reused.has(key?.digest ?? "");
    return !(reason in UNSTORED_REASONS && mended.some((isMended) => isMended(request)));
  });
}

function finding(group: Group, what: string, share: string, profile: CacheProfile): Finding {
  const [latest] = group;
  const { why, cure } = explain(latest, profile);
  return {
    kind: latest.reason === "set-cookie" ? "set-cookie" : "not-stored",
    title: `${CULPRITS[latest.reason]} keeps ${what} out of the cache`,
    evidence: `${formatCount(group.length)} of ${share} went to the origin. ${why}`,
    fix: cure?.text ?? "",
    place: cure?.place,
    requests: group,
  };
}

/** One finding for each busy path that is not stored, and one for many quiet paths with the same fault. */
export function unstoredPages(requests: LoggedRequest[], profile: CacheProfile): Finding[] {
  const byPath = new Map(groupBy(requests, requestPath));
  const blocked = lastingMisses(requests).filter(({ reason }) => reason in CULPRITS);
  const findings = groupBy(blocked, ({ reason }) => reason).flatMap(([, all]) => {
    const paths = groupBy(all, requestPath);
    const busy = paths.filter(([, group]) => group.length >= BUSY);
    const found = busy.map(([path, group]) => {
      const share = `its ${formatCount(byPath.get(path)?.length ?? 0)} logged requests`;
      return finding(group, path, share, profile);
    });
    const named = new Set(busy.map(([path]) => path));
    const [first, ...rest] = all.filter((request) => !named.has(requestPath(request)));
    if (!first || rest.length + 1 < Math.max(BUSY, MUCH * requests.length)) return found;
    const quiet: Group = [first, ...rest];
    const share = `${formatCount(requests.length)} logged requests`;
    return [...found, finding(quiet, someOf(distinct(quiet, requestPath)), share, profile)];
  });
  return findings.sort((one, other) => other.requests.length - one.requests.length);
}

/** The reasons for the misses that no finding explains, if those are much of the traffic. */
export function otherMisses(
  requests: LoggedRequest[],
  findings: Finding[],
  profile: CacheProfile,
): AdviceReport["misses"] {
  const explained = new Set(findings.flatMap((one) => one.requests));
  const misses = lastingMisses(requests).filter((request) => !explained.has(request));
  if (misses.length < Math.max(BUSY, MUCH * requests.length)) return [];
  return groupBy(misses, ({ reason }) => reason).map(([, group]) => ({
    reason: group[0].reason,
    ...explain(group[0], profile),
    requests: group.length,
    examples: examplesOf(group),
  }));
}
