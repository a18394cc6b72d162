/** Advice on one page that is stored many times over. */
import {
  type CacheKey,
  cacheKeyInput,
  ignoring,
  leavesOut,
} from "@/lib/protocol/cache/key-settings";
import { HIDDEN, type LoggedRequest } from "@/lib/protocol/traffic/logged-request";
import { isFromCache } from "@/lib/protocol/traffic/tally";
import { keyHeaders, requestPath } from "@/lib/protocol/traffic/views";
import { distinct, type Finding, type Group, groupBy, someOf } from "./evidence";
import { isNeedless, type Needless, parametersOf } from "./parameters";
import { type Caching, replayedHits } from "./replay-key";

/** How many copies of a page count as a split cache. Fewer do if the parameter is known to be needless. */
const MANY_COPIES = 10;
const FEW_COPIES = 3;
/** How many fetches, and what share of all requests, make it worth sharing copies across clients. */
const NEEDLESS_FETCHES = { count: 5, share: 0.02 };

/** Headers that no advice blames: they have a finding of their own, or Next.js's router needs them. */
const NEEDED_FIELD = /^(accept(-encoding)?|rsc|next-router-.*|next-url)$/;

const digestOf = ({ key }: LoggedRequest) => key?.digest ?? "";
const isCached = ({ key, lifetime, isTargetCut }: LoggedRequest) => key && lifetime && !isTargetCut;
const pageOf = (request: LoggedRequest) => requestPath(request).replace(/;jsessionid=.*/i, "");

const deleteIt = (names: string) =>
  `If the origin does not need ${names}, add a routing rule that deletes it from the request's query.`;
const ignoreIt = (names: string) =>
  `If the origin does not need ${names}, have the cache key ignore it. Visitors then share one copy, and scripts in the page still see the whole URL.`;

const FIXES: Record<Needless, (names: string) => string> = {
  tracking: ignoreIt,
  session: (names) =>
    `Keep the session in a cookie, and out of links. ${deleteIt(names)} If the page is personal, send \`Cache-Control: private\`.`,
  changing: (names) =>
    `Have the page stop adding a new value each time, and purge by tag when the content changes. ${ignoreIt(names)}`,
  bare: () =>
    "Have the page stop adding it, and purge by tag when the content changes. Or give it a name, such as `?t=`, and have the cache key ignore that.",
};

/** Whether the latest copy serves several URLs, which shows that a rule has taken the parameter out of the key. */
function isAlreadyFixed(group: Group): boolean {
  const sharing = group.filter((request) => digestOf(request) === digestOf(group[0]));
  return distinct(sharing, ({ target }) => target).length > 1;
}

/** Of requests that differ only in one family of parameters, those that each fetched a copy for nothing. */
function needlessFetches(family: string, all: Group): LoggedRequest[] {
  // Requests from before a new rule say nothing of what happens now.
  const group = all.filter(({ matchedRules }) => `${matchedRules}` === `${all[0].matchedRules}`);
  const fetches = group.filter(({ reason, stored }) => reason === "cold" && stored);
  // The log hides a session's id, so its copies are told apart by their keys.
  const copyOf = (request: LoggedRequest) =>
    family === "session"
      ? digestOf(request)
      : JSON.stringify(parametersOf(request).filter((one) => one.family === family));
  const copies = groupBy(fetches, copyOf).length;
  const hits = group.filter(({ result }) => isFromCache(result)).length;
  // A time that many visitors share is a version. Any other parameter may well choose the content, unless the size never changes.
  const isVersion = (family === "changing" || family === "bare") && hits > fetches.length;
  const isSplit = isNeedless(family)
    ? copies >= FEW_COPIES && !isVersion
    : copies >= MANY_COPIES && distinct(fetches, ({ bytes }) => bytes).length === 1;
  return isSplit && !isAlreadyFixed(all) ? fetches : [];
}

/** The setting that leaves these out, if there is one. The names are visitors', so none may act as a pattern. */
function keyWithout(current: CacheKey, names: string[]): CacheKey | undefined {
  if (names.some((name) => name.includes("*") || name !== name.trim())) return undefined;
  const key = ignoring(
    current,
    names.map((name) => name.replace(/^utm_.*/, "utm_*")),
  );
  return cacheKeyInput.safeParse(key).success ? key : undefined;
}

