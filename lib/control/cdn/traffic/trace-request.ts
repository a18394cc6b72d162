import { z } from "zod";
import { projectInput, requireProject } from "@/lib/control/accounts/teams/access";
import type { Context, Services } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { toReceipt } from "@/lib/control/cdn/cache/purge-history";
import { SelvedgeError } from "@/lib/protocol/errors";
import type { Rule } from "@/lib/protocol/routing/route";
import type { LoggedRequest } from "@/lib/protocol/traffic/logged-request";
import { type RequestTrace, requestIdIn } from "@/lib/protocol/traffic/views";
import { recentRequests } from "./logged-requests";

/** A rule has the name that it had at the time. One that was only staged then has its present name. */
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
