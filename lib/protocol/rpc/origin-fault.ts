export const FAULT_STATUSES = [500, 502, 503, 504] as const;

/** Trouble that the edge pretends the origins of a project's preview deployments are having. */
export interface OriginFault {
  delayMs: number;
  /** The share of fetches that get `status`, and never reach the origin. */
  errorPercent: number;
  status: number;
  /** In real time. */
  endsAtMs: number;
}
