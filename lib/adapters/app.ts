/** What runs inside an app. It is one bundle, so that the preload and the handlers share their state. */

import { createRequire } from "node:module";
import { join } from "node:path";
import { CacheHandler } from "./next/cache-handler";
import { markResponses } from "./next/mark-responses";
import { isDevServer, provideHandlers } from "./next/next-internals";
import { memoryStore, remoteStore } from "./next/result-stores";
import { UseCacheHandler } from "./next/use-cache";
import { isConfigured } from "./runtime/edge-client";
import { purgeApi } from "./runtime/purge";
import { currentRequest, scopeRequests } from "./runtime/request-scope";
import { runtimeCache } from "./runtime/runtime-cache";
import { waitUntil } from "./runtime/wait-until";
import { warn } from "./runtime/warn";

const FIRST_SUPPORTED_NEXT = 16;

// The handlers need these too, where `next.config` names them and there is no preload.
scopeRequests();
markResponses();

export { CacheHandler };
export const useCache = new UseCacheHandler(memoryStore);
export const useCacheRemote = new UseCacheHandler(remoteStore);

function requestContext(): object {
  const scope = currentRequest();
  return {
    purge: purgeApi,
    waitUntil,
    cache: isConfigured() ? runtimeCache : undefined,
    headers: scope?.request.headers,
    addCacheTag: async (tags: string | string[]) => scope?.addTags([tags].flat()),
  };
}

function nextVersion(): string | undefined {
  try {
    return createRequire(join(process.cwd(), "_"))("next/package.json").version;
  } catch {
    return undefined;
  }
}

let isSupported: boolean | undefined;

/** Whether to give Next.js the handlers. It asks when it first wants one, by which time it has loaded the app's `.env` files. */
function wantsHandlers(): boolean {
  // `next dev` marks every page uncacheable.
  if (isDevServer() || !isConfigured()) return false;
  isSupported ??= !(Number.parseInt(nextVersion() ?? "", 10) < FIRST_SUPPORTED_NEXT);
  if (!isSupported) warn(`Purges reach the caches of Next.js ${FIRST_SUPPORTED_NEXT} and later.`);
  return isSupported;
}

/** Provides what `@vercel/functions` and Next.js look for on their platform. */
export function register(): void {
  const globals = globalThis as Record<symbol, unknown>;
  globals[Symbol.for("@vercel/request-context")] = { get: requestContext };
  provideHandlers({
    get FetchCache() {
      return wantsHandlers() ? CacheHandler : undefined;
    },
    get DefaultCache() {
      return wantsHandlers() ? useCache : undefined;
    },
    get RemoteCache() {
      return wantsHandlers() ? useCacheRemote : undefined;
    },
  });
}
