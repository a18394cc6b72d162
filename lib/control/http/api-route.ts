import type { Visitor } from "@/lib/control/accounts/auth/accounts";
import type { Live } from "@/lib/control/base/changes/commit-changes";
import type { Context } from "@/lib/control/base/context";
import type { Download } from "@/lib/control/base/export-file";
import { PENDING_HEADER } from "@/lib/protocol/api/headers";
import { apiContext, visitor } from "./caller";
import { type BodyOf, describable, type JsonResponse, type Route } from "./describe-route";
import { failureResponse } from "./failure";
import { readJsonObject } from "./read-json";

type Input = Record<string, unknown>;

type Handler<Result, Extra extends unknown[]> = (
  ctx: Context,
  input: Input,
  ...extra: Extra
) => Promise<Result>;

/** The team and the project, wherever a client names them. The path outranks the query, and that the body. */
function scope(query: Input, params: Input, body: Input = {}): Input {
  return {
    team: query.teamId || query.slug || query.team || body.teamId || body.team || undefined,
    project:
      query.projectIdOrName ?? query.projectId ?? query.project ?? body.projectId ?? body.project,
    ...params,
  };
}

/** A route handler that answers with what `answer` returns, or with what it throws in Vercel's form. */
function route<Body>(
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

function queryOf({ url }: Request): Input {
  return Object.fromEntries(new URL(url).searchParams);
}

/** A route handler that leaves the body to `handle`, as an upload needs. Its input is the query. */
export function uploadRoute<Result extends object>(
  handle: Handler<Result, [request: Request]>,
): Route<BodyOf<Result>> {
  return route(async (request, params) => {
    const query = queryOf(request);
    return handle(await apiContext(request), { ...query, ...scope(query, params) }, request);
  });
}

/** A route handler that names the caller and answers errors in Vercel's form. A read's input is its query, and a write's its body. */
export function apiRoute<Result extends object>(
  handle: Handler<Result, []>,
): Route<BodyOf<Result>> {
  return route(async (request, params) => {
    const query = queryOf(request);
    const ctx = await apiContext(request);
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

/** A route handler for a write whose body, and not a token, shows who is calling. */
export function publicRoute<Body extends object>(
  handle: (visitor: Visitor, input: Input, request: Request) => Promise<Body>,
): Route<Body> {
  return route(async (request) =>
    handle(visitor(request.headers), await readJsonObject(request), request),
  );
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

/** A route handler for an operation whose result is its answer. */
export function liveRoute<Body extends object>(
  operation: (ctx: Context, raw: unknown) => Promise<Live<Body>>,
) {
  return apiRoute(async (ctx, input) => {
    const live = await operation(ctx, input);
    return liveResponse(live, live.value);
  });
}

/** A response that is produced only as fast as the client reads it. */
export function textResponse(text: AsyncIterable<string>, headers: HeadersInit): Response {
  const pieces = text[Symbol.asyncIterator]();
  const body = new ReadableStream<Uint8Array>({
    async pull(controller) {
      let piece = await pieces.next();
      while (!piece.done && !piece.value) piece = await pieces.next();
      if (piece.done) controller.close();
      else controller.enqueue(Buffer.from(piece.value));
    },
    cancel: async () => void (await pieces.return?.()),
  });
  return new Response(body, { headers });
}

export function downloadResponse({ fileName, contentType, text }: Download): Response {
  return textResponse(text, {
    "content-type": contentType,
    "content-disposition": `attachment; filename="${fileName}"`,
  });
}
