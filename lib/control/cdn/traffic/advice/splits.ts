/** Advice on one page that is stored many times over. */
import { HIDDEN, type LoggedRequest } from "@/lib/protocol/traffic/logged-request";
import { type Advice, keyHeaders, requestPath } from "@/lib/protocol/traffic/views";
import { distinct, examplesOf, type Group, groupBy, someOf } from "./evidence";

/** How many copies of a page count as a split cache. Fewer do if the cause is a known tracking parameter. */
const MANY_COPIES = 10;
const TRACKED_COPIES = 3;
const MAX_PARAMETERS = 20;

const TRACKER = /^(utm_\w+|[gd]clid|fbclid|msclkid|ttclid|twclid|[gw]braid|mc_[ce]id|_ga|_gl)$/i;
/** Headers that no advice blames: they are in every cache key, or Next.js's router needs them. */
const NEEDED_FIELD = /^(accept(-encoding)?|rsc|next-router-.*|next-url)$/;
const NEEDED_PARAMETER = "_rsc";

const digestOf = ({ key }: LoggedRequest) => key?.digest;
const isCached = ({ key, lifetime, isTargetCut }: LoggedRequest) => key && lifetime && !isTargetCut;

function parameters({ target }: LoggedRequest): [string, string][] {
  const query = target.includes("?") ? target.slice(target.indexOf("?")) : "";
  return [...new URLSearchParams(query)].slice(0, MAX_PARAMETERS);
}

/** A parameter's family. All tracking parameters are one, since a URL usually has several. */
const familyOf = (name: string) => (TRACKER.test(name) ? "tracking" : `=${name}`);

/** Whether the latest copy serves several URLs, which shows that a rule has taken the parameter out of the key. */
function isAlreadyFixed(group: Group): boolean {
  const copies = groupBy(group, (request) => digestOf(request) ?? "");
  const isShared = (copy: Group) => distinct(copy, ({ target }) => target).length > 1;
  return copies.some(([, copy]) => copy.includes(group[0]) && isShared(copy));
}

/** Of requests that differ only in one family of parameters, those that each fetched a copy for nothing. */
function needlessFetches(family: string, group: Group): LoggedRequest[] {
  const fetches = group.filter(({ reason, stored }) => reason === "cold" && stored);
  const copies = groupBy(fetches, ({ target }) => target).map(([, [latest]]) => latest);
  // Any other parameter may well choose the content, unless the size never changes.
  const isSplit =
    family === "tracking"
      ? copies.length >= TRACKED_COPIES
      : copies.length >= MANY_COPIES && distinct(copies, ({ bytes }) => bytes).length === 1;
  return isSplit && !isAlreadyFixed(group) ? copies : [];
}

export function splittingParameters(requests: LoggedRequest[]): Advice[] {
  const families = groupBy(requests.filter(isCached), (request) =>
    parameters(request)
      .filter(([name, value]) => name !== NEEDED_PARAMETER && value !== HIDDEN)
      .map(([name]) => familyOf(name)),
  );
  return families.flatMap(([family, all]): Advice[] => {
    if (all.length < TRACKED_COPIES) return [];
    const others = (request: LoggedRequest) =>
      parameters(request).filter(([name]) => familyOf(name) !== family);
    const copies = groupBy(all, (request) =>
      JSON.stringify([request.host, requestPath(request), others(request)]),
    ).flatMap(([, group]) => needlessFetches(family, group));
    if (copies.length === 0) return [];
    const sent = new Set(copies.flatMap(parameters).map(([name]) => name));
    const names = someOf([...sent].filter((name) => familyOf(name) === family).sort());
    const sameSize = family === "tracking" ? "" : ", and each page was the same size every time";
    return [
      {
        kind: "query",
        title: `The query splits the cache by ${names}`,
        evidence: `${copies.length} copies of ${someOf(distinct(copies, requestPath))} were fetched for URLs that differ in nothing else${sameSize}.`,
        fix: `If the origin does not need ${names}, add a routing rule that deletes it from the request's query. Visitors then share one copy, and scripts in the page still see the whole URL.`,
        examples: examplesOf(copies),
      },
    ];
  });
}

function ownFields({ key }: LoggedRequest): string[] {
  return key?.fields.filter((name) => !NEEDED_FIELD.test(name)) ?? [];
}

export function splittingVary(requests: LoggedRequest[]): Advice[] {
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
    const own = groupBy(varied, (request) => digestOf(request) ?? "").map(([, [one]]) => one);
    return own.length >= MANY_COPIES ? own : [];
  });
  return groupBy(copies, (request) => ownFields(request).join(", ")).map(([fields, group]) => ({
    kind: "vary",
    title: `Vary: ${fields} splits the cache`,
    evidence: `${group.length} copies of ${someOf(distinct(group, requestPath))} were stored, one for each value that visitors sent.`,
    fix: "Take the header out of Vary if the response does not depend on it. If it does, vary by a header with few values, or give each form a URL of its own.",
    examples: examplesOf(group),
  }));
}
