/** Converts between cents and the dollars that people type, as text so that no float rounds them. */
import { formatMoney } from "@/lib/control/marketplace/billing/format";
import type { Plan } from "@/lib/control/marketplace/contract/objects";

/** What prepaid credit belongs to: an installation, or one of its resources. */
export interface CreditAccount {
  provider: string;
  installation: string;
  resource?: { id: string; partnerId: string };
  plan: Plan;
}

/** Takes away what people add to an amount: a dollar sign, and commas between thousands. */
export function plainAmount(typed = ""): string {
  const text = typed.trim().replace(/^\$\s*/, "");
  return /^\d{1,3}(,\d{3})+(\.\d*)?$/.test(text) ? text.replaceAll(",", "") : text;
}

export function parseCents(typed?: string): number | undefined {
  const [, whole, fraction = ""] = /^(\d{1,10})(?:\.(\d{1,2}))?$/.exec(plainAmount(typed)) ?? [];
  return whole === undefined ? undefined : Number(whole + fraction.padEnd(2, "0"));
}

export function centsToDollars(cents: number): string {
  const digits = String(Math.round(Math.abs(cents))).padStart(3, "0");
  return `${cents <= -0.5 ? "-" : ""}${digits.slice(0, -2)}.${digits.slice(-2)}`;
}

export function formatCents(cents: number): string {
  return formatMoney(centsToDollars(cents));
}

export function boundsOf({ minimumAmount = "0.50", maximumAmount }: Plan): string {
  const least = formatMoney(minimumAmount);
  return maximumAmount ? `From ${least} to ${formatMoney(maximumAmount)}.` : `At least ${least}.`;
}
