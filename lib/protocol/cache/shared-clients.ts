/** What `shareAcrossClients` changes: `Accept` and `Accept-Encoding` count only where the response says so. */
import { chooseEncoding } from "../http/compression";
import { type HeaderMap, headerTokens, headerWeights } from "../http/headers";
import type { StorageDecision } from "./response-policy";

/**
 * A request's `Accept-Encoding` as one of four values, none of which names a coding that the visitor
 * did not. The origin gets this too, or it could answer with one that others of the kind cannot read.
 */
export function encodingKind(request: HeaderMap): string {
  const best = chooseEncoding(request);
  if (best !== "br") return best ?? "identity";
  const weights = headerWeights(request, "accept-encoding");
  return (weights.get("gzip") ?? weights.get("*") ?? 0) > 0 ? "br, gzip" : "br";
}

/** Has a stored response vary by all that its `Vary` names. An encoded one varies whether it says so or not. */
export function varyingByClient(decision: StorageDecision, response: HeaderMap): StorageDecision {
  if (!decision.store) return decision;
  const vary = new Set(headerTokens(response, "vary"));
  if (response["content-encoding"] !== undefined) vary.add("accept-encoding");
  return { store: true, terms: { ...decision.terms, vary: [...vary].sort() } };
}
