import { z } from "zod";
import { projectInput, requireProject } from "@/lib/control/accounts/teams/access";
import type { Context } from "@/lib/control/base/context";
import { queryInteger } from "@/lib/control/base/pagination";
import { parseInput } from "@/lib/control/base/parse-input";
import { CACHE_RESULTS, REASONS, type Reason } from "@/lib/protocol/cache/reasons";
import { environmentSchema } from "@/lib/protocol/log/sites";
import type { LoggedRequest } from "@/lib/protocol/traffic/logged-request";
import { type RequestPage, requestIdIn, requestUrl } from "@/lib/protocol/traffic/views";
import { loggedBatches } from "./logged-requests";
import { KEPT_REQUESTS } from "./store-report";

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
