import { decodeHeader, type HeaderMap, headerValue } from "./headers";
import { LIMITS } from "./limits";

export const TAG_HEADER = "vercel-cache-tag";

/** More tags, percent-encoded. The preload puts those outside ASCII here, as Node.js would mangle them. */
export const ENCODED_TAG_HEADER = "x-selvedge-tags";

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

/** Cuts a list into the parts that one purge each can take. */
export function purgeBatches(values: string[], size: number = LIMITS.tagsPerPurge): string[][] {
  return Array.from({ length: Math.ceil(values.length / size) }, (_, index) =>
    values.slice(index * size, (index + 1) * size),
  );
}

function encodedTags(headers: HeaderMap): string {
  try {
    return decodeURIComponent(headerValue(headers, ENCODED_TAG_HEADER) ?? "");
  } catch {
    return "";
  }
}

/** The tags of a response, and those left out for being too long or too many. */
export function responseTags(headers: HeaderMap): { tags: string[]; dropped: string[] } {
  const header = headerValue(headers, TAG_HEADER) ?? "";
  if (!header && !headers[ENCODED_TAG_HEADER]) return { tags: [], dropped: [] };
  const list = [...header.split(",").map(decodeHeader), encodedTags(headers)];
  const tags: string[] = [];
  const dropped: string[] = [];
  for (const tag of splitTags(list.join(","))) {
    // No character of a string takes more than three bytes.
    const isShort = tag.length * 3 <= LIMITS.tagBytes || tagBytes(tag) <= LIMITS.tagBytes;
    const fits = tags.length < LIMITS.tagsPerResponse && isShort;
    (fits ? tags : dropped).push(tag);
  }
  return { tags, dropped };
}
