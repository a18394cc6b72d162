import { encodeHeader, type HeaderMap } from "../http/headers";
import { decodeLeniently } from "../http/url-text";
import { LIMITS } from "../limits";
import type { ImagesConfig } from "./config";
import type { ImageSource } from "./source";

export const SVG = "image/svg+xml";

/** By how a file starts, read as Latin-1. What a server says of the type is often wrong. */
const TYPES: [type: string, extension: string, start: RegExp][] = [
  ["image/jpeg", "jpg", /^\xff\xd8\xff/],
  ["image/png", "png", /^\x89PNG\r\n/],
  ["image/webp", "webp", /^RIFF.{4}WEBP/s],
  ["image/avif", "avif", /^.{4}ftyp(avi[fs]|mif1.{4,20}avif)/s],
  ["image/gif", "gif", /^GIF8[79]a/],
  ["image/heic", "heic", /^.{4}ftyp(hei[cx]|mif1)/s],
  ["image/jxl", "jxl", /^(\xff\n|.{4}JXL )/s],
  ["image/tiff", "tiff", /^(II\*\0|MM\0\*)/],
  ["image/bmp", "bmp", /^BM.{4}\0{4}/s],
  ["image/x-icon", "ico", /^\0\0[^\0]\0[^\0]\0/],
  [SVG, "svg", /^(\xef\xbb\xbf)?\s*(<svg[\s>]|<(\?xml|!--|!DOCTYPE svg).*<svg[\s>])/s],
];

const SNIFFED_BYTES = 4096;

export function sniffImageType(body: Buffer): string | undefined {
  const start = body.toString("latin1", 0, SNIFFED_BYTES);
  return TYPES.find(([, , pattern]) => pattern.test(start))?.[0];
}

/** Where an image's source came from. */
type SourceKind = "file" | "origin" | "remote";

/** How long the edge and browsers may keep an image whose source had the given lifetime. */
export function imageLifetimes(
  { minimumCacheTTL = 3600 }: ImagesConfig,
  kind: SourceKind,
  sourceSeconds: number,
): { edgeSeconds: number; browserSeconds: number } {
  const most = kind === "remote" ? LIMITS.lifetimeSeconds : LIMITS.localImageSeconds;
  const browserSeconds = Math.min(Math.max(minimumCacheTTL, sourceSeconds), most);
  // The edge keys a file by its content. A browser cannot, and would miss the next deployment's.
  return { edgeSeconds: kind === "file" ? most : browserSeconds, browserSeconds };
}

function fileName({ url }: ImageSource, contentType: string): string {
  const stem = decodeLeniently(url.pathname.split("/").at(-1) ?? "").replace(/\.[^.]*$/, "");
  const extension = TYPES.find(([type]) => type === contentType)?.[1];
  return `${stem.replace(/[^\w.-]+/g, "_").slice(0, 100) || "image"}.${extension}`;
}

/** The headers that follow from the configuration, which may have changed since the image was made. */
export function imageHeaders(
  config: ImagesConfig,
  source: ImageSource,
  contentType: string,
  browserSeconds: number,
): HeaderMap {
  const {
    contentDispositionType = "attachment",
    contentSecurityPolicy = "script-src 'none'; frame-src 'none'; sandbox;",
  } = config;
  return {
    "content-type": contentType,
    "cache-control": `public, max-age=${browserSeconds}, must-revalidate`,
    vary: "Accept",
    "content-disposition": `${contentDispositionType}; filename="${fileName(source, contentType)}"`,
    "content-security-policy": encodeHeader(contentSecurityPolicy.replace(/\p{Cc}+/gu, " ")),
    "x-content-type-options": "nosniff",
  };
}
