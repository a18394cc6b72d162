/** An integration's client secret, and how a provider authenticates with it. */
import type { Services } from "@/lib/control/base/context";
import type { Integration } from "@/lib/control/base/db/generated/client";
import { hashSecret } from "@/lib/control/base/ids";
import { unseal } from "@/lib/net/sealing";
import { SelvedgeError } from "@/lib/protocol/errors";

export function clientSecretOf(
  { settings }: Services,
  { name, sealedClientSecret }: { name: string; sealedClientSecret: string },
): string {
  const secret = unseal(settings.sealingKey, sealedClientSecret);
  if (secret !== undefined) return secret;
  throw new SelvedgeError(
    "conflict",
    `The client secret of ${name} was encrypted under another SELVEDGE_SECRET. Rotate it.`,
  );
}

/** Compares hashes, so that its timing reveals nothing of the secret. */
export function isClientSecret(
  { settings }: Services,
  { sealedClientSecret }: { sealedClientSecret: string },
  given: string,
): boolean {
  const secret = unseal(settings.sealingKey, sealedClientSecret);
  return secret !== undefined && hashSecret(secret) === hashSecret(given);
}

/** The first argument of an operation that a provider calls with its client id and secret. */
export interface TokenRequest extends Services {
  authorization: string | null;
  /** The caller, filled in as it is identified, for the call log. */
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
