import type { Services } from "@/lib/control/base/context";
import type { Integration } from "@/lib/control/base/db/generated/client";
import { isClientSecret } from "./client-secret";

/** The first argument of an operation that a provider calls with its client id and secret. */
export interface TokenRequest extends Services {
  authorization: string | null;
  /** Whose call it turns out to be, for the call log. */
  known: { integrationId?: string; installationId: string | null };
}

/** A refusal in the form of RFC 6749 §5.2, which OAuth libraries read. */
export class OAuthError extends Error {
  constructor(
    readonly code: string,
    message: string,
    readonly status = 400,
  ) {
    super(message);
  }
}

export const WRONG_CLIENT = "The client id or the client secret is wrong.";

export async function findClient(
  request: TokenRequest,
  id: string,
  secret: string,
): Promise<Integration | undefined> {
  const integration = await request.db.integration.findUnique({ where: { id } });
  request.known.integrationId = integration?.id;
  return integration && isClientSecret(request, integration, secret) ? integration : undefined;
}
