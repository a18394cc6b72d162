import type { Actor } from "@/lib/control/base/context";
import type { Database } from "@/lib/control/base/db/client";
import type { ApiToken } from "@/lib/control/base/db/generated/client";
import { hashSecret, newId } from "@/lib/control/base/ids";
import { SelvedgeError } from "@/lib/protocol/errors";

/** What is stored of a token's secret. */
export function tokenColumns(secret: string) {
  return { id: newId("tok"), tokenHash: hashSecret(secret), lastFour: secret.slice(-4) };
}

/** `lastUsedAt` is updated at most this often, so that API reads do not each cause a write. */
const LAST_USE_PRECISION_MS = 60_000;

interface Found extends Omit<ApiToken, "permissions"> {
  permissions: string[] | null;
  userName: string;
  project: { id: string; name: string; teamId: string } | null;
}

/** The actor that an API token authenticates. Vercel's CLI recognises a bad token by 403 with `invalidToken`. */
export async function verifyToken(db: Database, secret: string): Promise<Omit<Actor, "via">> {
  // Every API call begins here, and Prisma would make three queries of it.
  const [token] = await db.$queryRaw<Found[]>`
    SELECT token.*, maker.name AS "userName",
      (SELECT json_build_object('id', id, 'name', name, 'teamId', "teamId")
        FROM "Project" WHERE id = token."projectId") AS project
    FROM "ApiToken" token JOIN "User" maker ON maker.id = token."userId"
    WHERE token."tokenHash" = ${hashSecret(secret)}`;
  const now = new Date();
  if (!token || (token.expiresAt && token.expiresAt <= now)) {
    const message = token
      ? "The token has expired."
      : "The token is not valid, or has been revoked.";
    throw new SelvedgeError("forbidden", message, { invalidToken: true });
  }
  if (now.getTime() - (token.lastUsedAt?.getTime() ?? 0) > LAST_USE_PRECISION_MS) {
    await db.apiToken.updateMany({ where: { id: token.id }, data: { lastUsedAt: now } });
  }
  const project = token.project ?? undefined;
  const permissions = token.permissions?.length ? token.permissions : undefined;
  return {
    userId: token.userId,
    name: token.userName,
    tokenName: token.name,
    tokenExpiresAt: token.expiresAt ?? undefined,
    narrowing: project || permissions ? { project, permissions } : undefined,
  };
}
