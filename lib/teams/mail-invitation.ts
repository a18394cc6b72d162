import type { Services } from "@/lib/core/context";
import { errorMessage } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import { ROLE_NAMES, ROLE_SUMMARIES, type Role } from "./permissions";

const TIMEOUT_MS = 10_000;

/** `off` where no SMTP server is set. */
export type MailOutcome = "sent" | "failed" | "off";

interface Letter {
  email: string;
  role: Role;
  inviterName: string;
  teamName: string;
  url: string;
}

/** A failure is logged and reported, not thrown, since the link works without the mail. */
export async function mailInvitation(
  { settings, log }: Services,
  { email, role, inviterName, teamName, url }: Letter,
): Promise<MailOutcome> {
  if (!settings.mail) return "off";
  const { createTransport } = await import("nodemailer");
  try {
    await createTransport({
      url: settings.mail.url,
      connectionTimeout: TIMEOUT_MS,
      greetingTimeout: TIMEOUT_MS,
      socketTimeout: TIMEOUT_MS,
    }).sendMail({
      from: settings.mail.from,
      to: email,
      subject: `Join ${teamName} on Selvedge`,
      text: [
        `${inviterName} has invited you to the team ${teamName} on Selvedge.`,
        `Your role: ${ROLE_NAMES[role]}. ${ROLE_SUMMARIES[role]}`,
        url,
        `The link works once, within ${LIMITS.invitationDays} days. If you did not expect it, ignore this message.`,
      ].join("\n\n"),
    });
    return "sent";
  } catch (error) {
    log.warn({ to: email, cause: errorMessage(error) }, "An invitation could not be mailed");
    return "failed";
  }
}