export function splittingParameters(requests: LoggedRequest[], current: CacheKey): Finding[] {
  const isLeftOut = leavesOut(current);
  const families = groupBy(requests.filter(isCached), (request) =>
    parametersOf(request).flatMap(({ name, family }) => (family && !isLeftOut(name) ? family : [])),
  );
  return families.flatMap(([family, all]): Finding[] => {
    if (all.length < FEW_COPIES) return [];
    const alike = groupBy(all, (request) => {
      const others = parametersOf(request).filter(
        (one) => one.family !== family && !isNeedless(one.family),
      );
      const rest = family === "session" ? [request.deploymentId, keyHeaders(request)] : [];
      return JSON.stringify([request.host, pageOf(request), others, rest]);
    });
    const copies = alike.flatMap(([, group]) => needlessFetches(family, group));
    if (copies.length === 0) return [];
    const sent = copies.flatMap(parametersOf).filter((one) => one.family === family);
    const keyed = [...new Set(sent.map(({ name }) => name))].filter((name) => !isLeftOut(name));
    const names = someOf(keyed.sort());
    // A session may choose the page, and a bare value has no name to ignore.
    const isIgnorable = family !== "session" && family !== "bare";
    const sameSize = isNeedless(family) ? "" : ", and each page was the same size every time";
    return [
      {
        kind: "query",
        title: `The query splits the cache by ${family === "bare" ? "a timestamp or random number" : names}`,
        evidence: `${copies.length} copies of ${someOf(distinct(copies, pageOf))} were fetched for URLs that name the same page${sameSize}.`,
        fix: (isNeedless(family) ? FIXES[family] : ignoreIt)(names),
        place: family === "session" ? "rules" : "caches",
        cacheKey: isIgnorable ? keyWithout(current, keyed) : undefined,
        requests: copies,
      },
    ];
  });
}

export function splittingClients(requests: LoggedRequest[], project: Caching): Finding[] {
  if (project.cacheKey.shareAcrossClients) return [];
  const cacheKey = { ...project.cacheKey, shareAcrossClients: true };
  const already = replayedHits(requests, project, project.cacheKey);
  // A client that takes only certain formats may be choosing between them.
  const saved = [...replayedHits(requests, project, cacheKey)].filter(
    (one) => !already.has(one) && (one.headers.accept ?? "*/*").includes("*/*"),
  );
  const { count, share } = NEEDLESS_FETCHES;
  if (saved.length < Math.max(count, share * requests.length)) return [];
  return [
    {
      kind: "clients",
      title: "Each kind of client has its own copy",
      evidence: `${saved.length} requests for ${someOf(distinct(saved, requestPath))} went to the origin, although a copy was there for another Accept or Accept-Encoding.`,
      fix: "Share copies across clients. If the origin answers one URL in several formats, it must send `Vary: Accept`.",
      place: "caches",
      cacheKey,
      requests: saved,
    },
  ];
}

function ownFields({ key }: LoggedRequest): string[] {
  return key?.fields.filter((name) => !NEEDED_FIELD.test(name)) ?? [];
}

export function splittingVary(requests: LoggedRequest[]): Finding[] {
  const alike = groupBy(requests.filter(isCached), (request) => {
    const needed = keyHeaders(request).filter(([name]) => NEEDED_FIELD.test(name));
    const { deploymentId, method, host, target } = request;
    return target.includes(HIDDEN)
      ? []
      : JSON.stringify([deploymentId, method, host, target, needed]);
  });
  const copies = alike.flatMap(([, group]) => {
    const fields = ownFields(group[0]).join();
    const varied = group.filter((request) => fields && ownFields(request).join() === fields);
    const own = groupBy(varied, digestOf).map(([, [one]]) => one);
    return own.length >= MANY_COPIES ? own : [];
  });
  return groupBy(copies, (request) => ownFields(request).join(", ")).map(([fields, group]) => ({
    kind: "vary",
    title: `Vary: ${fields} splits the cache`,
    evidence: `${group.length} copies of ${someOf(distinct(group, requestPath))} were stored, one for each value that visitors sent.`,
    fix: "Take the header out of `Vary` if the response does not depend on it. If it does, vary by a header with few values, or give each form a URL of its own.",
    requests: group,
  }));
}
