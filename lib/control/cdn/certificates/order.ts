import type { CertificateOrder } from "@/lib/control/base/db/generated/client";
import { isWildcard } from "@/lib/protocol/log/hostnames";
import type { DnsRecord } from "../domains/dns";

/** Why an attempt gave no certificate. The first two are found before the CA is asked to validate. */
export type Problem = {
  cause: "dns" | "txt" | "validation" | "ca" | "edges";
  message: string;
  /** The records to set. */
  records: DnsRecord[];
  /** What DNS said at a failed validation. Once it says otherwise, there is no need to wait. */
  seen?: string;
};

/** The CA's order that waits for someone to set TXT records. It ends by the real clock. */
export type PendingOrder = { url: string; endsAtMs: number; records: DnsRecord[] };

export function problemOf({ problem }: CertificateOrder): Problem | null {
  return problem as Problem | null;
}

export function pendingOf({ pending }: CertificateOrder): PendingOrder | null {
  return pending as PendingOrder | null;
}

export function isLeased({ leasedUntil }: CertificateOrder): boolean {
  return leasedUntil !== null && +leasedUntil > Date.now();
}

/** `isLeased`, negated, for a query. */
export function notLeased() {
  return { OR: [{ leasedUntil: null }, { leasedUntil: { lte: new Date() } }] };
}

/** The columns that follow from an order's names. Only DNS can prove a wildcard. */
export function orderFor(given: string[], teamId: string | null) {
  const names = [...new Set(given)].sort();
  return { id: names.join(), names, teamId, usesDns: names.some(isWildcard) };
}
