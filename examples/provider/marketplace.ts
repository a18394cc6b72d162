import type { Bobbin } from "./bobbin";
import { type Call, findRoute, notFound, Refusal, type Reply } from "./http";
import { MARKETPLACE_ROUTES } from "./marketplace-routes";
import { verifyToken } from "./tokens";

const ANSWERS_KEPT = 200;

/** Checks who is calling, and answers a repeated `Idempotency-Key` as it did the first time. */
export async function serveMarketplace(bobbin: Bobbin, call: Call): Promise<Reply> {
  const { state, faults } = bobbin;
  const { method, url, headers } = call;
  const { handler, params } = findRoute(MARKETPLACE_ROUTES, call) ?? notFound("route");
  const claims = await verifyToken(bobbin, headers.authorization?.replace("Bearer ", "") ?? "");
  const foreign = params.installation && params.installation !== claims.installation_id;
  if (foreign && !faults.has("accepts-any-installation"))
    throw new Refusal(403, "forbidden", "The token is for another installation.");
  if (method !== "GET" && claims.user_role === "USER")
    throw new Refusal(403, "forbidden", "Your role may only read.");

  const given = headers["idempotency-key"];
  if (!given || faults.has("ignores-idempotency-key")) return handler(bobbin, params, call);
  const key = `${method} ${url.pathname} ${given}`;
  const earlier = state.answers.find(([known]) => known === key);
  if (earlier) return structuredClone(earlier[1]);
  const reply = await handler(bobbin, params, call);
  state.answers = [...state.answers.slice(1 - ANSWERS_KEPT), [key, structuredClone(reply)]];
  return reply;
}
