import { z } from "zod";
import type { Transaction } from "@/lib/control/base/db/client";
import type { GrantKind, Prisma } from "@/lib/control/base/db/generated/client";
import { hashSecret, newSecret } from "@/lib/control/base/ids";
import { parseInput } from "@/lib/control/base/parse-input";
import { fieldError, SelvedgeError } from "@/lib/protocol/errors";
import { optional } from "../contract/objects";
import { findClient, type TokenRequest, WRONG_CLIENT } from "../identity/client-secret";
import { asSystem, findProviderUser, signToken, TOKEN_SECONDS } from "../identity/tokens";
import { WITH_INSTALLATION } from "../model/installation";

const LIFE_MS: Record<GrantKind, number> = {
  code: 5 * 60_000,
  import: 12 * 3_600_000,
  refresh: 30 * 86_400_000,
};

export async function issueGrant(
  db: Transaction,
  kind: GrantKind,
  holder: { installationId: string; userId: string; state?: string },
): Promise<string> {
  const secret = newSecret();
  const expiresAt = new Date(Date.now() + LIFE_MS[kind]);
  await db.grant.create({ data: { hash: hashSecret(secret), kind, ...holder, expiresAt } });
  return secret;
}

/** Uses a grant up, if it is live and fits `where`. If two requests present it at once, only one succeeds. */
export async function redeemGrant(
  db: Transaction,
  kind: GrantKind,
  secret: string,
  where: Prisma.GrantWhereInput,
) {
  const hash = hashSecret(secret);
  const grant = await db.grant.findFirst({
    where: { ...where, hash, kind, expiresAt: { gt: new Date() } },
    include: WITH_INSTALLATION,
  });
  return grant && (await db.grant.deleteMany({ where: { hash } })).count > 0 ? grant : undefined;
}

export const exchangeCodeInput = z.object({
  client_id: z.string({ error: "Send the integration's client id." }),
  client_secret: z.string({ error: "Send the integration's client secret." }),
  grant_type: z.enum(["authorization_code", "refresh_token"]).default("authorization_code"),
  code: optional(z.string()),
  state: optional(z.string()),
  redirect_uri: optional(z.string()),
  refresh_token: optional(z.string()),
});

/** Trades a code, or a refresh token, for the claims of a member as they now stand. Each works once. */
export async function exchangeCode(request: TokenRequest, raw: unknown) {
  const { db } = request;
  const input = parseInput(exchangeCodeInput, raw);
  const integration = await findClient(request, input.client_id, input.client_secret);
  if (!integration) throw new SelvedgeError("forbidden", WRONG_CLIENT);
  const [kind, field, state] =
    input.grant_type === "refresh_token"
      ? (["refresh", "refresh_token", undefined] as const)
      : (["code", "code", input.state || undefined] as const);
  const secret = input[field];
  if (!secret) throw fieldError("bad_request", field, `Send \`${field}\`.`);

  const where = { state, installation: { integrationId: integration.id } };
  const grant = await redeemGrant(db, kind, secret, where);
  if (!grant) {
    const mismatch = state ? ", or it has another `state`" : "";
    throw fieldError(
      "bad_request",
      field,
      `The \`${field}\` is unknown, used or expired${mismatch}.`,
    );
  }
  const { installation, installationId, userId } = grant;
  request.known.installationId = installationId;
  const user = await findProviderUser(db, installation.teamId, userId);
  if (!user || installation.disabled || installation.state === "removed")
    throw new SelvedgeError("forbidden", "This person no longer has access to the installation.");
  const caller = { ...asSystem(installation), user };
  return {
    id_token: await signToken(request, caller, { type: "id_token" }),
    access_token: await signToken(request, caller),
    token_type: "Bearer",
    expires_in: TOKEN_SECONDS,
    refresh_token: await issueGrant(db, "refresh", { installationId, userId }),
  };
}
