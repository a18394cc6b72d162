import { z } from "zod";
import { projectInput, requireProject } from "@/lib/control/accounts/teams/access";
import type { Context, Services } from "@/lib/control/base/context";
import { queryInteger } from "@/lib/control/base/pagination";
import { parseInput } from "@/lib/control/base/parse-input";
import { CACHE_RESULTS, REASONS, type Reason } from "@/lib/protocol/cache/reasons";
import { SelvedgeError } from "@/lib/protocol/errors";
import { environmentSchema } from "@/lib/protocol/log/sites";
import type { Rule } from "@/lib/protocol/routing/route";
import type { LoggedRequest } from "@/lib/protocol/traffic/logged-request";
import {
  type RequestPage,
  type RequestTrace,
  requestIdIn,
  requestUrl,
} from "@/lib/protocol/traffic/views";
import { toReceipt } from "../cache/purge-history";
import { KEPT_REQUESTS } from "./store-report";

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
async function* loggedBatches(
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

export const listRequestsInput = z.object({
  ...projectInput,
  environment: environmentSchema.optional(),
  region: z.string().optional(),
  result: z.enum(CACHE_RESULTS).optional(),
  reason: z.enum(Object.keys(REASONS) as Reason[]).optional(),
  status: z
    .string()
    .regex(/^[1-9](\d\d|xx)$/, "Give a status such as 404, or a class such as 5xx.")
    .optional(),
  search: z.string().trim().optional().describe("Part of the URL, a whole tag, or an x-vercel-id"),
  limit: queryInteger.min(1).max(KEPT_REQUESTS).default(100),
  after: queryInteger
    .optional()
    .describe("An earlier answer's cursor. All that is newer comes back"),
});

function toTest(input: z.output<typeof listRequestsInput>): (request: LoggedRequest) => boolean {
  const { search = "", status = "" } = input;
  const id = requestIdIn(search);
  if (id) return (request) => request.id === id;
  const text = search.toLowerCase();
  return (request) =>
    (["environment", "region", "result", "reason"] as const).every(
      (name) => !input[name] || input[name] === request[name],
    ) &&
    String(request.status).startsWith(status.replace("xx", "")) &&
    (requestUrl(request).toLowerCase().includes(text) || request.tags.includes(search));
}

/** A project's latest logged requests. An `x-vercel-id` finds its request whatever the other filters say. */
export async function listRequests(ctx: Context, raw: unknown): Promise<RequestPage> {
  const input = parseInput(listRequestsInput, raw);
  const { id: projectId } = await requireProject(ctx, input, "team:read");
  const isWanted = toTest(input);
  // Cutting a follower's page short would leave a gap in what it prints.
  const limit = input.after === undefined ? input.limit : Number.POSITIVE_INFINITY;
  const found: LoggedRequest[] = [];
  let cursor = input.after ?? 0;
  for await (const batch of loggedBatches(ctx, projectId, input.after)) {
    cursor = Math.max(cursor, batch.cursor);
    found.push(...batch.requests.filter(isWanted));
    if (found.length > limit) break;
  }
  // Several edges' batches overlap in time.
  const requests = found.slice(0, limit).sort((one, other) => other.atMs - one.atMs);
  return { requests, cursor, hasMore: found.length > limit };
}

/** Names the matched rules as they were called at the time. One that was only staged then has its present name. */
async function nameRules(
  { db }: Services,
  projectId: string,
  { matchedRules, atMs }: LoggedRequest,
): Promise<RequestTrace["rules"]> {
  if (matchedRules.length === 0) return [];
  const current = await db.ruleVersion.findMany({
    where: { projectId, state: { in: ["live", "staged"] } },
  });
  const then = await db.ruleVersion.findMany({
    where: { projectId, liveAt: { lte: new Date(atMs) } },
    orderBy: { liveAt: "desc" },
    take: 1,
  });
  const rules = [...then, ...current].flatMap((version) => version.rules as Rule[]);
  return matchedRules.map((id) => ({
    id,
    name: rules.find((rule) => rule.id === id)?.name ?? null,
  }));
}

/** The trace of a logged request, if it is in the log. The caller has checked who is asking. */
export async function findTrace(
  services: Services,
  projectId: string,
  given: string,
): Promise<RequestTrace | undefined> {
  const id = requestIdIn(given);
  const [request] = await recentRequests(services, projectId, 1, (one) => one.id === id);
  if (!request) return undefined;
  const purge =
    request.purge === undefined
      ? null
      : await services.db.purge.findFirst({ where: { projectId, sequence: request.purge } });
  return {
    request,
    rules: await nameRules(services, projectId, request),
    purge: purge && toReceipt(services.edges, purge),
  };
}

export const traceRequestInput = z.object({
  ...projectInput,
  id: z.string().describe("The response's x-vercel-id, or its last part"),
});

/** All that is known of one logged request. */
export async function traceRequest(ctx: Context, raw: unknown): Promise<RequestTrace> {
  const input = parseInput(traceRequestInput, raw);
  const { id: projectId } = await requireProject(ctx, input, "team:read");
  const trace = await findTrace(ctx, projectId, input.id);
  if (trace) return trace;
  throw new SelvedgeError(
    "not_found",
    "This project's log has no such request. It keeps only the latest, and under heavy traffic only a sample.",
  );
}
