/**
 * The inviter is shown an invitation's link too, so that link proves nothing about the address.
 * The one in the mail has a signature after its secret, which only the addressee can know.
 */
import { createHmac } from "node:crypto";
import type { ServiceSettings, Services } from "@/lib/control/base/context";
import { hashSecret } from "@/lib/control/base/ids";
import { type MailOutcome, sendMail } from "@/lib/control/base/send-mail";
import { LIMITS } from "@/lib/protocol/limits";
import { ROLE_NAMES, ROLE_SUMMARIES, type Role } from "./permissions";

interface InvitationMail {
  email: string;
  role: Role;
  inviterName: string;
  teamName: string;
  secret: string;
}

export function invitationUrl({ url }: ServiceSettings, secret: string): string {
  return `${url}/invitation?secret=${secret}`;
}

/** The secret that both links share. */
export function unsigned(secret: string): string {
  return secret.replace(/\..*/s, "");
}

function signed({ authSecret }: ServiceSettings, secret: string): string {
  const signature = createHmac("sha256", authSecret).update(`mailed ${secret}`).digest("hex");
  return `${secret}.${signature.slice(0, 32)}`;
}

export function cameByMail(settings: ServiceSettings, secret: string): boolean {
  // Comparing hashes keeps the time taken from telling how much of a guess was right.
  return hashSecret(secret) === hashSecret(signed(settings, unsigned(secret)));
}

/** Mails the signed link. The link that the inviter is shown works even if this fails. */
export async function mailInvitation(
  services: Services,
  { email, role, inviterName, teamName, secret }: InvitationMail,
): Promise<MailOutcome> {
  const { settings } = services;
  return sendMail(services, {
    to: email,
    subject: `Join ${teamName} on Selvedge`,
    paragraphs: [
      `${inviterName} has invited you to the team ${teamName} on Selvedge.`,
      `Your role: ${ROLE_NAMES[role]}. ${ROLE_SUMMARIES[role]}`,
      invitationUrl(settings, signed(settings, secret)),
      `The link works once, within ${LIMITS.invitationDays} days. Do not pass it on, since it shows that this address is yours. If you did not expect it, ignore this message.`,
    ],
  });
}
