/**
 * Next.js lets concurrent requests share one look-up of a `'use cache'` result, or one run of its function, and asks
 * the handler only for the first. The others' responses must not stay fresh at the edge if a purge has reached that result.
 */
import {
  type DataPosition,
  isSameLog,
  POSITION_HEADER,
  parsePosition,
} from "@/lib/protocol/http/app-headers";
import { purgeTags } from "../runtime/purge";
import { currentRequest, openRequests, type RequestScope } from "../runtime/request-scope";
import { warn } from "../runtime/warn";
import { watchForks } from "./next-internals";
import { feed, type Provenance } from "./purge-feed";
import { markStale, mayBeStored } from "./stale-data";
import { EDGE_POLICY_HEADER } from "./stored-value";

const toldTo = ({ request }: RequestScope) => parsePosition(request.headers[POSITION_HEADER]);

function knowsOfLaterPurge(scope: RequestScope, position: DataPosition | undefined): boolean {
  const told = toldTo(scope);
  return !!told && !!position && isSameLog(told, position) && told.sequence > position.sequence;
}

/** Once a response's head has gone, only another purge can tell the edge. The responses end after it. */
function purgeAgain(scopes: RequestScope[], tags: string[], mode: "invalidate" | "delete"): void {
  if (scopes.length === 0 || tags.length === 0) return;
  const purging = purgeTags(tags, { mode, layers: ["cdn"] }).catch((error) =>
    warn("The edge may keep purged data as fresh.", error),
  );
  for (const scope of scopes) scope.endAfter(purging);
}

/** Call as a look-up returns. `staleTags` are the result's tags, if it has been invalidated. */
export function watchJoiners(value: ReadableStream<Uint8Array>, staleTags?: string[]): void {
  const judgedAt = feed.position;
  const seen = new Set([currentRequest()]);
  watchForks(value, () => {
    const joiner = currentRequest();
    if (!joiner || seen.has(joiner)) return;
    seen.add(joiner);
    if (knowsOfLaterPurge(joiner, judgedAt)) joiner.setHeader(EDGE_POLICY_HEADER, "no-store");
    if (staleTags?.length && !markStale(joiner)) purgeAgain([joiner], staleTags, "invalidate");
  });
}

/** Call before a function's run ends. Nothing shows who has joined it, so all that came after the purge count. */
export async function unshareIfPurged(made: Provenance & { tags: string[] }): Promise<void> {
  const latecomers = () => [...openRequests].filter((one) => knowsOfLaterPurge(one, made.position));
  await Promise.all(latecomers().map((one) => feed.catchUp(toldTo(one))));
  const state = feed.judge(made);
  if (state === "fresh") return;
  for (const one of latecomers()) one.setHeader(EDGE_POLICY_HEADER, "no-store");
  // The edge judges an answer from Next.js's own cache by the position that it carries.
  const begun = latecomers().filter(
    (one) => one.response.headersSent && !one.response.hasHeader(POSITION_HEADER),
  );
  purgeAgain(begun.filter(mayBeStored), made.tags, state === "deleted" ? "delete" : "invalidate");
}
