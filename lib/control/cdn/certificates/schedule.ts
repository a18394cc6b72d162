/** When to renew a certificate, and when to try again. */
import type { CertificateFacts } from "@/lib/protocol/log/certificates";

const MINUTE_MS = 60_000;
const HOUR_MS = 60 * MINUTE_MS;
const MAX_BACK_OFF_MS = 6 * HOUR_MS;
const MAX_TAKEOVER_MS = 15 * 24 * HOUR_MS;
/** Let's Encrypt allows this many for a name in an hour. */
const FAILED_VALIDATIONS = 5;

/** While DNS is what is wrong, it is asked this often. The CA hears nothing of it. */
export const DNS_CHECK_MS = MINUTE_MS;

type Life = Pick<CertificateFacts, "startsAtMs" | "expiresAtMs">;

export function renewalAtMs({ startsAtMs, expiresAtMs }: Life): number {
  return Math.round(startsAtMs + ((expiresAtMs - startsAtMs) * 2) / 3);
}

/** When a name that relies on a file, an upload or a shared certificate gets its own, if that one has not been renewed. */
export function takeoverAtMs({ startsAtMs, expiresAtMs }: Life): number {
  return expiresAtMs - Math.min((expiresAtMs - startsAtMs) / 6, MAX_TAKEOVER_MS);
}

/** The pause after so many failures in a row. It leaves several attempts to a certificate that has `leftMs` to live. */
export function backOffMs(failures: number, isValidation: boolean, leftMs = 0): number {
  const firstMs = isValidation ? 5 * MINUTE_MS : MINUTE_MS;
  const mostMs = leftMs > 0 ? Math.min(leftMs / 4, MAX_BACK_OFF_MS) : MAX_BACK_OFF_MS;
  return Math.round(Math.max(firstMs, Math.min(firstMs * 3 ** (failures - 1), mostMs)));
}

/** Adds a failed validation to the last hour's, and says until when another would go past the CA's limit. */
export function countFailedValidation(earlier: Date[], nowMs: number) {
  const recent = [...earlier.filter((at) => +at > nowMs - HOUR_MS), new Date(nowMs)];
  const oldest = recent.at(-FAILED_VALIDATIONS);
  return { recent, heldUntilMs: oldest ? +oldest + HOUR_MS : 0 };
}
