import { decodeHeader, type HeaderMap, headerValue } from "../http/headers";
import { LIMITS } from "../limits";
import { quoteStart } from "../text/plain-text";

export const TAG_HEADER = "vercel-cache-tag";

/** More tags, percent-encoded. The preload puts those outside ASCII here, as Node.js would mangle them. */
export const ENCODED_TAG_HEADER = "x-selvedge-tags";

/** In a purge, the tag that every response of the project has. */
export const EVERY_TAG = "*";

/** The edge's own tags start with a comma, which no tag of an origin or of a purge can hold. */
export function isOriginsTag(tag: string): boolean {
  return !tag.startsWith(",");
}

/** Whether text has at most so many characters. A character is a code point, which may take two units of a string. */
export function fitsIn(characters: number, text: string): boolean {
  return (
    text.length <= characters || (text.length <= 2 * characters && [...text].length <= characters)
  );
}

/** Why no purge can name this tag, if none can. */
export function tagProblem(tag: string): string | undefined {
  if (/\p{Cc}/u.test(tag))
    return `The tag ${quoteStart(tag)} holds a line break or control character.`;
  if (!fitsIn(LIMITS.tagCharacters, tag))
    return `The tag ${quoteStart(tag)} is too long. A tag has at most ${LIMITS.tagCharacters} characters.`;
  return undefined;
}

/** Splits and trims a list in the one way that both responses and purges use. */
export function splitTags(list: string): string[] {
  return [...new Set(list.split(",").map((tag) => tag.trim()))].filter(Boolean);
}

/** Gives a text's SHA-256 in hex. */
type Sha256 = (text: string) => string;

/** What stands in for a tag of Next.js's that the edge cannot take. */
export function hashedTag(tag: string, sha256: Sha256): string {
  return `sha256:${sha256(tag)}`;
}

export function isHashedTag(tag: string): boolean {
  return /^sha256:[\da-f]{64}$/.test(tag);
}

/**
 * The tags, and the hash of each that is over 256 bytes. Older versions of the Next.js adapter know
 * such a tag by its hash alone, and so do the pages, entries and purges that they have left.
 */
export function withHashes(tags: readonly string[], sha256: Sha256): string[] {
  const long = tags.filter((tag) => new TextEncoder().encode(tag).length > 256);
  return [...new Set([...tags, ...long.map((tag) => hashedTag(tag, sha256))])];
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

/** Fastly's, Varnish's and Drupal's headers have spaces between their tags. Commas part tags in every header. */
const SPACED_TAG_HEADERS = /(^|-)(surrogate-keys?|xkey|cache-tags)$/;

function foreignTags(headers: HeaderMap, name: string): string {
  const list = headerValue(headers, name) ?? "";
  return SPACED_TAG_HEADERS.test(name) ? list.replace(/[ \t]+/g, ",") : list;
}

/** The tags of a response, from `tagHeaders` too, and those left out for being too long or too many. */
export function responseTags(
  headers: HeaderMap,
  tagHeaders: string[] = [],
): { tags: string[]; dropped: string[] } {
  let header = headerValue(headers, TAG_HEADER) ?? "";
  for (const name of tagHeaders) header += `,${foreignTags(headers, name.toLowerCase())}`;
  if (!header && !headers[ENCODED_TAG_HEADER]) return { tags: [], dropped: [] };
  const list = [...header.split(",").map(decodeHeader), encodedTags(headers)];
  const tags: string[] = [];
  const dropped: string[] = [];
  for (const tag of splitTags(list.join(","))) {
    const fits = tags.length < LIMITS.tagsPerResponse && fitsIn(LIMITS.tagCharacters, tag);
    (fits ? tags : dropped).push(tag);
  }
  return { tags, dropped };
}
