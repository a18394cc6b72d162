/** The checks of `selvedge doctor`, in the order of its report. */
export const CHECKS = [
  "server",
  "database",
  "regions",
  "network",
  "descriptors",
  "disk",
  "dns",
  "certificates",
  "backups",
] as const;

export type Check = (typeof CHECKS)[number];

/** A `problem` is losing requests or data, or soon will. A `warning` is a choice that suits few real sites. */
export type Verdict =
  | { status: "ok" | "skipped"; message: string }
  | { status: "warning" | "problem"; message: string; fix: string };

export type Finding = { check: Check } & Verdict;

/** A check that is left out could not be made. */
export type Verdicts = Partial<Record<Check, Verdict[]>>;

export const ok = (message: string): Verdict => ({ status: "ok", message });
export const skipped = (message: string): Verdict => ({ status: "skipped", message });

export function warning(message: string, fix: string): Verdict {
  return { status: "warning", message, fix };
}

export function problem(message: string, fix: string): Verdict {
  return { status: "problem", message, fix };
}

/** The faults, or if there are none, that all is well. */
export function orElse(faults: Verdict[], allWell: string): Verdict[] {
  return faults.length > 0 ? faults : [ok(allWell)];
}
