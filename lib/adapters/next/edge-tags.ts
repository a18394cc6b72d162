import { createHash } from "node:crypto";
import { unescape as percentDecode } from "node:querystring";
import { EVERY_TAG, hashedTag, splitTags, tagProblem, withHashes } from "@/lib/protocol/cache/tags";

const sha256 = (text: string) => createHash("sha256").update(text).digest("hex");

/** Next.js allows tags that the edge does not, and `*` is an ordinary one there. */
function edgeTag(encoded: string): string {
  // Next.js percent-encodes what is not ASCII, and people purge a tag as they wrote it.
  const tag = encoded.replace(/(%[89A-F][\dA-F])+/g, (run) => percentDecode(run)).trim();
  return tag && tag !== EVERY_TAG && !tagProblem(tag) ? tag : hashedTag(tag, sha256);
}

/** Next.js's tags as the edge knows them. Tagging and purging must both go through here. */
export function edgeTags(tags: readonly string[]): string[] {
  return withHashes(splitTags(tags.join(",")).map(edgeTag), sha256);
}
