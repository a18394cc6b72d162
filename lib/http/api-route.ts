import type { Live } from "@/lib/changes/commit-changes";
import type { Context } from "@/lib/core/context";
import { PENDING_HEADER } from "@/lib/protocol/api";
import { apiContext } from "./caller";
import { describeFailure } from "./failure";
import { readJsonObject } from "./read-json";

type Input = Record<string, unknown>;
type RouteHandler = (request: Request, route: { params: Promise<Input> }) => Promise<Response>;

/** A read's input is its query, and a write's is its body. The team, the project and the path outrank both. */
async function readInput(request: Request, params: Input): Promise<Input> {
  const query = Object.fromEntries(new URL(request.url).searchParams);
  const isRead = request.method === "GET" || request.method === "HEAD";
  const own = isRead
    ? { ...query, until: query.until ?? query.next ?? query.from }
    : await readJsonObject(request);
  return {
    ...own,
    team: query.teamId || query.slug || undefined,
    project: query.projectIdOrName,
    ...params,
  };
}

/** Makes a route handler that names the caller, gathers the input and answers errors in Vercel's form. */
export function apiRoute(
  handle: (ctx: Context, input: Input) => Promise<Response | object>,
): RouteHandler {
  return async (request, { params }) => {
    try {
      const result = await handle(
        await apiContext(request),
        await readInput(request, await params),
      );
      return result instanceof Response ? result : Response.json(result);
    } catch (error) {
      const { status, failure } = describeFailure(error);
      return Response.json({ error: failure }, { status });
    }
  };
}

/** Answers for a change, naming any region that lags. With no `body` there is no content type either. */
export function liveResponse({ pending }: Live<unknown>, body?: object, status = 200): Response {
  const headers = pending.length > 0 ? { [PENDING_HEADER]: pending.join(", ") } : undefined;
  return body ? Response.json(body, { status, headers }) : new Response(null, { status, headers });
}
