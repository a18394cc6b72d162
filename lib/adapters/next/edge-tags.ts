import { createHash } from "node:crypto";
import { LIMITS } from "@/lib/protocol/limits";
import { EVERY_TAG, splitTags } from "@/lib/protocol/tags";

/** Next.js allows tags that the edge does not, and `*` is an ordinary one there. */
function edgeTag(tag: string): string {
  const fits = tag.length <= LIMITS.tagBytes && /^[ -~]+$/.test(tag) && tag !== EVERY_TAG;
  return fits ? tag : `sha256:${createHash("sha256").update(tag).digest("hex")}`;
}

/** Next.js's tags as the edge knows them. Tagging and purging must both go through here. */
export function edgeTags(tags: readonly string[]): string[] {
  return splitTags(tags.join(",")).map(edgeTag);
}
