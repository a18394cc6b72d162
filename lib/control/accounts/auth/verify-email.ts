/**
 * An address is verified when the holder of its account shows that it is theirs. A link that anyone may
 * open would not do: an inviter can make the account, and the addressee's click would then vouch for them.
 */
import { z } from "zod";
import { audit } from "@/lib/control/base/audit";
import type { Context } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import { hashSecret, randomLabel } from "@/lib/control/base/ids";
import { parseInput } from "@/lib/control/base/parse-input";
import { NO_MAILER, sendMail } from "@/lib/control/base/send-mail";
import { RateLimit } from "@/lib/net/rate-limit";
import { fieldError, SelvedgeError } from "@/lib/protocol/errors";
import { requireAccount } from "../teams/access";

const CODE = { characters: 12, minutes: 60, perHour: 5 };
const mailed = new RateLimit("codes", 3_600_000);

const confirmEmailInput = z.object({
  code: z.string({ error: "Enter the code." }).trim().toLowerCase().min(1, "Enter the code."),
});

/** A person has one code at a time. */
const codeId = (userId: string) => `email:${userId}`;

/** Records that the caller has proved `email` theirs. It does nothing unless that is their account's address. */
export async function markVerified(
  tx: Transaction,
  ctx: Context,
  email: string,
  by: "mail" | "single sign-on",
): Promise<void> {
  const { count } = await tx.user.updateMany({
    where: { id: ctx.actor.userId, email, emailVerified: false },
    data: { emailVerified: true },
  });
  if (count > 0) await audit(tx, ctx, { action: "account.verify", details: { email, by } });
}

/** Mails the caller a code, and voids the last. */
export async function mailEmailCode(ctx: Context): Promise<void> {
  requireAccount(ctx);
  const { db, actor, settings } = ctx;
  if (!settings.mail) throw new SelvedgeError("conflict", NO_MAILER);
  const { email, emailVerified } = await db.user.findUniqueOrThrow({ where: { id: actor.userId } });
  if (emailVerified) throw new SelvedgeError("conflict", `${email} is already verified.`);
  mailed.take(actor.userId, CODE.perHour);

  const [id, code] = [codeId(actor.userId), randomLabel(CODE.characters)];
  const expiresAt = new Date(Date.now() + CODE.minutes * 60_000);
  const row = { identifier: email, value: hashSecret(code), expiresAt };
  await db.verification.upsert({ where: { id }, create: { id, ...row }, update: row });
  const outcome = await sendMail(ctx, {
    to: email,
    subject: "Verify your address on Selvedge",
    paragraphs: [
      `Enter this code under Account at ${settings.url}, within ${CODE.minutes} minutes:`,
      code,
      "Give it to nobody. If you did not ask for it, ignore this message.",
    ],
  });
  if (outcome !== "sent")
    throw new SelvedgeError("unavailable", "The mail was not sent. The server's log says why.");
}

export async function confirmEmail(ctx: Context, raw: unknown): Promise<void> {
  const { code } = parseInput(confirmEmailInput, raw);
  requireAccount(ctx);
  const id = codeId(ctx.actor.userId);
  const where = { id, value: hashSecret(code), expiresAt: { gt: new Date() } };
  await ctx.db.$transaction(async (tx) => {
    const sent = await tx.verification.findFirst({ where });
    if (!sent) throw fieldError("bad_request", "code", "This code is wrong, or has expired.");
    await tx.verification.deleteMany({ where });
    await markVerified(tx, ctx, sent.identifier, "mail");
  });
}
