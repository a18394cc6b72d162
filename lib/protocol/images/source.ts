import { decodeLeniently } from "../routing/url-text";

/** Stands in for the site's own address, so that paths and URLs are read by one parser. */
const LOCAL_BASE = "http://local.invalid";

const SOURCE_TAG = ",image ";

export interface ImageSource {
  isLocal: boolean;
  /** Of a local source, only the path and query count. */
  url: URL;
}

/** With `trailingSlash`, Next.js asks for the second spelling. */
export function isImageEndpoint(path: string): boolean {
  return path.startsWith("/_") && /^\/_(next|vercel)\/image\/?$/.test(path);
}

/** Reads a path or an HTTP URL, or with `from` the `Location` of a redirect. */
export function parseSource(text: string, from?: ImageSource): ImageSource | undefined {
  const base = from?.url.href ?? (text.startsWith("/") ? LOCAL_BASE : undefined);
  const url = URL.canParse(text, base) ? new URL(text, base) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password) return undefined;
  const isLocal = url.origin === LOCAL_BASE;
  // `//host/a.png` and `/\host/a.png` look like paths, and are not.
  if (!from && isLocal !== text.startsWith("/")) return undefined;
  return isLocal && from?.isLocal === false ? undefined : { isLocal, url };
}

export function sourceText({ isLocal, url }: ImageSource): string {
  return (isLocal ? "" : url.origin) + url.pathname + url.search;
}

/** Marks an image that also has tags from its source's response. */
export const TAGGED_IMAGE = ",tagged-image";

/**
 * The tag that a purge by source image acts on. All spellings of one source have the same, and so
 * does the address of a variant, which is what a browser's "Copy image address" gives.
 */
export function sourceTag(text: string): string {
  const given = parseSource(text) ?? parseSource(`/${text}`);
  const inner = given && isImageEndpoint(given.url.pathname) && given.url.searchParams.get("url");
  const source = (inner && parseSource(inner)) || given;
  return SOURCE_TAG + decodeLeniently(source ? sourceText(source) : text).normalize();
}

/** The source that a `sourceTag` stands for. */
export function taggedSource(tag: string): string {
  return tag.slice(SOURCE_TAG.length);
}

/** A purge that names no query covers the source with any query. */
export function sourceTags(source: ImageSource): string[] {
  const text = sourceText(source);
  return [...new Set([text, text.replace(/\?.*/, "")])].map(sourceTag);
}
