import { encodeComponent } from "@/lib/protocol/http/url-text";
import { taggedSource } from "@/lib/protocol/images/source";
import type { SharedHead } from "../../model/entry";
import type { LogState } from "../../model/request";
import type { AskedUrl } from "../../model/url-marks";
import type { ImageHead } from "../images/image-store";

export type Judged = Pick<SharedHead, "purgeStatus" | "tags" | "provenance"> &
  Partial<Pick<ImageHead, "variant">>;

/**
 * The URLs by which a scan knows a copy, since it has no request to go by. A response has the one that it
 * was stored for. An optimised image has those that Next.js and Vercel write for it, on each of the project's hosts.
 * The hosts under a wildcard cannot be listed, so the caller gives those that it asks about.
 */
export function storedUrls(
  { sites }: LogState,
  { provenance, variant, tags }: Judged,
  askedHosts: string[] = [],
): AskedUrl[] {
  if (!variant) return provenance ? [provenance] : [];
  const hosts = variant.owners.flatMap(
    ({ projectId }) => sites.project(projectId)?.hostnames ?? [],
  );
  const query = `url=${encodeComponent(taggedSource(tags[0] ?? ""))}&w=${variant.width}&q=${variant.quality}`;
  return ["", ...hosts, ...askedHosts].flatMap((host) =>
    ["_next", "_vercel"].map((folder) => ({ host, target: `/${folder}/image?${query}` })),
  );
}
