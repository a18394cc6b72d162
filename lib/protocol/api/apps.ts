/** What an app and the edge say to each other. The preload bundles this, so it imports only types. */

import type { HeaderMap } from "../http/headers";
import type { Layer } from "../log/changes";

/** `development` is a developer's machine. It has a Runtime Cache, and no deployments. */
export const APP_ENVIRONMENTS = ["production", "preview", "development"] as const;
export type AppEnvironment = (typeof APP_ENVIRONMENTS)[number];

/** The edge answers for these paths itself, whatever the host. */
export const APP_PATH = "/_selvedge/v1/";
export const RUNTIME_CACHE_PATH = `${APP_PATH}suspense-cache/`;
export const APP_PURGE_PATH = `${APP_PATH}purge`;
export const DATA_PURGES_PATH = `${APP_PATH}data-purges`;
/** For probes, which need no credential. */
export const EDGE_HEALTH_PATH = `${APP_PATH}health`;
export const EDGE_READY_PATH = `${APP_PATH}ready`;

export const RUNTIME_CACHE_HEADERS = {
  state: "x-vercel-cache-state",
  lifetime: "x-vercel-revalidate",
  tags: "x-vercel-cache-tags",
  name: "x-vercel-cache-item-name",
} as const;

/** What a credential opens. */
export interface AppScope {
  projectId: string;
  environment: AppEnvironment;
}

/** The body of a purge by an app. Its project and environment are those of the credential. */
export type AppPurge = {
  mode: "invalidate" | "delete";
  layers?: Layer[];
  revalidationDeadlineSeconds?: number;
} & ({ selector: "tags"; tags: string[] } | { selector: "srcImages"; srcImages: string[] });

/**
 * In a request to an origin, the project's latest purge of Next.js's caches. In the response, the
 * latest purge that the page is known to be newer than.
 */
export const POSITION_HEADER = "x-selvedge-position";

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

/** The variables that the preload reads. */
export const APP_VARIABLES = {
  edgeUrl: "SELVEDGE_EDGE_URL",
  credential: "SELVEDGE_APP_TOKEN",
  region: "SELVEDGE_REGION",
} as const;

/** The purges of Next.js's caches up to `position`, oldest first. */
export interface DataPurges {
  position: DataPosition;
  /** An age, not a time, so that the app's clock need not agree with the server's. */
  purges: { sequence: number; tags: string[]; ageMs: number }[];
}

/** A value for `NODE_OPTIONS` that also loads `file`. */
export function withPreload(options: string | undefined, file: string): string {
  return `${options ?? ""} --require "${file.replace(/["\\]/g, "\\$&")}"`.trim();
}
