import type { Services } from "@/lib/control/base/context";
import type { CallDirection } from "@/lib/control/base/db/generated/client";
import { maskBody, maskHeaders, maskText } from "./mask";

export interface CallRecord {
  /** Null for an attempt at a team's own webhook. */
  integrationId: string | null;
  installationId: string | null;
  webhookId?: string;
  direction: CallDirection;
  name: string;
  method: string;
  url: string;
  requestHeaders: Record<string, string>;
  requestBody: string;
  /** Null if no answer came. */
  status: number | null;
  responseBody: string;
  ok: boolean;
  /** Why the call failed or broke the contract. */
  problems: string[];
  /** Faults that were tolerated. */
  warnings: string[];
  durationMs: number;
}

/** The call has happened, so a failure to log it must not become the call's failure. */
export async function recordCall({ db, log }: Services, call: CallRecord): Promise<void> {
  await db.loggedCall
    .create({
      select: { id: true },
      data: {
        ...call,
        url: maskText(call.url),
        requestHeaders: maskHeaders(call.requestHeaders),
        requestBody: maskBody(call.requestBody),
        responseBody: maskBody(call.responseBody),
        problems: call.problems.map(maskText),
        warnings: call.warnings.map(maskText),
        durationMs: Math.round(call.durationMs),
      },
    })
    .catch((error: unknown) => log.warn({ err: error }, "A call could not be logged"));
}
