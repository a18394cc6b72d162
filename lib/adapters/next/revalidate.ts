import { EVERY_TAG } from "@/lib/protocol/cache/tags";
import { LIMITS } from "@/lib/protocol/limits";
import { EdgeRefusal, isConfigured } from "../runtime/edge-client";
import { purgeTags } from "../runtime/purge";
import { currentRequest } from "../runtime/request-scope";
import { warn } from "../runtime/warn";
import { edgeTags } from "./edge-tags";
import { feed } from "./purge-feed";

const RETRY_MS = 2000;
const MAX_UNSENT_TAGS = 10_000;

/** For each tag that Selvedge has yet to hear of, the seconds for which the edge may serve its old pages. */
let unsent = new Map<string, number>();
let gathering: Promise<void> | undefined;
let retry: NodeJS.Timeout | undefined;

function owe(tags: string[], deadlineSeconds: number): void {
  for (const tag of tags) unsent.set(tag, Math.min(deadlineSeconds, unsent.get(tag) ?? Infinity));
  if (unsent.size > MAX_UNSENT_TAGS) unsent = new Map([[EVERY_TAG, 0]]);
}

async function sendUnsent(): Promise<void> {
  const owed = [...unsent];
  unsent = new Map();
  for (const seconds of new Set(owed.map(([, deadline]) => deadline))) {
    const tags = owed.filter(([, deadline]) => deadline === seconds).map(([tag]) => tag);
    try {
      // As on Vercel, the entries that the app made with `getCache()` are left alone.
      await purgeTags(tags, {
        mode: "delete",
        layers: ["cdn", "data"],
        revalidationDeadlineSeconds: seconds,
      });
    } catch (error) {
      warn("A revalidation has not reached the edge.", error);
      if (error instanceof EdgeRefusal && error.status < 500 && error.status !== 429) continue;
      owe(tags, seconds);
      clearTimeout(retry);
      retry = setTimeout(sendUnsent, RETRY_MS).unref();
    }
  }
}

/**
 * Carries a revalidation to the edge and to the app's other instances. Next.js tells each of its
 * handlers in the same turn, so the calls of one turn make one purge. It never rejects.
 */
export function revalidate(given: string[], durations?: { expire?: number }): Promise<void> {
  const tags = edgeTags(given);
  if (tags.length === 0) return Promise.resolve();
  const expire = durations ? (durations.expire ?? Infinity) : 0;
  feed.noteOwn(tags, expire);
  if (!isConfigured()) return Promise.resolve();

  owe(tags, Math.max(0, Math.floor(Math.min(expire, LIMITS.lifetimeSeconds))));
  gathering ??= Promise.resolve().then(async () => {
    gathering = undefined;
    await sendUnsent();
    // What is rendered next must carry the purge's number, or the purge would seem to overtake it.
    await feed.catchUp();
  });
  // Next.js does not wait for a route handler's revalidations.
  currentRequest()?.endAfter(gathering);
  return gathering;
}
