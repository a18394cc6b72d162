import { decodeLeniently, splitTarget } from "../http/url-text";

/** Stands in for the site's own address, so that paths and URLs are read by one parser. */
const LOCAL_BASE = "http://local.invalid";

const SOURCE_TAG = ",image ";

export interface ImageSource {
  isLocal: boolean;
  /** Of a local source, only the path and query count. */
  url: URL;
}

/**
 * What comes before the image endpoint in a path that ends in it: nothing, or an app's `basePath`.
 * With `trailingSlash`, Next.js adds a slash.
 */
export function imageBasePath(path: string): string | undefined {
  const found = /\/_(?:next|vercel)\/image\/?$/.exec(path);
  return found ? path.slice(0, found.index) : undefined;
}

/** The site's own endpoint. One under a base path may be that of another app, which a rewrite leads to. */
export function isImageEndpoint(path: string): boolean {
  return imageBasePath(path) === "";
}

/**
 * Reads a path or an HTTP URL, or with `from` the `Location` of a redirect. A path with no slash in
 * front, as Astro writes one, starts at the root.
 */
export function parseSource(text: string, from?: ImageSource): ImageSource | undefined {
  const isPath = text !== "" && !URL.canParse(text);
  const base = from?.url.href ?? (isPath ? LOCAL_BASE : undefined);
  const url = URL.canParse(text, base) ? new URL(text, base) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password) return undefined;
  const isLocal = url.origin === LOCAL_BASE;
  // `//host/a.png` and `/\host/a.png` look like paths, and are not.
  if (!from && isLocal !== isPath) return undefined;
  return isLocal && from?.isLocal === false ? undefined : { isLocal, url };
}

export function sourceText({ isLocal, url }: ImageSource): string {
  return (isLocal ? "" : url.origin) + url.pathname + url.search;
}

/** The source at the same path and query of the site itself. */
export function asLocal({ url }: ImageSource): ImageSource {
  return { isLocal: true, url: new URL(LOCAL_BASE + url.pathname + url.search) };
}

/** Marks an image that also has tags from its source's response. A purge of it reaches any copy that has tags. */
export const TAGGED_IMAGE = ",tagged-image";

/** The source of the variant at a path and query, if they are the image endpoint's. */
export function variantSource(target: string): ImageSource | undefined {
  const { path, query } = splitTarget(target);
  return imageBasePath(path) !== undefined
    ? parseSource(new URLSearchParams(query).get("url") ?? "")
    : undefined;
}

/** Reads a source as a person names it, which may be by a variant's address or by a piece of one. */
function namedSource(text: string): ImageSource | undefined {
  const isParameter = /^(%2F|https?%3A)/i.test(text);
  const plain = isParameter ? (new URLSearchParams(`url=${text}`).get("url") ?? "") : text;
  const given =
    parseSource(plain.startsWith("//") ? `https:${plain}` : plain) ?? parseSource(`/${plain}`);
  return given && (variantSource(given.url.pathname + given.url.search) ?? given);
}

/** A source's tag. All spellings of it have the same, and so does a variant's address, as a browser copies it. */
export function sourceTag(text: string): string {
  const source = namedSource(text);
  return SOURCE_TAG + decodeLeniently(source ? sourceText(source) : text).normalize();
}

/**
 * The tags that a purge of a source acts on. A URL covers both schemes, and the site's own image at
 * that path. Its host is not checked: a site may answer to any name, and a purge must reach the same
 * images when it is replayed after the site's domains have changed.
 */
export function purgedTags(text: string): string[] {
  const lacksScheme = /^(localhost|[\w-]+(\.[\w-]+)+)(:\d+)?\//i.test(text);
  const source = namedSource(lacksScheme ? `//${text}` : text);
  if (!source || source.isLocal) return [sourceTag(text)];
  const path = sourceText(asLocal(source));
  const urls = ["http", "https"].map((scheme) => `${scheme}://${source.url.host}${path}`);
  return [...new Set([text, ...urls, path].map(sourceTag))];
}

/** The source that a `sourceTag` stands for. */
export function taggedSource(tag: string): string {
  return tag.slice(SOURCE_TAG.length);
}

/** The tags of what is made from a source with these names. A purge that names no query covers any query. */
export function sourceTags(...names: ImageSource[]): string[] {
  const texts = names.map(sourceText).flatMap((text) => [text, splitTarget(text).path]);
  return [...new Set(texts.map(sourceTag))];
}
