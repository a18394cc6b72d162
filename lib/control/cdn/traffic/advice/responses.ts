/** Advice on what the origin sends. A path counts only while its latest response has the fault. */
import { LIMITS } from "@/lib/protocol/limits";
import type { LoggedRequest } from "@/lib/protocol/traffic/logged-request";
import { type Advice, requestPath } from "@/lib/protocol/traffic/views";
import { distinct, examplesOf, groupBy, someOf } from "./evidence";

/** How many logged requests make a path worth advice. */
const BUSY = 10;

export function blockingCookies(requests: LoggedRequest[]): Advice[] {
  const consulted = requests.filter(({ result }) => result !== "BYPASS");
  return groupBy(consulted, requestPath).flatMap(([path, all]): Advice[] => {
    const blocked = all.filter(({ reason }) => reason === "set-cookie");
    if (blocked.length < BUSY || blocked[0] !== all[0]) return [];
    return [
      {
        kind: "set-cookie",
        title: `Set-Cookie keeps ${path} out of the cache`,
        evidence: `${blocked.length} of its ${all.length} logged requests went to the origin, because a response that sets a cookie is never stored.`,
        fix: "If the page is the same for everyone, set the cookie from a script or from another request, and give the page an s-maxage. A personal page needs no change.",
        examples: examplesOf(blocked),
      },
    ];
  });
}

/** The latest response of each path, of those that the cache keeps. */
function latestStored(requests: LoggedRequest[]): LoggedRequest[] {
  const stored = requests.filter(({ lifetime }) => lifetime);
  return groupBy(stored, requestPath).map(([, [latest]]) => latest);
}

export function missingPreload(requests: LoggedRequest[]): Advice[] {
  const consulted = requests.filter(({ lifetime, reason }) => lifetime || reason === "middleware");
  const group = groupBy(consulted, requestPath)
    .map(([, [latest]]) => latest)
    .filter(({ lifetime, lacksPreload }) => lifetime && lacksPreload);
  if (group.length === 0) return [];
  return [
    {
      kind: "no-preload",
      title: "Cached Next.js pages would skip any middleware",
      evidence: `${someOf(distinct(group, requestPath))} came from a Next.js app that runs without Selvedge's preload, so the edge cannot tell whether middleware guards a page. Every visitor gets the stored copy.`,
      fix: "Start the app with selvedge run -- next start, and then purge everything. The edge will store no page that the middleware could have decided.",
      examples: examplesOf(group),
    },
  ];
}

export function foreignTags(requests: LoggedRequest[]): Advice[] {
  const groups = groupBy(latestStored(requests), (request) => request.foreignTagHeader ?? []);
  return groups.map(([header, group]) => {
    const name = header.replace(/\b[a-z]/g, (letter) => letter.toUpperCase());
    return {
      kind: "foreign-tags",
      title: `The origin sends ${name}, which Selvedge does not read`,
      evidence: `${someOf(distinct(group, requestPath))} came with ${name} and no Vercel-Cache-Tag, so no purge by those tags can reach the cached copies.`,
      fix: "Have the origin send the same tags in Vercel-Cache-Tag, with commas between them.",
      examples: examplesOf(group),
    };
  });
}

export function droppedTags(requests: LoggedRequest[]): Advice[] {
  const group = latestStored(requests).filter((request) => request.droppedTags);
  if (group.length === 0) return [];
  const most = Math.max(...group.map((request) => request.droppedTags ?? 0));
  return [
    {
      kind: "dropped-tags",
      title: "Tags over the limit are being ignored",
      evidence: `${someOf(distinct(group, requestPath))} lost up to ${most} of a response's tags. A purge of an ignored tag leaves the response as it is.`,
      fix: `Send at most ${LIMITS.tagsPerResponse} tags, of ${LIMITS.tagCharacters} characters each. Give a long list one tag for the whole, and purge that with any of its items.`,
      examples: examplesOf(group),
    },
  ];
}
