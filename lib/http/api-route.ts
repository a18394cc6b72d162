import type { Live } from "@/lib/changes/commit-changes";
import type { Context } from "@/lib/core/context";
import { PENDING_HEADER } from "@/lib/protocol/api";
import { apiContext } from "./caller";
import { describable, type Route } from "./describe-route";
import { describeFailure } from "./failure";
import { readJsonObject } from "./read-json";

type Input = Record<string, unknown>;

type Handler<Extra extends unknown[]> = (
  ctx: Context,
  input: Input,
  ...extra: Extra
) => Promise<Response | object>;

/** The team and the project, wherever a client names them. The path outranks the query, and that the body. */
function scope(query: Input, params: Input, body: Input = {}): Input {
  return {
    team: query.teamId || query.slug || body.teamId || undefined,
    project: query.projectIdOrName ?? query.projectId ?? body.projectId,
    ...params,
  };
}

function route(
  answer: (
    ctx: Context,
    request: Request,
    query: Input,
    params: Input,
  ) => Promise<Response | object>,
): Route {
  return describable(async (request, { params }) => {
    try {
      const query = Object.fromEntries(new URL(request.url).searchParams);
      const result = await answer(await apiContext(request), request, query, await params);
      return result instanceof Response ? result : Response.json(result);
    } catch (error) {
      const { status, failure } = describeFailure(error);
      return Response.json({ error: failure }, { status });
    }
  });
}

/** A route handler that leaves the body to `handle`, as an upload needs. Its input is the query. */
export function uploadRoute(handle: Handler<[request: Request]>): Route {
  return route((ctx, request, query, params) =>
    handle(ctx, { ...query, ...scope(query, params) }, request),
  );
}

/** A route handler that names the caller and answers errors in Vercel's form. A read's input is its query, and a write's its body. */
export function apiRoute(handle: Handler<[]>): Route {
  return route(async (ctx, request, query, params) => {
    if (request.method === "GET" || request.method === "HEAD") {
      return handle(ctx, {
        ...query,
        until: query.until ?? query.next ?? query.from,
        ...scope(query, params),
      });
    }
    const body = await readJsonObject(request);
    return handle(ctx, { ...body, ...scope(query, params, body) });
  });
}

/** Answers for a change, naming any region that lags. With no `body` there is no content type either. */
export function liveResponse({ pending }: Live<unknown>, body?: object, status = 200): Response {
  const headers = pending.length > 0 ? { [PENDING_HEADER]: pending.join(", ") } : undefined;
  return body ? Response.json(body, { status, headers }) : new Response(null, { status, headers });
}

/** A route handler for an operation whose result is its answer. */
export function liveRoute(operation: (ctx: Context, raw: unknown) => Promise<Live<object>>): Route {
  return apiRoute(async (ctx, input) => {
    const live = await operation(ctx, input);
    return liveResponse(live, live.value);
  });
}
