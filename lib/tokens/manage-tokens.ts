import { z } from "zod";
import { audit } from "@/lib/core/audit";
import type { Context } from "@/lib/core/context";
import { hashSecret, newId, newSecret } from "@/lib/core/ids";
import { parseInput } from "@/lib/core/parse-input";
import { displayName } from "@/lib/core/schemas";
import type { ApiToken } from "@/lib/db/generated/client";
import { SelvedgeError } from "@/lib/protocol/errors";

/** A token acts as the person who made it, with whatever roles they have at the time. */
export interface Token {
  id: string;
  name: string;
  lastFour: string;
  createdAt: number;
  expiresAt: number | null;
  lastUsedAt: number | null;
}

const createTokenInput = z.object({
  name: displayName("a name for the token"),
  expiresInDays: z.int().min(1).max(3650).nullish(),
});

function toToken({ id, name, lastFour, createdAt, expiresAt, lastUsedAt }: ApiToken): Token {
  return {
    id,
    name,
    lastFour,
    createdAt: createdAt.getTime(),
    expiresAt: expiresAt?.getTime() ?? null,
    lastUsedAt: lastUsedAt?.getTime() ?? null,
  };
}

/** What is stored of a token's secret. */
export function tokenColumns(secret: string) {
  return { id: newId("tok"), tokenHash: hashSecret(secret), lastFour: secret.slice(-4) };
}

/** The secret is returned this once. */
export async function createToken(
  ctx: Context,
  raw: unknown,
): Promise<{ token: Token; secret: string }> {
  const { name, expiresInDays } = parseInput(createTokenInput, raw);
  const secret = newSecret();
  const expiresAt = expiresInDays ? new Date(Date.now() + expiresInDays * 86_400_000) : null;
  return ctx.db.$transaction(async (tx) => {
    const row = await tx.apiToken.create({
      data: { ...tokenColumns(secret), userId: ctx.actor.userId, name, expiresAt },
    });
    await audit(tx, ctx, { action: "token.create", details: { id: row.id, name } });
    return { token: toToken(row), secret };
  });
}

export async function listTokens({ db, actor }: Context): Promise<Token[]> {
  const rows = await db.apiToken.findMany({
    where: { userId: actor.userId },
    orderBy: { createdAt: "desc" },
  });
  return rows.map(toToken);
}

export async function revokeToken(ctx: Context, raw: unknown): Promise<void> {
  const { id } = parseInput(z.object({ id: z.string() }), raw);
  await ctx.db.$transaction(async (tx) => {
    const { count } = await tx.apiToken.deleteMany({ where: { id, userId: ctx.actor.userId } });
    if (count === 0) throw new SelvedgeError("not_found", "You have no such token.");
    await audit(tx, ctx, { action: "token.revoke", details: { id } });
  });
}
