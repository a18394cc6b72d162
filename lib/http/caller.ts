import { sessionActor } from "@/lib/auth/sessions";
import type { Context } from "@/lib/core/context";
import { services } from "@/lib/core/services";
import { CLI_USER_AGENT, CLIENT_ADDRESS_HEADER } from "@/lib/protocol/api";
import { SelvedgeError } from "@/lib/protocol/errors";
import { verifyToken } from "@/lib/tokens/verify-token";

const CLI_AGENTS = [CLI_USER_AGENT, "vercel "];

function address(headers: Headers): string | undefined {
  return headers.get(CLIENT_ADDRESS_HEADER) ?? undefined;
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
export async function apiContext({ url, headers }: Request): Promise<Context> {
  const secret = /^Bearer +(\S+)$/i.exec(headers.get("authorization") ?? "")?.[1];
  if (secret) {
    const via = CLI_AGENTS.some((name) => headers.get("user-agent")?.startsWith(name))
      ? "cli"
      : "api";
    return {
      ...services(),
      actor: { ...(await verifyToken(services().db, secret)), via, address: address(headers) },
    };
  }
  const session =
    new URL(url).pathname.startsWith("/api/selvedge/") && headers.has("cookie")
      ? await sessionContext(headers)
      : undefined;
  if (session) return session;
  throw new SelvedgeError("forbidden", "Send an API token as `Authorization: Bearer <token>`.", {
    missingToken: true,
  });
}
