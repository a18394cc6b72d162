import type { z } from "zod";
import { checkStorable } from "@/lib/control/base/parse-input";
import { services } from "@/lib/control/base/services";
import { type DescribedRoute, describable } from "@/lib/control/http/describe-route";
import { describeFailure } from "@/lib/control/http/failure";
import { parseJson, readText, requireObject } from "@/lib/control/http/read-json";
import { OAuthError, type TokenRequest } from "@/lib/control/marketplace/identity/client-secret";
import { MASK } from "@/lib/control/marketplace/log/mask";
import { logInbound } from "./installation-route";

const NO_STORE = { "cache-control": "no-store" };

async function readFields(request: Request): Promise<Record<string, unknown>> {
  const text = await readText(request);
  const fields = text.trimStart().startsWith("{")
    ? requireObject(parseJson(text))
    : Object.fromEntries(new URLSearchParams(text));
  checkStorable(fields);
  return fields;
}

function refusal(error: unknown): { message: string; response: Response } {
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
        const refused = refusal(error);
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
