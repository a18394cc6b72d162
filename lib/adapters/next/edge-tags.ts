import { createHash } from "node:crypto";
import { unescape as percentDecode } from "node:querystring";
import { LIMITS } from "@/lib/protocol/limits";
import { EVERY_TAG, splitTags, tagBytes } from "@/lib/protocol/tags";

/** Next.js allows tags that the edge does not, and `*` is an ordinary one there. */
function edgeTag(encoded: string): string {
  // Next.js percent-encodes what is not ASCII, and people purge a tag as they wrote it.
  const tag = encoded.replace(/(%[89A-F][\dA-F])+/g, (run) => percentDecode(run)).trim();
  const fits = tagBytes(tag) <= LIMITS.tagBytes && /^\P{Cc}+$/u.test(tag) && tag !== EVERY_TAG;
  return fits ? tag : `sha256:${createHash("sha256").update(tag).digest("hex")}`;
}

/** Next.js's tags as the edge knows them. Tagging and purging must both go through here. */
export function edgeTags(tags: readonly string[]): string[] {
  return splitTags(tags.join(",")).map(edgeTag);
}
