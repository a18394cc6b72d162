import type { Visitor } from "@/lib/control/accounts/auth/accounts";
import { sessionActor } from "@/lib/control/accounts/auth/sessions";
import { verifyToken } from "@/lib/control/accounts/tokens/verify-token";
import type { Context } from "@/lib/control/base/context";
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

function address(headers: Headers): string | undefined {
  return headers.get(CLIENT_ADDRESS_HEADER) ?? undefined;
}

const calls = new RateLimit("requests", 60_000);
const wrongTokens = new RateLimit(WRONG_TOKENS, 60_000);

/** Counts a call against one token, or one signed-in person. */
export function countCall(caller: string): void {
  calls.take(caller, services().settings.apiCallsPerMinute ?? LIMITS.apiCallsPerMinute);
}

export function visitor(headers: Headers): Visitor {
  return { ...services(), address: address(headers) };
}

/** The context of whoever is signed in to the dashboard, if anyone is. */
export async function sessionContext(headers: Headers): Promise<Context | undefined> {
  const actor = await sessionActor(services(), headers);
  return (
    actor && { ...services(), actor: { ...actor, via: "dashboard", address: address(headers) } }
  );
}

/**
 * The context of an API call. The dashboard's live views and uploads use its session on Selvedge's own
 * paths; the host has already refused any write that did not come from its pages.
 */
export async function apiContext({
  url,
  headers,
}: Pick<Request, "url" | "headers">): Promise<Context> {
  const secret = bearerToken(headers.get("authorization"));
  if (secret) {
    const via = CLI_AGENTS.some((name) => headers.get("user-agent")?.startsWith(name))
      ? "cli"
      : "api";
    // Only wrong tokens count against an address, so that one stale script cannot shut out its neighbours.
    const actor = await verifyToken(services().db, secret).catch((error: unknown) => {
      if (isSelvedgeError(error))
        wrongTokens.take(address(headers) ?? "", LIMITS.wrongTokensPerMinute);
      throw error;
    });
    countCall(hashSecret(secret));
    return { ...services(), actor: { ...actor, via, address: address(headers) } };
  }
  const session =
    new URL(url).pathname.startsWith("/api/selvedge/") && headers.has("cookie")
      ? await sessionContext(headers)
      : undefined;
  if (session) {
    countCall(session.actor.userId);
    return session;
  }
  throw new SelvedgeError("forbidden", "Send an API token as `Authorization: Bearer <token>`.", {
    missingToken: true,
  });
}
