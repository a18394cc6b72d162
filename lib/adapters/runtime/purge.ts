import { APP_PURGE_PATH, type AppPurge } from "@/lib/protocol/api/apps";
import { purgeBatches, splitTags } from "@/lib/protocol/cache/tags";
import { LIMITS } from "@/lib/protocol/limits";
import { callEdge } from "./edge-client";

const TIMEOUT_MS = 5000;

type PurgeOptions = Pick<AppPurge, "mode" | "layers" | "revalidationDeadlineSeconds">;
type Deadline = Pick<AppPurge, "revalidationDeadlineSeconds">;
type OneOrMore = string | string[];

async function send(purge: AppPurge): Promise<void> {
  await callEdge("POST", APP_PURGE_PATH, { body: JSON.stringify(purge), timeoutMs: TIMEOUT_MS });
}

/** Resolves once every edge has applied it. */
export async function purgeTags(given: OneOrMore, options: PurgeOptions): Promise<void> {
  // An item that names no tag is sent as it is, to be refused.
  const named = [given].flat().flatMap((item) => (/[^\s,]/.test(item) ? splitTags(item) : item));
  for (const tags of purgeBatches(named)) await send({ ...options, selector: "tags", tags });
}

async function purgeImages(given: OneOrMore, options: PurgeOptions): Promise<void> {
  for (const srcImages of purgeBatches([given].flat(), LIMITS.sourceImagesPerPurge))
    await send({ ...options, selector: "srcImages", srcImages });
}

function deletion(options?: Deadline): PurgeOptions {
  return { mode: "delete", revalidationDeadlineSeconds: options?.revalidationDeadlineSeconds };
}

/** The `purge` member of the request context that `@vercel/functions` reads. */
export const purgeApi = {
  invalidateByTag: (tags: OneOrMore) => purgeTags(tags, { mode: "invalidate" }),
  dangerouslyDeleteByTag: (tags: OneOrMore, options?: Deadline) =>
    purgeTags(tags, deletion(options)),
  invalidateBySrcImage: (sources: OneOrMore) => purgeImages(sources, { mode: "invalidate" }),
  dangerouslyDeleteBySrcImage: (sources: OneOrMore, options?: Deadline) =>
    purgeImages(sources, deletion(options)),
};
