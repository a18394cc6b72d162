import type { Services } from "@/lib/control/base/context";
import type { LoggedRequest } from "@/lib/protocol/traffic/logged-request";

/** A page of batches starts small, since the first few are often all that is wanted. */
const FIRST_PAGE = 8;
const LARGEST_PAGE = 512;

interface Batch {
  /** Rises with each batch. Pass it as `after` to get only later ones. */
  cursor: number;
  /** Newest first. */
  requests: LoggedRequest[];
}

/** A project's log up to this moment, newest first. The caller has checked who is asking. */
export async function* loggedBatches(
  { db, edges }: Services,
  projectId: string,
  after = 0,
): AsyncGenerator<Batch> {
  await edges.ask("report-traffic", {});
  let before: bigint | undefined;
  for (let take = FIRST_PAGE; ; take = Math.min(4 * take, LARGEST_PAGE)) {
    const rows = await db.requestBatch.findMany({
      where: { projectId, id: { gt: after, lt: before } },
      orderBy: { id: "desc" },
      take,
    });
    for (const { id, requests } of rows)
      yield { cursor: Number(id), requests: (JSON.parse(requests) as LoggedRequest[]).reverse() };
    if (rows.length < take) return;
    before = rows.at(-1)?.id;
  }
}

/** The latest logged requests that pass a test, newest first. */
export async function recentRequests(
  services: Services,
  projectId: string,
  most: number,
  isWanted: (request: LoggedRequest) => boolean = () => true,
): Promise<LoggedRequest[]> {
  const found: LoggedRequest[] = [];
  for await (const { requests } of loggedBatches(services, projectId)) {
    found.push(...requests.filter(isWanted));
    if (found.length >= most) break;
  }
  return found.slice(0, most);
}
