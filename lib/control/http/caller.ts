import type { Visitor } from "@/lib/control/accounts/auth/accounts";
import { sessionActor } from "@/lib/control/accounts/auth/sessions";
import type { Context } from "@/lib/control/base/context";
import { services } from "@/lib/control/base/services";
import { bearerToken } from "@/lib/protocol/api/headers";
import { callerAddress, countCall, tokenContext } from "./token-caller";

export function visitor(headers: Headers): Visitor {
  return { ...services(), address: callerAddress(headers) };
}

/** The context of whoever is signed in to the dashboard, if anyone is. */
export async function sessionContext(headers: Headers): Promise<Context | undefined> {
  const actor = await sessionActor(services(), headers);
  const address = callerAddress(headers);
  return actor && { ...services(), actor: { ...actor, via: "dashboard", address } };
}

/**
 * The context of an API call. The dashboard's live views and uploads use its session on Selvedge's own
 * paths; the host has already refused any write that did not come from its pages.
 */
export async function apiContext({
  url,
  headers,
}: Pick<Request, "url" | "headers">): Promise<Context> {
  const maySignIn =
    !bearerToken(headers.get("authorization")) &&
    new URL(url).pathname.startsWith("/api/selvedge/") &&
    headers.has("cookie");
  const session = maySignIn ? await sessionContext(headers) : undefined;
  if (!session) return tokenContext({ headers });
  countCall(session.actor.userId);
  return session;
}
