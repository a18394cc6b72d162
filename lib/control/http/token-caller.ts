/** Callers with an API token. Sessions are apart, in `caller.ts`, because only Next.js's bundle has their library. */
import { verifyToken } from "@/lib/control/accounts/tokens/verify-token";
import type { Context } from "@/lib/control/base/context";
import { shareRead } from "@/lib/control/base/db/share-read";
import { hashSecret } from "@/lib/control/base/ids";
import { services } from "@/lib/control/base/services";
import { RateLimit } from "@/lib/net/rate-limit";
import {
  bearerToken,
  CLI_USER_AGENT,
  CLIENT_ADDRESS_HEADER,
  WRONG_TOKENS,
} from "@/lib/protocol/api/headers";
import { isSelvedgeError, SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";

const CLI_AGENTS = [CLI_USER_AGENT, "vercel "];

export function callerAddress(headers: Headers): string | undefined {
  return headers.get(CLIENT_ADDRESS_HEADER) ?? undefined;
}

// The host and Next.js are bundled apart, and a caller has one allowance whichever of them answers.
const holder = globalThis as { selvedgeRates?: Record<"calls" | "wrongTokens", RateLimit> };
holder.selvedgeRates ??= {
  calls: new RateLimit("requests", 60_000),
  wrongTokens: new RateLimit(WRONG_TOKENS, 60_000),
};
const { calls, wrongTokens } = holder.selvedgeRates;

/** Counts a call against one token, or one signed-in person. */
export function countCall(caller: string): void {
  calls.take(caller, services().settings.apiCallsPerMinute ?? LIMITS.apiCallsPerMinute);
}

/** The context of a call that must have a token. */
export async function tokenContext({ headers }: Pick<Request, "headers">): Promise<Context> {
  const secret = bearerToken(headers.get("authorization"));
  if (!secret)
    throw new SelvedgeError("forbidden", "Send an API token as `Authorization: Bearer <token>`.", {
      missingToken: true,
    });
  const agent = headers.get("user-agent");
  const via = CLI_AGENTS.some((name) => agent?.startsWith(name)) ? "cli" : "api";
  const [{ db }, address, hash] = [services(), callerAddress(headers), hashSecret(secret)];
  const verifying = shareRead(db, ["token", hash], () => verifyToken(db, secret));
  // Only wrong tokens count against an address, so that one stale script cannot shut out its neighbours.
  const actor = await verifying.catch((error: unknown) => {
    if (isSelvedgeError(error)) wrongTokens.take(address ?? "", LIMITS.wrongTokensPerMinute);
    throw error;
  });
  countCall(hash);
  return { ...services(), actor: { ...actor, via, address } };
}
