import { Agent, request } from "undici";
import { z } from "zod";
import type { ServiceSettings } from "@/lib/control/base/context";
import { guardedConnector } from "@/lib/net/dialler";
import { errorMessage, SelvedgeError } from "@/lib/protocol/errors";
import type { DialPolicy } from "@/lib/protocol/http/addresses";
import type { Draft } from "@/lib/protocol/routing/draft";
import { draftSchema } from "./draft-schema";

const TIMEOUT_MS = 30_000;
const MAX_ANSWER_BYTES = 256 * 1024;
const WAY_ON = "Try again, or fill the rule in yourself.";

const INSTRUCTIONS = `You turn a request into one CDN routing rule. Answer with one JSON object and nothing else:
{"name": string, "description": string,
 "pathCondition": {"value": string, "syntax": "equals" | "path-to-regexp" | "regex"},
 "conditions": [{"field": "host" | "header" | "cookie" | "query", "operator": "eq" | "contains" | "re" | "exists", "key"?: string, "value"?: string, "missing": boolean}],
 "actions": [{"type": "rewrite", "dest": string} | {"type": "redirect", "dest": string, "status": 301 | 302 | 307 | 308} | {"type": "set-status", "status": number}
   | {"type": "modify", "subType": "response-headers" | "transform-request-header" | "transform-request-query", "headers": [{"key": string, "value"?: string, "op": "set" | "append" | "delete"}]}]}
At most one action is not "modify". Prefer path-to-regexp, as in /blog/:slug or /docs/:path(.*)?, and use the same parameters in "dest".
A path never holds the query. If the request is not about routing, or one rule cannot do all that it asks, answer {"error": "<one sentence>"}.`;

const completionSchema = z.object({
  choices: z.tuple([z.object({ message: z.object({ content: z.string() }) })], z.unknown()),
});
const answerSchema = z.union([z.object({ error: z.string().max(500) }), draftSchema]);

/** Asks an OpenAI-compatible model for a draft. It is sent the sentence and the rule being edited, and nothing else. */
export async function askModel(
  model: NonNullable<ServiceSettings["model"]>,
  policy: DialPolicy,
  prompt: string,
  current?: Draft,
): Promise<Draft | { error: string }> {
  const dispatcher = new Agent({
    connect: guardedConnector(policy),
    maxResponseSize: MAX_ANSWER_BYTES,
  });
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const content = current ? `Change this rule:\n${JSON.stringify(current)}\n\n${prompt}` : prompt;
  let text: string;
  try {
    const { statusCode, body } = await request(`${model.url}/chat/completions`, {
      method: "POST",
      dispatcher,
      signal,
      headers: {
        "content-type": "application/json",
        authorization: model.key && `Bearer ${model.key}`,
      },
      body: JSON.stringify({
        model: model.name,
        messages: [
          { role: "system", content: INSTRUCTIONS },
          { role: "user", content },
        ],
      }),
    });
    text = await body.text();
    if (statusCode !== 200)
      return { error: `The model's server answered ${statusCode}. ${WAY_ON}` };
  } catch (error) {
    if (signal.aborted)
      throw new SelvedgeError(
        "timeout",
        `The model did not answer within ${TIMEOUT_MS / 1000} seconds. ${WAY_ON}`,
      );
    return { error: `The model could not be reached (${errorMessage(error)}). ${WAY_ON}` };
  } finally {
    await dispatcher.destroy();
  }

  try {
    const answer = completionSchema.parse(JSON.parse(text)).choices[0].message.content;
    // Models like to wrap JSON in prose or a code fence.
    return answerSchema.parse(
      JSON.parse(answer.slice(answer.indexOf("{"), answer.lastIndexOf("}") + 1)),
    );
  } catch {
    return { error: `The model's answer was not a rule. ${WAY_ON}` };
  }
}
