import { type HeaderMap, headerWeights } from "../http/headers";
import type { ImagesConfig } from "./config";
import { isAllowedSource } from "./patterns";
import { type ImageSource, imageBasePath, parseSource } from "./source";

type ImageFormat = NonNullable<ImagesConfig["formats"]>[number];

/** What to make of a source. With no `format`, the result is one that every browser shows. */
export interface Variant {
  width: number;
  quality: number;
  format?: ImageFormat;
}

export interface ImageRequest extends Variant {
  source: ImageSource;
}

function wholeNumber(text: string | null): number {
  return /^\d{1,6}$/.test(text ?? "") ? Number(text) : Number.NaN;
}

/** A browser that can show a format names it, so a wildcard does not count. */
function chooseFormat({ formats = ["image/webp"] }: ImagesConfig, headers: HeaderMap) {
  const weights = headerWeights(headers, "accept");
  return formats.find((format) => (weights.get(format) ?? 0) > 0);
}

/** Checks a request to the image endpoint against the configuration. */
export function readImageRequest(
  config: ImagesConfig,
  query: URLSearchParams,
  headers: HeaderMap,
): ImageRequest | { problem: string; namesSetting?: true } {
  const unclear = ["url", "w", "q"].find((name) => query.getAll(name).length !== 1);
  if (unclear) return { problem: `Give the parameter "${unclear}" exactly once.` };

  const source = parseSource(query.get("url") ?? "");
  if (!source)
    return { problem: '"url" must be a path with at most one slash in front, or an HTTP URL.' };
  if (source.isLocal && imageBasePath(source.url.pathname) !== undefined)
    return { problem: '"url" cannot be the image endpoint itself.' };
  if (!isAllowedSource(config, source)) {
    const list = source.isLocal ? "localPatterns" : "remotePatterns";
    return { problem: `"url" is not allowed by images.${list}.`, namesSetting: true };
  }

  const { sizes, qualities } = config;
  const [width, quality] = [wholeNumber(query.get("w")), wholeNumber(query.get("q"))];
  if (!sizes.includes(width)) return { problem: `"w" must be one of ${sizes.join(", ")}.` };
  if (qualities && !qualities.includes(quality))
    return { problem: `"q" must be one of ${qualities.join(", ")}.` };
  if (!(quality >= 1 && quality <= 100))
    return { problem: '"q" must be a whole number from 1 to 100.' };
  return { source, width, quality, format: chooseFormat(config, headers) };
}
