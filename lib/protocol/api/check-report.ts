/** What `selvedge integration check` found, as the API, the CLI and the console all have it. */

export const RESULTS = ["fail", "warn", "pass", "skip"] as const;
export type Result = (typeof RESULTS)[number];

export interface Finding {
  /** Stable, so that scripts may branch on it. */
  rule: string;
  section: string;
  title: string;
  result: Result;
  /** What was wrong, or why it was skipped. */
  messages: string[];
  /** The call in the integration's log that shows it. */
  callId?: number;
}

export interface CheckReport {
  /** Whether nothing failed. */
  passed: boolean;
  counts: Record<Result, number>;
  baseUrl: string;
  /** The throwaway installation, by which the log can be filtered. */
  installationId: string;
  startedAt: number;
  durationMs: number;
  findings: Finding[];
}

export function countResults(findings: Finding[]): Record<Result, number> {
  const counts = { fail: 0, warn: 0, pass: 0, skip: 0 };
  for (const { result } of findings) counts[result]++;
  return counts;
}

/** Such as "1 failed, 2 warnings, 40 passed". */
export function describeCounts(counts: Record<Result, number>): string {
  const warn = counts.warn === 1 ? "warning" : "warnings";
  const words = { fail: "failed", warn, pass: "passed", skip: "skipped" };
  return RESULTS.filter((result) => counts[result] > 0)
    .map((result) => `${counts[result]} ${words[result]}`)
    .join(", ");
}

/** In the order in which each section began. */
export function bySection(findings: Finding[]): [section: string, findings: Finding[]][] {
  return [...new Set(findings.map(({ section }) => section))].map((section) => [
    section,
    findings.filter((finding) => finding.section === section),
  ]);
}
