import { decodeJwt } from "jose";
import { expect, onTestFinished, test } from "vitest";
import { randomLabel } from "@/lib/control/base/ids";
import { provisionResource } from "@/lib/control/marketplace/resources/provision";
import { startControlPlane } from "@/test/support/control-plane";
import { freePort } from "@/test/support/http";
import { startMailbox } from "@/test/support/mailbox";
import { startMarketplace } from "@/test/support/marketplace";
import { inviteMembers } from "../teams/invitations";
import { getUser } from "../teams/read-teams";
import { acceptInvitation, signUp } from "./accept-invitation";
import { getSignInState } from "./manage-account";
import { confirmEmail, mailEmailCode } from "./verify-email";

const secretIn = (text) => /secret=(\S+)/.exec(text)[1];
const isVerified = async (person) => (await getSignInState(person)).isVerified;

async function withMail(start = startControlPlane) {
  const [plane, { letters, mail, stop }] = await Promise.all([start(), startMailbox()]);
  onTestFinished(stop);
  const { ctx } = plane;
  ctx.settings.mail = mail;
  return {
    ...plane,
    letters,
    /** The secrets of the link that the inviter is shown, and of the one in the mail. */
    async invite(email = `${randomLabel(8)}@example.test`) {
      const [invitation] = await inviteMembers(ctx, { invitations: [{ email }] });
      return { shown: secretIn(invitation.url), mailed: secretIn(letters.at(-1).text), invitation };
    },
    async join(secret) {
      const { userId } = await signUp(ctx, { secret, name: "Guest", password: "a long password" });
      return { ...ctx, actor: { userId, name: "Guest", via: "api" } };
    },
    async askForCode(person) {
      await mailEmailCode(person);
      return /^[a-z\d]{12}(?=\r$)/m.exec(letters.at(-1).text)[0];
    },
  };
}

test("a provider is told that an address is verified only if its holder came by the mailed link", async () => {
  const { invite, join, install, provider } = await withMail(startMarketplace);
  const { installation } = await install();
  async function claimFor(person) {
    await provisionResource(person, {
      installation: installation.id,
      product: "kv",
      name: `kv-${randomLabel(6)}`,
      billingPlanId: "free",
    });
    const { headers } = provider.seen(/resources$/).at(-1);
    return decodeJwt(headers.authorization.replace("Bearer ", "")).user_email_verified;
  }
  const [first, second] = [await invite(), await invite()];
  expect(JSON.stringify(second.invitation)).not.toContain(second.mailed);
  expect(await claimFor(await join(first.shown))).toBe(false);
  expect(await claimFor(await join(second.mailed))).toBe(true);
});

test("the signature of one mailed link proves nothing on another, nor for an account that the inviter made", async () => {
  const { invite, join } = await withMail();
  const [own, other] = [await invite(), await invite()];
  const impostor = await join(own.mailed.replace(own.shown, other.shown));
  await expect(join(other.mailed)).rejects.toThrow("has been used");
  expect(await isVerified(impostor)).toBe(false);
});

test.each([
  ["shown", false],
  ["mailed", true],
])("accepting the %s link with an account leaves verified %s", async (link, expected) => {
  const { invite, newUser } = await withMail();
  const guest = await newUser("Guest");
  await acceptInvitation(guest, { secret: (await invite((await getUser(guest)).email))[link] });
  expect(await isVerified(guest)).toBe(expected);
});

test("a mailed code verifies the account that asked for it, in time, until it is replaced", async () => {
  const { ctx, db, letters, askForCode, newUser } = await withMail();
  const refusal = "wrong, or has expired";
  const expired = await askForCode(ctx);
  expect(letters).toMatchObject([{ to: (await getUser(ctx)).email }]);
  await db.verification.updateMany({ data: { expiresAt: new Date() } });
  await expect(confirmEmail(ctx, { code: expired })).rejects.toThrow(refusal);
  const [replaced, code] = [await askForCode(ctx), await askForCode(ctx)];
  expect(JSON.stringify(await db.verification.findMany())).not.toContain(code);
  await expect(confirmEmail(ctx, { code: replaced })).rejects.toThrow(refusal);
  await expect(confirmEmail(await newUser("Other"), { code })).rejects.toThrow(refusal);
  expect(await isVerified(ctx)).toBe(false);

  await confirmEmail(ctx, { code: ` ${code.toUpperCase()} ` });
  expect(await isVerified(ctx)).toBe(true);
  await expect(mailEmailCode(ctx)).rejects.toThrow("already verified");
});

test("asking for a code says when none was sent, and is limited", async () => {
  const { ctx } = await startControlPlane();
  await expect(mailEmailCode(ctx)).rejects.toThrow("sends no mail");
  ctx.settings.mail = { url: `smtp://127.0.0.1:${await freePort()}`, from: "a@example.test" };
  for (const _time of [1, 2, 3, 4, 5]) await expect(mailEmailCode(ctx)).rejects.toThrow("not sent");
  await expect(mailEmailCode(ctx)).rejects.toMatchObject({ code: "rate_limited" });
});
