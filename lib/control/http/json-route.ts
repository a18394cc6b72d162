/** What all route handlers are made of. It knows nothing of sessions, so the host can load it too. */
import type { Live } from "@/lib/control/base/changes/commit-changes";
import type { Context } from "@/lib/control/base/context";
import { PENDING_HEADER } from "@/lib/protocol/api/headers";
import { type BodyOf, describable, type JsonResponse, type Route } from "./describe-route";
import { failureResponse } from "./failure";
import { readJsonObject } from "./read-json";

export type Input = Record<string, unknown>;

export type Handler<Result, Extra extends unknown[]> = (
  ctx: Context,
  input: Input,
  ...extra: Extra
) => Promise<Result>;

/** The team and the project, wherever a client names them. The path outranks the query, and that the body. */
export function scope(query: Input, params: Input, body: Input = {}): Input {
  return {
    team: query.teamId || query.slug || query.team || body.teamId || body.team || undefined,
    project:
      query.projectIdOrName ?? query.projectId ?? query.project ?? body.projectId ?? body.project,
    ...params,
  };
}

/** A route handler that answers with what `answer` returns, or with what it throws in Vercel's form. */
export function route<Body>(
  answer: (request: Request, params: Input) => Promise<Response | object>,
): Route<Body> {
  return describable(async (request, { params }) => {
    try {
      const result = await answer(request, await params);
      return result instanceof Response ? result : Response.json(result);
    } catch (error) {
      return failureResponse(error);
    }
  });
}

export function queryOf({ url }: Request): Input {
  return Object.fromEntries(new URL(url).searchParams);
}

/** A route handler that names the caller and answers errors in Vercel's form. A read's input is its query, and a write's its body. */
export function jsonRoute<Result extends object>(
  identify: (request: Request) => Promise<Context>,
  handle: Handler<Result, []>,
): Route<BodyOf<Result>> {
  return route(async (request, params) => {
    const query = queryOf(request);
    const ctx = await identify(request);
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
export function liveResponse<Body extends object>(
  { pending }: Live<unknown>,
  body?: Body,
  status = 200,
): JsonResponse<Body> {
  const headers = pending.length > 0 ? { [PENDING_HEADER]: pending.join(", ") } : undefined;
  return body ? Response.json(body, { status, headers }) : new Response(null, { status, headers });
}
