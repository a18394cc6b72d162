import type { Services } from "@/lib/control/base/context";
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

/** Hashes are compared, so the time that it takes says nothing of the secret. */
export function isClientSecret(
  { settings }: Services,
  { sealedClientSecret }: { sealedClientSecret: string },
  given: string,
): boolean {
  const secret = unseal(settings.sealingKey, sealedClientSecret);
  return secret !== undefined && hashSecret(secret) === hashSecret(given);
}
