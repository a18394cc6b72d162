import { decodeHeader, type HeaderMap, headerValue } from "./headers";
import { LIMITS } from "./limits";

export const TAG_HEADER = "vercel-cache-tag";

/** In a purge, the tag that every response of the project has. */
export const EVERY_TAG = "*";

/** The edge's own tags start with a comma, which no tag of an origin or of a purge can hold. */
export function isOriginsTag(tag: string): boolean {
  return !tag.startsWith(",");
}

export function tagBytes(tag: string): number {
  return new TextEncoder().encode(tag).length;
}

/** Splits and trims a list in the one way that both responses and purges use. */
export function splitTags(list: string): string[] {
  return [...new Set(list.split(",").map((tag) => tag.trim()))].filter(Boolean);
}

/** The tags of a response, and those left out for being too long or too many. */
export function responseTags(headers: HeaderMap): { tags: string[]; dropped: string[] } {
  const header = headerValue(headers, TAG_HEADER) ?? "";
  const tags: string[] = [];
  const dropped: string[] = [];
  for (const tag of splitTags(header.split(",").map(decodeHeader).join(","))) {
    const fits = tags.length < LIMITS.tagsPerResponse && tagBytes(tag) <= LIMITS.tagBytes;
    (fits ? tags : dropped).push(tag);
  }
  return { tags, dropped };
}
