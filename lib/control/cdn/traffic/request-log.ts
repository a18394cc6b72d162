import { z } from "zod";
import {
  type ProjectAccess,
  projectInput,
  requireProject,
} from "@/lib/control/accounts/teams/access";
import type { Context, Services } from "@/lib/control/base/context";
import { queryInteger } from "@/lib/control/base/pagination";
import { parseInput } from "@/lib/control/base/parse-input";
import { explain, explainReasons } from "@/lib/protocol/cache/explain";
import { CACHE_RESULTS, REASONS, type Reason } from "@/lib/protocol/cache/reasons";
import { SelvedgeError } from "@/lib/protocol/errors";
import { environmentSchema } from "@/lib/protocol/log/sites";
import type { Rule } from "@/lib/protocol/routing/route";
import type { FirewallMatch } from "@/lib/protocol/traffic/firewall-counts";
import type { LoggedRequest } from "@/lib/protocol/traffic/logged-request";
import {
  type RequestPage,
  type RequestTrace,
  requestIdIn,
  requestUrl,
} from "@/lib/protocol/traffic/views";
import { toReceipt } from "../cache/purge-history";
import { nameMatches } from "../firewall/name-matches";
import { forCaller } from "../firewall/read-firewall";
import { cacheProfileOf } from "../projects/read-projects";
import { droppedBeforeMs, KEPT_REQUESTS } from "./retention";

/** A page of batches starts small, since the first few are often all that is wanted. */
const FIRST_PAGE = 32;
const LARGEST_PAGE = 512;

interface Report {
  /** Rises with each report. Pass it as `after` to get only later ones. */
  cursor: number;
  /** Newest first. */
  requests: LoggedRequest[];
}

type Batch = { id: bigint; requests: string; createdAt: Date };

/** After the edge's name, an id has the time of arrival and a serial number. */
const arrival = ({ id }: LoggedRequest) => id.slice(id.indexOf("-"));

/** Puts the batches of one report, which are apart by kind, back in order. */
function toReport(batches: Batch[]): Report {
  const requests = batches.flatMap((batch): LoggedRequest[] => JSON.parse(batch.requests));
  requests.sort((one, other) => (arrival(one) < arrival(other) ? 1 : -1));
  return { cursor: Number(batches[0]?.id), requests };
}

/** A project's log up to this moment, newest first. The caller has checked who is asking. */
async function* loggedReports(
  { db, edges }: Services,
  projectId: string,
  after = 0,
): AsyncGenerator<Report> {
  await edges.ask("report-traffic", {});
  let batches: Batch[] = [];
  for (let take = FIRST_PAGE; ; take = Math.min(4 * take, LARGEST_PAGE)) {
    const rows: Batch[] = await db.requestBatch.findMany({
      where: { projectId, id: { gt: after, lt: batches.at(-1)?.id } },
      orderBy: { id: "desc" },
      take,
    });
    for (const row of rows) {
      if (batches[0] && +batches[0].createdAt !== +row.createdAt) {
        yield toReport(batches);
        batches = [];
      }
      batches.push(row);
    }
    if (rows.length < take) break;
  }
  if (batches.length > 0) yield toReport(batches);
}

/** The latest logged requests that pass a test, newest first. */
export async function recentRequests(
  services: Services,
  projectId: string,
  most: number,
  isWanted: (request: LoggedRequest) => boolean = () => true,
): Promise<LoggedRequest[]> {
  const found: LoggedRequest[] = [];
  for await (const { requests } of loggedReports(services, projectId)) {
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
  firewall: z
    .string()
    .optional()
    .describe(
      "The id of a firewall rule or an IP block that matched, what one did (such as deny, rate_limit or log), or any",
    ),
  limit: queryInteger.min(1).max(KEPT_REQUESTS).default(100),
  after: queryInteger
    .optional()
    .describe("An earlier answer's cursor. All that is newer comes back"),
});

function toTest(input: z.output<typeof listRequestsInput>): (request: LoggedRequest) => boolean {
  const { search = "", status = "", firewall } = input;
  const id = requestIdIn(search);
  if (id) return (request) => request.id === id;
  const text = search.toLowerCase();
  const isSought = ({ id, action }: FirewallMatch) => ["any", id, action].includes(firewall ?? "");
  return (request) =>
    (!firewall || (request.firewall ?? []).some(isSought)) &&
    (["environment", "region", "result", "reason"] as const).every(
      (name) => !input[name] || input[name] === request[name],
    ) &&
    String(request.status).startsWith(status.replace("xx", "")) &&
    (requestUrl(request).toLowerCase().includes(text) || request.tags.includes(search));
}

/** A project's latest logged requests. An `x-vercel-id` finds its request whatever the other filters say. */
export async function listRequests(ctx: Context, raw: unknown): Promise<RequestPage> {
  const input = parseInput(listRequestsInput, raw);
  const project = await requireProject(ctx, input, "team:read");
  const projectId = project.id;
  const isWanted = toTest(input);
  // Cutting a follower's page short would leave a gap in what it prints.
  const limit = input.after === undefined ? input.limit : Number.POSITIVE_INFINITY;
  const found: LoggedRequest[] = [];
  let [cursor, unlogged] = [input.after ?? 0, 0];
  for await (const report of loggedReports(ctx, projectId, input.after)) {
    cursor = Math.max(cursor, report.cursor);
    found.push(...report.requests.filter(isWanted));
    for (const request of report.requests) unlogged += request.unlogged ?? 0;
    if (found.length > limit) break;
  }
  // Several edges' reports overlap in time.
  const requests = found.slice(0, limit).sort((one, other) => other.atMs - one.atMs);
  const reasons = requests.map(({ reason }) => reason);
  return {
    requests,
    cursor,
    hasMore: found.length > limit,
    unlogged: unlogged || undefined,
    droppedBeforeMs: await droppedBeforeMs(ctx.db, projectId),
    explanations: explainReasons(reasons, await cacheProfileOf(ctx.db, projectId)),
    firewallNames: forCaller(ctx, project, await nameMatches(ctx.db, projectId, requests)),
  };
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
  ctx: Context,
  project: ProjectAccess,
  given: string,
): Promise<RequestTrace | undefined> {
  const projectId = project.id;
  const id = requestIdIn(given);
  const [request] = await recentRequests(ctx, projectId, 1, (one) => one.id === id);
  if (!request) return undefined;
  const purge =
    request.purge === undefined
      ? null
      : await ctx.db.purge.findFirst({ where: { projectId, sequence: request.purge } });
  const deployment = await ctx.db.deployment.findFirst({
    where: { id: request.deploymentId, projectId },
    select: { environment: true },
  });
  return {
    request,
    explanation: explain(request, await cacheProfileOf(ctx.db, projectId)),
    cacheEnvironment: deployment?.environment ?? request.environment,
    rules: await nameRules(ctx, projectId, request),
    firewallNames: forCaller(ctx, project, await nameMatches(ctx.db, projectId, [request])),
    purge: purge && toReceipt(ctx.edges, purge),
  };
}

export const traceRequestInput = z.object({
  ...projectInput,
  id: z.string().describe("The response's x-vercel-id, or its last part"),
});

/** All that is known of one logged request. */
export async function traceRequest(ctx: Context, raw: unknown): Promise<RequestTrace> {
  const input = parseInput(traceRequestInput, raw);
  const project = await requireProject(ctx, input, "team:read");
  const trace = await findTrace(ctx, project, input.id);
  if (trace) return trace;
  throw new SelvedgeError(
    "not_found",
    "This project's log has no such request. It drops older ones, and under heavy traffic keeps only a sample. Send the request again for a new trace.",
  );
}
