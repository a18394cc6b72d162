import type { Services } from "@/lib/control/base/context";

export const MINUTE_MS = 60_000;

/** Something that is wrong now. */
export interface Finding {
  /** Absent for the installation's own, which go to its first team. */
  project?: { id: string; teamId: string };
  /** Tells it from the others of its kind and project. */
  subject: string;
  /** If not, it keeps an alert open, and neither opens nor fires one. This is the hysteresis. */
  isCertain: boolean;
  title: string;
  message: string;
  advice: string;
}

export interface Reading {
  findings: Finding[];
  /** How an alert that has no finding came to end, or nothing while that cannot be told. */
  ending(alert: { subject: string; projectId: string | null }): string | undefined;
}

/** One kind of alert. `prometheus/alerts.yml` has the same thresholds. */
export interface Condition {
  /** How long a finding must last before it fires. */
  forMs: number;
  /** How long it must be gone before its alert is resolved. */
  clearMs: number;
  /** Whether a firing alert keeps its first message, which tells of the past. Others follow their finding. */
  keepsMessage?: boolean;
  /** `nowMs` is by the test clock. */
  read(services: Services, nowMs: number): Promise<Reading>;
}
