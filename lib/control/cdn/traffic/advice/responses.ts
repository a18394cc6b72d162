/** Advice on what the origin sends. A path counts only while its latest response has the fault. */
import { headerName } from "@/lib/protocol/http/headers";
import { LIMITS } from "@/lib/protocol/limits";
import type { LoggedRequest } from "@/lib/protocol/traffic/logged-request";
import { requestPath } from "@/lib/protocol/traffic/views";
import { distinct, type Finding, groupBy, someOf } from "./evidence";

/** The latest response of each path, of those that the cache keeps. */
function latestStored(requests: LoggedRequest[]): LoggedRequest[] {
  const stored = requests.filter(({ lifetime }) => lifetime);
  return groupBy(stored, requestPath).map(([, [latest]]) => latest);
}

export function missingPreload(requests: LoggedRequest[]): Finding[] {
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
      fix: "Start the app with `selvedge run -- next start`, and then purge everything. The edge will store no page that the middleware could have decided.",
      requests: group,
    },
  ];
}

export function foreignTags(requests: LoggedRequest[], tagHeaders: string[]): Finding[] {
  const read = tagHeaders.map((name) => name.toLowerCase());
  const groups = groupBy(latestStored(requests), ({ foreignTagHeader: header }) =>
    header && !read.includes(header) ? header : [],
  );
  return groups.map(([header, group]) => {
    const name = headerName(header);
    return {
      kind: "foreign-tags",
      title: `The origin sends ${name}, which this project does not read`,
      evidence: `${someOf(distinct(group, requestPath))} came with ${name} and no Vercel-Cache-Tag, so no purge by those tags can reach the cached copies.`,
      fix: `Add ${name} to Tag headers in the project's Caches settings, or run \`selvedge project update --tag-headers ${[...tagHeaders, name].join()}\`.`,
      requests: group,
    };
  });
}

export function droppedTags(requests: LoggedRequest[]): Finding[] {
  const group = latestStored(requests).filter((request) => request.droppedTags);
  if (group.length === 0) return [];
  const most = Math.max(...group.map((request) => request.droppedTags ?? 0));
  return [
    {
      kind: "dropped-tags",
      title: "Tags over the limit are being ignored",
      evidence: `${someOf(distinct(group, requestPath))} lost up to ${most} of a response's tags. A purge of an ignored tag leaves the response as it is.`,
      fix: `Send at most ${LIMITS.tagsPerResponse} tags, of ${LIMITS.tagCharacters} characters each. Give a long list one tag for the whole, and purge that with any of its items.`,
      requests: group,
    },
  ];
}
