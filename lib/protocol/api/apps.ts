/** What an app and the edge say to each other. The preload bundles this, so it imports only types. */

import type { DataPosition } from "../http/app-headers";
import type { Layer } from "../log/changes";
import type { AppEnvironment } from "../log/environments";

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

/** Names a result of `'use cache: remote'` in the Runtime Cache. It outlasts an invalidation there, since the app judges it. */
export const REMOTE_RESULT_NAME = "use cache: remote";

/** The project and environment that an app's credential is for. */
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

/** The variables that the preload reads. */
export const APP_VARIABLES = {
  edgeUrl: "SELVEDGE_EDGE_URL",
  credential: "SELVEDGE_APP_TOKEN",
  region: "SELVEDGE_REGION",
} as const;

/** The purges of Next.js's caches up to `position`, oldest first. */
export interface DataPurges {
  position: DataPosition;
  purges: {
    sequence: number;
    tags: string[];
    /** An age, not a time, so that the app's clock need not agree with the server's. */
    ageMs: number;
    /** What it reaches may be served while it is renewed. */
    allowsStale?: boolean;
  }[];
}

/** A value for `NODE_OPTIONS` that also loads `file`. */
export function withPreload(options: string | undefined, file: string): string {
  return `${options ?? ""} --require "${file.replace(/["\\]/g, "\\$&")}"`.trim();
}
