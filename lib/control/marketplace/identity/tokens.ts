import { type JWTPayload, SignJWT } from "jose";
import { publicAddress } from "@/lib/control/accounts/auth/address-claims";
import { can, type Role } from "@/lib/control/accounts/teams/permissions";
import type { Context, Services } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import type { Integration } from "@/lib/control/base/db/generated/client";
import { hashSecret } from "@/lib/control/base/ids";
import type { Installed } from "../model/installation";
import { ALGORITHM, activeKey, type SigningKey } from "./signing-keys";

export const TOKEN_SECONDS = 3600;

export interface ProviderUser {
  id: string;
  name: string;
  email: string;
  emailVerified: boolean;
  role: Role;
}

/** On whose behalf a provider is called. With no `user` it is the system. */
export interface Caller {
  integration: Integration;
  teamId: string;
  installationId: string | null;
  user?: ProviderUser;
}

/** A team's or a user's id as a provider sees it. It is pairwise, so two providers cannot correlate ids. */
export function pseudonym(integrationId: string, id: string): string {
  return hashSecret(`${integrationId}:${id}`).slice(0, 32);
}

export function providerRole(role: Role): "ADMIN" | "USER" {
  return can(role, "integration:install") ? "ADMIN" : "USER";
}

export async function findProviderUser(
  db: Transaction,
  teamId: string,
  userId: string,
): Promise<ProviderUser | undefined> {
  const member = await db.member.findFirst({ where: { teamId, userId }, include: { user: true } });
  if (!member) return undefined;
  const { name, emailVerified } = member.user;
  const email = await publicAddress(db, member.user);
  return { id: userId, name, email, emailVerified, role: member.role };
}

export function asSystem({ id, teamId, integration }: Installed): Caller {
  return { integration, teamId, installationId: id };
}

export async function asUser({ db, actor }: Context, installation: Installed): Promise<Caller> {
  const user = await findProviderUser(db, installation.teamId, actor.userId);
  return { ...asSystem(installation), user };
}

function claimsOf({ integration, teamId, installationId, user }: Caller): JWTPayload {
  const account = pseudonym(integration.id, teamId);
  const claims = { account_id: account, installation_id: installationId };
  if (!user) return { ...claims, sub: `account:${account}` };
  const userId = pseudonym(integration.id, user.id);
  return {
    ...claims,
    sub: `account:${account}:user:${userId}`,
    user_id: userId,
    user_role: providerRole(user.role),
    user_name: user.name,
    user_email: user.email,
    user_email_verified: user.emailVerified,
  };
}

interface TokenOptions {
  type?: "access_token" | "id_token";
  /** Overrides, with which the contract check makes tokens that a provider must refuse. */
  claims?: JWTPayload;
  key?: SigningKey;
}

/** Signs a JWT. Its times are real even under the test clock, since providers check them against their own clocks. */
export async function signToken(
  services: Services,
  caller: Caller,
  { type = "access_token", claims, key }: TokenOptions = {},
): Promise<string> {
  const { kid, privateKey } = key ?? (await activeKey(services));
  const iat = Math.floor(Date.now() / 1000);
  return new SignJWT({
    iss: caller.integration.issuer ?? services.settings.url,
    aud: caller.integration.id,
    iat,
    exp: iat + TOKEN_SECONDS,
    type,
    ...claimsOf(caller),
    ...claims,
  })
    .setProtectedHeader({ alg: ALGORITHM, kid, typ: "JWT" })
    .sign(privateKey);
}

export function discovery({ settings: { url } }: Services) {
  return {
    issuer: url,
    jwks_uri: `${url}/.well-known/jwks`,
    token_endpoint: `${url}/v1/integrations/sso/token`,
    id_token_signing_alg_values_supported: [ALGORITHM],
    response_types_supported: ["code"],
    subject_types_supported: ["pairwise"],
  };
}
