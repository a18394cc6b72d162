import { errorMessage } from "@/lib/protocol/errors";
import type { Services } from "./context";

const TIMEOUT_MS = 10_000;

export const NO_MAILER = "This server sends no mail. It needs SELVEDGE_SMTP_URL.";

/** `off` where no SMTP server is set. */
export type MailOutcome = "sent" | "failed" | "off";

interface Mail {
  to: string;
  subject: string;
  paragraphs: string[];
}

/** A failure is logged and reported, not thrown. */
export async function sendMail(
  { settings, log }: Services,
  { to, subject, paragraphs }: Mail,
): Promise<MailOutcome> {
  if (!settings.mail) return "off";
  const { createTransport } = await import("nodemailer");
  try {
    await createTransport({
      url: settings.mail.url,
      connectionTimeout: TIMEOUT_MS,
      greetingTimeout: TIMEOUT_MS,
      socketTimeout: TIMEOUT_MS,
    }).sendMail({ from: settings.mail.from, to, subject, text: paragraphs.join("\n\n") });
    return "sent";
  } catch (error) {
    log.warn({ to, cause: errorMessage(error) }, "A mail could not be sent");
    return "failed";
  }
}
