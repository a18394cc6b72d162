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
