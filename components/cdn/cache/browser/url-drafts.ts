/** The purges that name rows of the Cache Browser. */
import type { PurgeDraft } from "@/components/cdn/cache/purge/purge-draft";
import type { StoredUrl } from "@/lib/protocol/rpc/stored-urls";
import { HIDDEN } from "@/lib/protocol/traffic/logged-request";
import { TARGET_CHARACTERS } from "@/lib/protocol/traffic/redact";

/** Renews the copies with nobody waiting for the origin. */
export const WARMING: Partial<PurgeDraft> = { mode: "invalidate", warm: true };

/** A row is written as the request log would write it, so a credential in it is hidden and a long one is cut. */
export function isWhole({ target }: StoredUrl): boolean {
  return !target.includes(HIDDEN) && target.length < TARGET_CHARACTERS;
}

export const isWarmable = (row: StoredUrl) => row.layer === "cdn" && isWhole(row);

/** An image goes by its source, whose host need not be the project's. */
export function addressOf({ layer, site, target }: StoredUrl): string {
  return (layer === "images" ? "" : site) + target.replaceAll("*", "%2A");
}

export function urlsDraft(rows: StoredUrl[]): Partial<PurgeDraft> {
  return { content: "urls", urls: rows.map(addressOf).join("\n") };
}

/** By its URL, or by as much of that as is shown. */
export function rowDraft(row: StoredUrl): Partial<PurgeDraft> {
  if (isWhole(row)) return urlsDraft([row]);
  const [shown = ""] = addressOf(row).split(HIDDEN);
  return { content: "prefixes", prefixes: shown.replace(/%[\da-f]?$/i, "") };
}
