import { z } from "zod";
import { hashSecret } from "@/lib/control/base/ids";
import { parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import { optional } from "../contract/objects";
import { isClientSecret } from "../identity/client-secret";
import { issueAnotherToken, liveTokens, SCOPES } from "../identity/installation-tokens";
import { TOKEN_SECONDS } from "../identity/tokens";
import { changeOwn, type ProviderContext } from "./context";

export const rotateCredentialInput = z.object({
  client_secret: z.string({ error: "Send the integration's client secret." }),
  client_id: optional(z.string()),
});

function requireClient(ctx: ProviderContext, given: z.infer<typeof rotateCredentialInput>): void {
  const { integration } = ctx.installation;
  const { client_id: id = integration.id, client_secret: secret } = given;
  if (id !== integration.id || !isClientSecret(ctx, integration, secret))
    throw new SelvedgeError("forbidden", "The client id or secret is not this integration's.");
}

/** Gives another token, and leaves the old one valid. One that never expires has `expires_in` 0. */
export async function rotateCredential(ctx: ProviderContext, raw: unknown) {
  requireClient(ctx, parseInput(rotateCredentialInput, raw));
  const expires = ctx.installation.integration.shortLivedTokens;
  return {
    access_token: await changeOwn(ctx, ({ tx }) =>
      issueAnotherToken(tx, ctx.installation.id, expires),
    ),
    token_type: "oauth2-token",
    expires_in: expires ? TOKEN_SECONDS : 0,
    scope: SCOPES.join(" "),
  };
}

export const revokeCredentialInput = rotateCredentialInput.extend({ token: z.string() });

export async function revokeCredential(ctx: ProviderContext, raw: unknown) {
  const input = parseInput(revokeCredentialInput, raw);
  requireClient(ctx, input);
  const hash = hashSecret(input.token);
  return changeOwn(ctx, async ({ tx: { installationToken: tokens }, installation: { id } }) => {
    const token = await tokens.findFirst({ where: { hash, installationId: id } });
    if (!token) throw new SelvedgeError("not_found", "This installation has no such token.");
    if (token.revoked) return { revoked: false, already_revoked: true };
    if (!(await tokens.count({ where: { ...liveTokens(id), hash: { not: hash } } })))
      throw new SelvedgeError(
        "conflict",
        "This is the installation's last token. Rotate it first.",
      );
    await tokens.update({ where: { hash }, data: { revoked: true } });
    return { revoked: true, already_revoked: false };
  });
}
