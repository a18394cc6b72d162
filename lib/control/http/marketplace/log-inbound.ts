import type { Services } from "@/lib/control/base/context";
import { type CallRecord, recordCall } from "@/lib/control/marketplace/log/record-call";

const LOGGED_HEADERS = ["authorization", "content-type", "user-agent", "if-match", "if-none-match"];

type Known = Pick<
  CallRecord,
  "integrationId" | "installationId" | "name" | "requestBody" | "problems" | "warnings"
>;

/** Enters a provider's call, and the answer to it, in its integration's log. */
export async function logInbound(
  services: Services,
  { method, url, headers }: Request,
  response: Response,
  startedAt: number,
  known: Known,
): Promise<void> {
  await recordCall(services, {
    ...known,
    direction: "inbound",
    method,
    url: services.settings.url + new URL(url).pathname,
    requestHeaders: Object.fromEntries(
      [...headers].filter(([name]) => LOGGED_HEADERS.includes(name)),
    ),
    status: response.status,
    responseBody: await response.clone().text(),
    ok: response.status < 400,
    durationMs: performance.now() - startedAt,
  });
}
