import { verifyPassword } from "better-auth/crypto";
import { expect, test } from "vitest";
import { randomLabel } from "@/lib/control/base/ids";
import { startControlPlane } from "@/test/support/control-plane";
import { scratchFolder } from "@/test/support/scratch";
import { inviteMembers } from "../teams/invitations";
import { signUp } from "./accept-invitation";
import { beginRecovery, recoverAccount } from "./recovery";
import { writeTicket } from "./recovery-ticket";

const password = "a long password";
const secretOf = ({ url }) => new URL(url).searchParams.get("secret");

test("an invitation makes one account, and cannot set the password of one that exists", async () => {
  const { ctx, db, team, newUser } = await startControlPlane();
  const existing = await db.user.findUnique({
    where: { id: (await newUser("Known")).actor.userId },
  });
  const email = `${randomLabel(8)}@example.test`;
  const [fresh, known] = await inviteMembers(ctx, {
    invitations: [{ email, role: "VIEWER" }, { email: existing.email }],
  });
  const join = (link) => signUp(ctx, { secret: secretOf(link), name: "Guest", password });

  const outcomes = await Promise.allSettled([join(fresh), join(fresh)]);
  expect(outcomes.map(({ status }) => status).sort()).toEqual(["fulfilled", "rejected"]);
  expect(await db.member.findMany({ where: { user: { email } } })).toMatchObject([
    { teamId: team.id, role: "VIEWER" },
  ]);
  await expect(join(known)).rejects.toThrow("has an account");
  expect(await db.account.count({ where: { userId: existing.id } })).toBe(0);
});

test("recovery takes a ticket from the data folder, and its link works once, in time, until replaced", async () => {
  const { ctx, db } = await startControlPlane();
  const dataFolder = scratchFolder();
  const server = { ...ctx, settings: { ...ctx.settings, dataFolder } };
  const { id: userId, email } = await db.user.findUnique({ where: { id: ctx.actor.userId } });
  const begin = async (folder = dataFolder) =>
    beginRecovery(server, { email, ticket: await writeTicket(folder) });
  const recover = (link) => recoverAccount(server, { secret: secretOf(link), password });

  await expect(begin(scratchFolder())).rejects.toThrow("another data folder");
  const expired = await begin();
  await db.recoveryLink.update({ where: { userId }, data: { expiresAt: new Date() } });
  await expect(recover(expired)).rejects.toThrow("expired");
  const [replaced, latest] = [await begin(), await begin()];
  await expect(recover(replaced)).rejects.toThrow("expired");

  const expiresAt = new Date(Date.now() + 60_000);
  await db.session.create({ data: { id: userId, token: userId, userId, expiresAt } });
  await db.account.create({ data: { id: userId, userId, providerId: "sso", accountId: userId } });
  await recover(latest);
  const [{ password: hash }, ...others] = await db.account.findMany({ where: { userId } });
  expect(others).toEqual([]);
  expect(await verifyPassword({ hash, password })).toBe(true);
  expect(await db.session.count({ where: { userId } })).toBe(0);
  await expect(recover(latest)).rejects.toThrow("has been used");
});
