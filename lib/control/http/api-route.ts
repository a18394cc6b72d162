import type { Visitor } from "@/lib/control/accounts/auth/accounts";
import type { Live } from "@/lib/control/base/changes/commit-changes";
import type { Context } from "@/lib/control/base/context";
import type { Download } from "@/lib/control/base/export-file";
import { apiContext, visitor } from "./caller";
import type { BodyOf, Route } from "./describe-route";
import {
  type Handler,
  type Input,
  jsonRoute,
  liveResponse,
  queryOf,
  route,
  scope,
} from "./json-route";
import { readJsonObject } from "./read-json";

export { liveResponse };

/** A route handler that leaves the body to `handle`, as an upload needs. Its input is the query. */
export function uploadRoute<Result extends object>(
  handle: Handler<Result, [request: Request]>,
): Route<BodyOf<Result>> {
  return route(async (request, params) => {
    const query = queryOf(request);
    return handle(await apiContext(request), { ...query, ...scope(query, params) }, request);
  });
}

/** A `jsonRoute` for a caller with a token, or on Selvedge's own paths with the dashboard's session. */
export function apiRoute<Result extends object>(
  handle: Handler<Result, []>,
): Route<BodyOf<Result>> {
  return jsonRoute(apiContext, handle);
}

/** A route handler for a write whose body, and not a token, shows who is calling. */
export function publicRoute<Body extends object>(
  handle: (visitor: Visitor, input: Input, request: Request) => Promise<Body>,
): Route<Body> {
  return route(async (request) =>
    handle(visitor(request.headers), await readJsonObject(request), request),
  );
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
