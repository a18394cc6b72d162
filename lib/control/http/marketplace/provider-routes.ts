/** The routes that a provider calls: with an installation's token, with its client secret, or with neither. */
import type { z } from "zod";
import type { Services } from "@/lib/control/base/context";
import { checkStorable } from "@/lib/control/base/parse-input";
import { services } from "@/lib/control/base/services";
import { MASK } from "@/lib/control/cdn/deliveries/mask";
import { type CallRecord, recordCall } from "@/lib/control/cdn/deliveries/record-call";
import { OAuthError, type TokenRequest } from "@/lib/control/marketplace/identity/client-secret";
import { identifyToken } from "@/lib/control/marketplace/identity/installation-tokens";
import type { ProviderContext } from "@/lib/control/marketplace/inbound/context";
import { bearerToken } from "@/lib/protocol/api/headers";
import { SelvedgeError } from "@/lib/protocol/errors";
import { type BodyOf, type DescribedRoute, describable } from "../describe-route";
import { describeFailure, failureResponse } from "../failure";
import { parseJson, readText, requireObject } from "../read-json";

const LOGGED_HEADERS = ["authorization", "content-type", "user-agent", "if-match", "if-none-match"];

type Known = Pick<
  CallRecord,
  "integrationId" | "installationId" | "name" | "requestBody" | "problems" | "warnings"
>;

/** Enters a provider's call, and the answer to it, in its integration's log. */
async function logInbound(
  services: Services,
  { method, url, headers }: Request,
  response: Response,
  startedAt: number,
  known: Known,
): Promise<void> {
  await recordCall(services, {
    ...known,
    direction: "inbound",
    method,
    url: services.settings.url + new URL(url).pathname,
    requestHeaders: Object.fromEntries(
      [...headers].filter(([name]) => LOGGED_HEADERS.includes(name)),
    ),
    status: response.status,
    responseBody: await response.clone().text(),
    ok: response.status < 400,
    durationMs: performance.now() - startedAt,
  });
}

type Operation<Result> = (ctx: ProviderContext, raw: unknown, headers: Headers) => Promise<Result>;

function answer(result: unknown, status: number): Response {
  if (result instanceof Response) return result;
  return result ? Response.json(result, { status }) : new Response(null, { status });
}

/**
 * A route that a provider calls with an installation's token. Its input is the body and the path, and every
 * call by a known token is logged under the route's summary. Vercel's SDK takes no `status` but the one it expects.
 */
export function installationRoute<Result>(operation: Operation<Result>, status = 200) {
  const describe = (name: string, input?: z.ZodType): DescribedRoute<BodyOf<Result>> =>
    describable<BodyOf<Result>>(async (request, route) => {
      const startedAt = performance.now();
      const notes = { requestBody: "", problems: [] as string[], warnings: [] as string[] };
      let known: { integrationId: string; installationId: string } | undefined;
      let response: Response;
      try {
        const { headers } = request;
        const bearer = bearerToken(headers.get("authorization"));
        const { installation, refusal } = await identifyToken(services(), bearer);
        if (!installation) throw refusal;
        known = { integrationId: installation.integrationId, installationId: installation.id };
        notes.requestBody = await readText(request);
        if (refusal) throw refusal;
        const params = await route.params;
        if (params.installation !== installation.id)
          throw new SelvedgeError("forbidden", "The token belongs to another installation.");
        const raw = { ...requireObject(parseJson(notes.requestBody)), ...params };
        const ctx = { ...services(), installation, warnings: notes.warnings };
        response = answer(await operation(ctx, raw, headers), status);
      } catch (error) {
        response = failureResponse(error);
        notes.problems.push((await response.clone().json()).error.message);
      }
      if (known)
        await logInbound(services(), request, response, startedAt, { ...known, ...notes, name });
      return response;
    }).describe(name, input, { caller: "installation" });
  return { describe };
}

const NO_STORE = { "cache-control": "no-store" };

async function readFields(request: Request): Promise<Record<string, unknown>> {
  const text = await readText(request);
  const fields = text.trimStart().startsWith("{")
    ? requireObject(parseJson(text))
    : Object.fromEntries(new URLSearchParams(text));
  checkStorable(fields);
  return fields;
}

function tokenRefusal(error: unknown): { message: string; response: Response } {
  if (error instanceof OAuthError) {
    const { code, message, status } = error;
    const headers = status === 401 ? { "www-authenticate": 'Basic realm="Selvedge"' } : undefined;
    const body = { error: code, error_description: message };
    return { message, response: Response.json(body, { status, headers }) };
  }
  const { status, failure } = describeFailure(error);
  return { message: failure.message, response: Response.json({ error: failure }, { status }) };
}

/** A route at which a provider trades its client secret for tokens. It takes JSON or a form. */
export function tokenRoute<Body extends object>(
  operation: (request: TokenRequest, raw: unknown) => Promise<Body>,
) {
  const describe = (name: string, input: z.ZodType): DescribedRoute<Body> =>
    describable<Body>(async (request) => {
      const startedAt = performance.now();
      const authorization = request.headers.get("authorization");
      const asked: TokenRequest = { ...services(), authorization, known: { installationId: null } };
      const problems: string[] = [];
      let fields: Record<string, unknown> = {};
      let response: Response;
      try {
        fields = await readFields(request);
        response = Response.json(await operation(asked, fields), { headers: NO_STORE });
      } catch (error) {
        const refused = tokenRefusal(error);
        problems.push(refused.message);
        response = refused.response;
      }
      const { integrationId, installationId } = asked.known;
      if (integrationId) {
        const requestBody = JSON.stringify({ ...fields, code: fields.code ? MASK : undefined });
        const known = { integrationId, installationId, name, requestBody, problems, warnings: [] };
        await logInbound(asked, request, response, startedAt, known);
      }
      return response;
    }).describe(name, input, { caller: "anyone" });
  return { describe };
}

/** A public route that answers every caller alike, such as the signing keys'. */
export function publishedRoute<Body extends object>(
  read: (services: Services) => Body | Promise<Body>,
) {
  const describe = (summary: string): DescribedRoute<Body> =>
    describable<Body>(async () =>
      Response.json(await read(services()), { headers: { "cache-control": "no-cache" } }),
    ).describe(summary, undefined, { caller: "anyone" });
  return { describe };
}
