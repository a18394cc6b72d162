import { z } from "zod";
import { parseStorable } from "@/lib/control/base/parse-input";
import { maskBody, maskText } from "@/lib/control/cdn/deliveries/mask";
import { isSuccess, type Received } from "@/lib/control/cdn/deliveries/send";
import { type ErrorCode, errorMessage, SelvedgeError } from "@/lib/protocol/errors";
import { hasMoreValues } from "@/lib/protocol/text/json-size";
import { inWords } from "../contract/metadata-schema";
import type { Call } from "./calls";

const MAX_PROBLEMS = 20;
const MAX_ERROR_VALUES = 5000;
const MAX_QUOTED = 500;
const UNUSABLE = "gave an answer that Selvedge cannot use";
const WAY_ON = "Try again, and tell its makers if this goes on.";
const CODES: Record<number, ErrorCode> = {
  400: "bad_request",
  409: "conflict",
  422: "bad_request",
};

/** What came of a call. `problems` say how it failed or broke the contract, and `warnings` what was tolerated. */
export type CallOutcome<Answer> = { problems: string[]; warnings: string[] } & (
  | { ok: true; answer: Answer }
  | { ok: false; error: SelvedgeError }
);

const text = z.string().optional().catch(undefined);
const errorSchema = z.object({
  code: text,
  message: text,
  user: z
    .object({
      message: text,
      url: z
        .url({ protocol: /^https?$/ })
        .optional()
        .catch(undefined),
    })
    .optional()
    .catch(undefined),
  fields: z
    .array(z.object({ key: z.string(), message: text }))
    .optional()
    .catch(undefined),
});

function jsonIfValid(body: string): unknown {
  try {
    return hasMoreValues(body, MAX_ERROR_VALUES) ? {} : JSON.parse(body);
  } catch {
    return undefined;
  }
}

function quote(said: string): string {
  return maskText(said.trim()).slice(0, MAX_QUOTED).toWellFormed();
}

/** Providers also answer with plain text, with nothing, and with the error's members at the top. */
function readRefusal(provider: string, status: number, body: string): CallOutcome<never> {
  const json = jsonIfValid(body);
  const nested = z.object({ error: errorSchema }).safeParse(json).data?.error;
  const { code, message, user, fields = [] } = nested ?? errorSchema.safeParse(json).data ?? {};
  const plain = json === undefined && !body.includes("<") ? maskBody(body) : undefined;
  const reason = quote(message ?? code ?? plain ?? "");
  const answered = `answered ${status}${reason ? `: ${reason}` : "."}`;
  const inItsWords = quote(message ?? (code ? inWords(code) : plain) ?? "");
  const summary = inItsWords
    ? `${provider} answered ${status}: ${inItsWords}`
    : `${provider} ${status >= 500 ? "failed" : "refused"}, and gave no reason. ${WAY_ON}`;
  const named = fields.map(({ key, message = "The provider refused this value." }) => [
    key === "name" || key === "billingPlanId" || key.startsWith("metadata.")
      ? key
      : `metadata.${key}`,
    quote(message),
  ]);
  return {
    ok: false,
    error: new SelvedgeError(
      CODES[status] ?? "provider_error",
      user?.message ? quote(user.message) : `${provider} ${answered}`,
      {
        summary: user?.message ? undefined : summary,
        url: user?.url,
        fields: named.length > 0 ? Object.fromEntries(named) : undefined,
      },
    ),
    problems: [`The provider ${answered}`],
    warnings:
      nested?.code && nested.message ? [] : ["An error's body should be {error: {code, message}}."],
  };
}

function readBody<Answer>(call: Call<Answer>, body: string): { answer: Answer } | string[] {
  if (!call.answer) return { answer: undefined as Answer };
  let result: z.ZodSafeParseResult<Answer>;
  try {
    const json: unknown = call.parse ? call.parse(body) : (JSON.parse(body.trim() || "{}") ?? {});
    result = parseStorable(call.answer, json);
  } catch (error) {
    // A syntax error quotes the text, which may be a secret.
    return [error instanceof SyntaxError ? "The body is not JSON." : errorMessage(error)];
  }
  if (result.success) return { answer: result.data };
  return result.error.issues
    .slice(0, MAX_PROBLEMS)
    .map(({ path, message }) => `\`${path.join(".") || "body"}\`: ${message}`);
}

/** `check` names what is wrong with an answer that has the right shape. */
export function readAnswer<Answer>(
  provider: string,
  call: Call<Answer>,
  { status, text: body, failure }: Received,
  check?: (answer: Answer) => string | undefined,
): CallOutcome<Answer> {
  const fail = (message: string, summary: string, problems: string[]): CallOutcome<Answer> => ({
    ok: false,
    error: new SelvedgeError("provider_error", `${provider} ${message}`, {
      summary: `${provider} ${summary}. ${WAY_ON}`,
    }),
    problems,
    warnings: [],
  });
  if (status === null)
    return fail(`${failure}.`, failure?.split(":")[0] ?? "", [`The provider ${failure}.`]);
  const answers = isSuccess(status) || (status === call.alsoAnswers && body !== "");
  const read = answers ? readBody(call, body) : [];
  if (Array.isArray(read) && !isSuccess(status)) return readRefusal(provider, status, body);
  const problems = Array.isArray(read) ? read : [check?.(read.answer) ?? []].flat();
  if (Array.isArray(read) || problems.length > 0)
    return fail(`${UNUSABLE}. ${problems[0]}`, UNUSABLE, problems);
  return { ok: true, answer: read.answer, problems, warnings: [] };
}
