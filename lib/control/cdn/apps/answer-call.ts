import { readHead } from "@/lib/control/base/changes/change-log";
import type { Context, Services } from "@/lib/control/base/context";
import type { Database } from "@/lib/control/base/db/client";
import { parseInput } from "@/lib/control/base/parse-input";
import type { Handlers } from "@/lib/net/rpc";
import type { DataPurges } from "@/lib/protocol/api/apps";
import { EVERY_TAG } from "@/lib/protocol/cache/tags";
import { isSelvedgeError } from "@/lib/protocol/errors";
import { isSameLog } from "@/lib/protocol/http/app-headers";
import { LIMITS } from "@/lib/protocol/limits";
import type { CallKind, CallReply, CallRequest, EdgeCalls } from "@/lib/protocol/rpc/edge-calls";
import type { CallMessage, ReplyMessage } from "@/lib/protocol/rpc/messages";
import { commitPurge } from "../cache/purge-cache";
import { purgeInput } from "../cache/purge-input";
import { orderForPreview } from "../certificates/plan-orders";
import { rebuildFirewallFiles } from "../firewall/commit-firewall";
import { rebuildMissingTables } from "../redirects/commit-redirects";
import { storeReport } from "../traffic/store-report";

const LISTED_PURGES = 1000;

/**
 * The purges of Next.js's caches that an app has not applied yet. They come from the history, because
 * pages on an app's disk outlast the log. Those too old to list become one deletion of everything.
 * A deletion whose deadline is as far off as any lifetime, as `revalidateTag(tag, "max")` makes, counts as an invalidation.
 */
export async function readDataPurges(
  db: Database,
  { projectId, environment, after }: CallRequest<"data-purges">,
  most = LISTED_PURGES,
): Promise<DataPurges> {
  const position = { projectId, ...(await readHead(db)) };
  const known = after && isSameLog(after, position) ? after.sequence : 0;
  const rows = await db.purge.findMany({
    where: {
      projectId,
      sequence: { gt: known, lte: position.sequence },
      layers: { has: "data" },
      selector: { not: "srcImages" },
      OR: [{ environment: null }, ...(environment === "development" ? [] : [{ environment }])],
    },
    select: {
      sequence: true,
      selector: true,
      values: true,
      createdAt: true,
      mode: true,
      deadlineSeconds: true,
    },
    orderBy: { sequence: "desc" },
    take: most + 1,
  });
  const nowMs = Date.now();
  const purges = rows.map(({ sequence, selector, values, createdAt, ...how }, index) => ({
    sequence: Number(sequence),
    tags: selector === "all" || index === most ? [EVERY_TAG] : values,
    ageMs: Math.max(0, nowMs - createdAt.getTime()),
    allowsStale:
      index < most && (how.mode === "invalidate" || how.deadlineSeconds >= LIMITS.lifetimeSeconds),
  }));
  return { position, purges: purges.reverse() };
}

/** An app's purge. It goes in the history but not the activity log, since an app may purge many times a second. */
async function purgeForApp(
  { projectId, environment, purge, appliedBy }: CallRequest<"purge">,
  services: Services,
): Promise<CallReply<"purge">> {
  const target = environment === "development" ? null : environment;
  const input = parseInput(purgeInput, { ...Object(purge), project: projectId, target });
  if (!target) {
    const reachesRuntime = input.selector === "tags" && input.layers?.includes("runtime") !== false;
    const local = reachesRuntime ? { selector: input.selector, values: input.tags } : undefined;
    return { pending: [], local };
  }
  const ctx: Context = { ...services, actor: { userId: projectId, name: "The app", via: "app" } };
  const project = { id: projectId, name: projectId };
  const { pending } = await commitPurge(ctx, project, input, { appliedBy });
  return { pending };
}

const ANSWERERS: Handlers<EdgeCalls, [Services]> = {
  purge: purgeForApp,
  "data-purges": (request, { db }) => readDataPurges(db, request),
  "certificate-wanted": orderForPreview,
  async "rebuild-files"(_request, services) {
    await rebuildMissingTables(services);
    await rebuildFirewallFiles(services);
    return null;
  },
  traffic: (report, services) => storeReport(services.db, report, services),
};

/** Answers an edge. It never rejects. */
export async function answerCall<Kind extends CallKind>(
  services: Services,
  { id, kind, request }: CallMessage<Kind>,
): Promise<ReplyMessage> {
  try {
    return { type: "reply", id, reply: await ANSWERERS[kind](request, services) };
  } catch (error) {
    if (isSelvedgeError(error))
      return { type: "reply", id, error: { code: error.code, message: error.message } };
    services.log.error({ err: error, kind }, "A call by an edge failed");
    const message = "The control plane failed. Its log has the details.";
    return { type: "reply", id, error: { code: "unavailable", message } };
  }
}
