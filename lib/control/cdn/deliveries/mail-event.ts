import type { Services } from "@/lib/control/base/context";
import { NO_MAILER, sendMail } from "@/lib/control/base/send-mail";
import { type Alert, OVERFLOW_EVENT } from "@/lib/protocol/api/webhooks";

interface MailedEvent {
  type: string;
  payload: { teamSlug?: string; links?: { observability: string }; alerts?: Alert[] };
}

function letter({ settings }: Services, { type, payload }: MailedEvent) {
  const [alert] = payload.alerts ?? [];
  if (type === OVERFLOW_EVENT) {
    const text = `Too many alerts were waiting to be mailed, so some were not. See them at ${settings.url}.`;
    return { subject: "Some of Selvedge's alerts were not mailed", paragraphs: [text] };
  }
  if (!alert) {
    const text = `Alerts of the team ${payload.teamSlug} at ${settings.url} come to this address.`;
    return { subject: "A test of Selvedge's alerts", paragraphs: [text] };
  }
  const { title, message, advice, resolution } = alert;
  const link = `It began at ${new Date(alert.startedAt).toUTCString()}.\n${payload.links?.observability}`;
  return resolution
    ? {
        subject: `[Resolved] ${title}`,
        paragraphs: [resolution, `The alert was: ${message}`, link],
      }
    : { subject: `[Firing] ${title}`, paragraphs: [message, advice, link] };
}

/** Sends a queued event as a letter, and says why if it could not. The mail server's own words are for the operator alone. */
export async function mailEvent(
  services: Services,
  to: string,
  body: string,
): Promise<string | undefined> {
  const outcome = await sendMail(services, { to, ...letter(services, JSON.parse(body)) });
  const failed = "The mail server did not take it. The cause is in Selvedge's log.";
  return { sent: undefined, off: NO_MAILER, failed }[outcome];
}
