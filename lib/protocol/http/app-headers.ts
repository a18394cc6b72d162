/** The headers by which an app and the edge agree on what may be cached. The preload bundles this. */
import type { HeaderMap } from "./headers";

/**
 * In a request to an origin, the project's latest purge of Next.js's caches. In the response, the
 * latest purge that the page is known to be newer than.
 */
export const POSITION_HEADER = "x-selvedge-position";

/** In a response: the app made it from invalidated data, which it is now renewing. */
export const STALE_HEADER = "x-selvedge-stale";
/** In a request: no visitor is waiting, so the app is to finish renewing before it answers. */
export const AWAIT_HEADER = "x-selvedge-await";

/** On each response of Next.js: `1` if its middleware could have decided it, so that it is not stored, and else `0`. */
export const MIDDLEWARE_HEADER = "x-selvedge-middleware";
/**
 * With the value `1`, from the app or from a route, it has such a response stored all the same. No
 * header that an app sends for Vercel can mean that, since there middleware runs before the cache.
 */
export const SHARE_HEADER = "x-selvedge-share";

export interface DataPosition {
  projectId: string;
  epoch: string;
  sequence: number;
}

export function formatPosition({ projectId, epoch, sequence }: DataPosition): string {
  return `${projectId}:${epoch}:${sequence}`;
}

export function parsePosition(text: unknown): DataPosition | undefined {
  const [, projectId, epoch, sequence] =
    (typeof text === "string" && /^([\w-]+):([\w-]+):(\d{1,15})$/.exec(text)) || [];
  return projectId && epoch ? { projectId, epoch, sequence: Number(sequence) } : undefined;
}

/** Whether the numbers of two positions can be compared. */
export function isSameLog(one: DataPosition, other: DataPosition): boolean {
  return one.projectId === other.projectId && one.epoch === other.epoch;
}

/** Whether an app says that its response is older than a purge that the request told it of. */
export function predatesPurge(sent: string | undefined, response: HeaderMap): boolean {
  const reached = parsePosition(response[POSITION_HEADER]);
  const told = reached && parsePosition(sent);
  return !!told && isSameLog(told, reached) && reached.sequence < told.sequence;
}

/** Whether an app says that it is renewing what it has answered with. Next.js gives such a page its full lifetime. */
export function isStaleInApp(response: HeaderMap): boolean {
  return response["x-nextjs-cache"] === "STALE" || response[STALE_HEADER] !== undefined;
}

/** Whether a stale answer is from an app that heeds `AWAIT_HEADER`. */
export function canAwaitRenewal(response: HeaderMap): boolean {
  return (
    isStaleInApp(response) && (response[POSITION_HEADER] ?? response[STALE_HEADER]) !== undefined
  );
}
