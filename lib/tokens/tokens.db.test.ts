import { expect, test } from "vitest";
import { startControlPlane } from "@/test/support/control-plane";
import { createToken, listTokens, revokeToken } from "./manage-tokens";
import { verifyToken } from "./verify-token";

const INVALID = { code: "forbidden", details: { invalidToken: true } };

test("a token is stored hashed, stands for its maker, and ends when they revoke it", async () => {
  const { ctx, db, newMember } = await startControlPlane();
  const { token, secret } = await createToken(ctx, { name: "CMS" });
  expect(secret).toMatch(/^\w{44}$/);
  const stored = [
    await db.apiToken.findMany(),
    await db.auditEvent.findMany({ select: { details: true } }),
  ];
  expect(JSON.stringify(stored)).not.toContain(secret.slice(4, -4));
  expect(await verifyToken(db, secret)).toEqual({
    userId: ctx.actor.userId,
    name: "Owner",
    tokenName: "CMS",
  });
  expect(await listTokens(ctx)).toEqual([{ ...token, lastUsedAt: expect.any(Number) }]);

  const colleague = await newMember("OWNER");
  expect(await listTokens(colleague)).toEqual([]);
  await expect(revokeToken(colleague, { id: token.id })).rejects.toMatchObject({
    code: "not_found",
  });
  await revokeToken(ctx, { id: token.id });
  await expect(verifyToken(db, secret)).rejects.toMatchObject(INVALID);
});

test("an expired token is refused", async () => {
  const { ctx, db } = await startControlPlane();
  const { token, secret } = await createToken(ctx, { name: "Short", expiresInDays: 7 });
  expect(Math.round((token.expiresAt - token.createdAt) / 86_400_000)).toBe(7);
  await db.apiToken.update({
    where: { id: token.id },
    data: { expiresAt: new Date(Date.now() - 1) },
  });
  await expect(verifyToken(db, secret)).rejects.toMatchObject({
    ...INVALID,
    message: "The token has expired.",
  });
});
