import { expect, onTestFinished, test } from "vitest";
import { openLog } from "@/lib/control/base/changes/change-log";
import { newDatabase } from "@/test/support/control-plane";
import { verifyToken } from "../tokens/verify-token";
import { completeSetup } from "./complete-setup";
import { ensureFirstOwner, renewSetupSecret } from "./first-owner";

test("there is one first owner, whose link works once and whose token survives it", async () => {
  const { db, close } = await (await newDatabase())();
  onTestFinished(close);
  await openLog(db);
  const token = "t".repeat(24);
  await expect(ensureFirstOwner(db, token.slice(1))).rejects.toThrow("at least 24 characters");
  await Promise.all([1, 2, 3].map(() => ensureFirstOwner(db, token)));
  await ensureFirstOwner(db, "u".repeat(24));
  expect([
    await db.user.count(),
    await db.team.count(),
    await db.apiToken.count(),
    await db.account.count(),
  ]).toEqual([1, 1, 1, 0]);

  const claim = (secret, name) =>
    completeSetup(
      { db },
      { secret, name, email: " Owner@Example.test", password: "long enough", teamName: "Shop" },
    );
  const replaced = await renewSetupSecret(db);
  const secret = await renewSetupSecret(db);
  await expect(claim(replaced, "Late")).rejects.toMatchObject({ code: "forbidden" });
  const claims = await Promise.allSettled([claim(secret, "First"), claim(secret, "Second")]);
  expect(claims.map(({ status }) => status).sort()).toEqual(["fulfilled", "rejected"]);

  expect(await renewSetupSecret(db)).toBeUndefined();
  expect((await verifyToken(db, token)).name).toBe(
    claims[0].status === "fulfilled" ? "First" : "Second",
  );
  expect(await db.user.findMany({ include: { accounts: true } })).toMatchObject([
    {
      email: "owner@example.test",
      accounts: [{ password: expect.not.stringContaining("long enough") }],
    },
  ]);
});
