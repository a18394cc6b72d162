import type { Actor } from "@/lib/core/context";
import { hashSecret } from "@/lib/core/ids";
import type { Database } from "@/lib/db/client";
import { SelvedgeError } from "@/lib/protocol/errors";

/** The last use is noted this often at most, so that reading through the API does not keep writing. */
const LAST_USE_PRECISION_MS = 60_000;

/** Who a token stands for. Vercel's CLI recognises a bad token by 403 with `invalidToken`. */
export async function verifyToken(db: Database, secret: string): Promise<Omit<Actor, "via">> {
  const token = await db.apiToken.findUnique({
    where: { tokenHash: hashSecret(secret) },
    include: {
      user: { select: { name: true } },
      project: { select: { id: true, name: true, teamId: true } },
    },
  });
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
  const permissions = token.permissions.length > 0 ? token.permissions : undefined;
  return {
    userId: token.userId,
    name: token.user.name,
    tokenName: token.name,
    tokenExpiresAt: token.expiresAt ?? undefined,
    narrowing: project || permissions ? { project, permissions } : undefined,
  };
}
