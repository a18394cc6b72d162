import { readHead } from "@/lib/control/base/changes/change-log";
import type { Database } from "@/lib/control/base/db/client";
import type { DataPurges } from "@/lib/protocol/api/apps";
import { EVERY_TAG } from "@/lib/protocol/cache/tags";
import { isSameLog } from "@/lib/protocol/http/app-headers";
import type { CallRequest } from "@/lib/protocol/rpc/edge-calls";

const LISTED_PURGES = 1000;

/**
 * The purges of Next.js's caches that an app has not applied yet. They come from the history, because
 * pages on an app's disk outlast the log. Those too old to list become one purge of everything.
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
    select: { sequence: true, selector: true, values: true, createdAt: true },
    orderBy: { sequence: "desc" },
    take: most + 1,
  });
  const nowMs = Date.now();
  const purges = rows.map(({ sequence, selector, values, createdAt }, index) => ({
    sequence: Number(sequence),
    tags: selector === "all" || index === most ? [EVERY_TAG] : values,
    ageMs: Math.max(0, nowMs - createdAt.getTime()),
  }));
  return { position, purges: purges.reverse() };
}
