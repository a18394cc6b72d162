import type { AppEnvironment } from "../log/environments";
import { plural } from "../text/counts";

export const COPY_LAYER_NAMES = {
  cdn: "CDN",
  images: "Images",
  static: "Static files",
  runtime: "Runtime Cache",
} as const;

export type CopyLayer = keyof typeof COPY_LAYER_NAMES;

/** In place of a region, for the images that all the regions of one edge share. */
export const SHARED_REGION = "shared";

/**
 * `stale` and `invalidated` copies are served while they are renewed, and `deleted` ones never.
 * An optimised image is `stored` until it is purged, since its lifetime depends on who asks.
 */
export type StoredState = "fresh" | "stale" | "invalidated" | "expired" | "deleted" | "stored";

export interface Amount {
  entries: number;
  /** Of bodies, before the edge compresses them. */
  bytes: number;
}

export interface ScanScope {
  projectId: string;
  /** Null covers every environment. */
  environment: AppEnvironment | null;
}

/** After this long an edge answers with what it has counted so far. */
export const SCAN_MS = 8000;

export function addAmounts(amounts: Amount[]): Amount {
  return {
    entries: amounts.reduce((sum, { entries }) => sum + entries, 0),
    bytes: amounts.reduce((sum, { bytes }) => sum + bytes, 0),
  };
}

export const INCOMPLETE =
  "A region did not answer or ran out of time, so there is more than was counted.";

export function describeAmount(
  { entries, bytes }: Amount,
  size: (bytes: number) => string,
): string {
  return `${plural(entries, "entry", "entries")}, ${size(bytes)}`;
}
