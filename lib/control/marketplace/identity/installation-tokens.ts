import type { Services } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import type { InstallationToken, Prisma } from "@/lib/control/base/db/generated/client";
import { hashSecret, newSecret } from "@/lib/control/base/ids";
import { SelvedgeError } from "@/lib/protocol/errors";
import { type Installed, WITH_INSTALLATION } from "../model/installation";
import { TOKEN_SECONDS } from "./tokens";

export const SCOPES = ["read-write:marketplace", "read:integration-configuration"];
export const FINALIZED = "The installation is finalized, which ends its tokens.";
const MAX_LIVE_TOKENS = 1000;

/** Makes `token` one of the installation's, for an hour from now if it `expires`. */
export async function issueToken(
  tx: Transaction,
  installationId: string,
  { expires, token = newSecret() }: { expires: boolean; token?: string },
): Promise<string> {
  const hash = hashSecret(token);
  const expiresAt = expires ? new Date(Date.now() + TOKEN_SECONDS * 1000) : null;
  await tx.installationToken.upsert({
    where: { hash },
    create: { hash, installationId, expiresAt },
    update: { expiresAt },
  });
  return token;
}

export function liveTokens(installationId: string): Prisma.InstallationTokenWhereInput {
  const OR = [{ expiresAt: null }, { expiresAt: { gt: new Date() } }];
  return { installationId, revoked: false, OR };
}

/** Issues a token at the provider's request, up to a limit. Hold the installation's lock. */
export async function issueAnotherToken(tx: Transaction, installationId: string, expires: boolean) {
  if (
    (await tx.installationToken.count({ where: liveTokens(installationId) })) >= MAX_LIVE_TOKENS
  ) {
    throw new SelvedgeError(
      "rate_limited",
      `An installation has at most ${MAX_LIVE_TOKENS} live tokens. Use one until it expires.`,
    );
  }
  return issueToken(tx, installationId, { expires });
}

const refuse = (message: string) => new SelvedgeError("unauthorized", message);

function refusalOf(row: InstallationToken & { installation: Installed }) {
  if (row.installation.state === "removed") return refuse(FINALIZED);
  if (row.revoked) return refuse("The token has been revoked.");
  if (row.expiresAt && row.expiresAt.getTime() <= Date.now())
    return refuse("The token has expired. Get one from /v2/oauth/access_token.");
  if (!row.installation.disabled) return undefined;
  const message = "The team has disabled this installation.";
  return new SelvedgeError("integration_configuration_disabled", message);
}

/** The installation that a token belongs to, with a refusal if the token may not be used. */
export async function identifyToken(
  { db }: Services,
  token: string | undefined,
): Promise<{ installation?: Installed; refusal?: SelvedgeError }> {
  if (!token)
    return { refusal: refuse("Send the installation's token as `Authorization: Bearer <token>`.") };
  const row = await db.installationToken.findUnique({
    where: { hash: hashSecret(token) },
    include: WITH_INSTALLATION,
  });
  if (!row) return { refusal: refuse("This is not an installation's token.") };
  return { installation: row.installation, refusal: refusalOf(row) };
}
