/** The `User-Agent` of each kind of request that Selvedge sends itself. */
export const AGENTS = {
  /** A person's own, from the dashboard or `selvedge inspect`. */
  probe: "selvedge-dashboard",
  simulation: "selvedge-simulation",
  warming: "selvedge-warm",
  demo: "selvedge-demo",
} as const;
