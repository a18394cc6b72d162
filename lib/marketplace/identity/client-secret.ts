import type { Services } from "@/lib/core/context";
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
