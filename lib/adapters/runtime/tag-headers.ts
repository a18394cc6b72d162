import { ENCODED_TAG_HEADER, TAG_HEADER } from "@/lib/protocol/cache/tags";

/** The headers that carry these tags. Node.js cannot send every character, so some go percent-encoded. */
export function tagHeaders(tags: string[]): Record<string, string> {
  const isPlain = (tag: string) => /^[ -~]*$/.test(tag);
  const plain = tags.filter(isPlain).join(",");
  const others = tags.filter((tag) => !isPlain(tag)).join(",");
  return {
    ...(plain && { [TAG_HEADER]: plain }),
    ...(others && { [ENCODED_TAG_HEADER]: encodeURIComponent(others.toWellFormed()) }),
  };
}
