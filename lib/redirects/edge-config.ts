import type { Transaction } from "@/lib/db/client";
import type { RedirectsConfig } from "@/lib/protocol/redirects/config";

/** What the edges know of one project's bulk redirects, or without an id of every project's. */
export async function readRedirectsConfigs(
  _tx: Transaction,
  _projectId?: string,
): Promise<RedirectsConfig[]> {
  return [];
}
