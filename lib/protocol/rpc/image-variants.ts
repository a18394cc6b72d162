import type { Environment } from "../log/sites";

/** The most variants that are listed for one source. The rest are only counted. */
export const LISTED_VARIANTS = 24;

export interface StoredVariant {
  environment: Environment;
  /** As asked for. A narrower source is not enlarged. */
  width: number;
  quality: number;
  contentType: string;
  bytes: number;
  ageSeconds: number;
  isInvalidated: boolean;
}

/** What a purge of one source image would reach. */
export interface SourceVariants {
  source: string;
  count: number;
  bytes: number;
  variants: StoredVariant[];
  /** The smallest variant as a `data:` URL, if it is small enough. */
  thumbnail?: string;
}

/** Adds up what several edges have answered, each in the order of `sources`. */
export function mergeVariants(sources: string[], answers: SourceVariants[][]): SourceVariants[] {
  return sources.map((source, index) => {
    const found = answers.flatMap((answer) => answer[index] ?? []);
    return {
      source,
      count: found.reduce((sum, { count }) => sum + count, 0),
      bytes: found.reduce((sum, { bytes }) => sum + bytes, 0),
      variants: found
        .flatMap(({ variants }) => variants)
        .sort((one, other) => one.width - other.width)
        .slice(0, LISTED_VARIANTS),
      thumbnail: found.find(({ thumbnail }) => thumbnail)?.thumbnail,
    };
  });
}
