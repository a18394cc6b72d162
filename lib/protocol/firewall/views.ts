/** What the API says of a firewall, to the dashboard and the CLI. */
import type { Author } from "../staging/authors";
import type { FirewallWarning } from "./find-warnings";
import type { FirewallDiff } from "./items";

export type VersionSummary = {
  firewallEnabled: boolean;
  ruleCount: number;
  ipCount: number;
  /** Against the version that it was made from. */
  changeCount: number;
  /** All who have a change in it. */
  authors: Author[];
};

export interface FirewallVersion extends VersionSummary {
  id: string;
  /** Counts the published versions from 1. */
  number?: number;
  lastModified: number;
  /** Who edited it last. */
  createdBy: string;
  isStaging: boolean;
  isLive: boolean;
  /** When it last went live, and who made it so. */
  liveAt?: number;
  liveBy?: string;
}

export interface FirewallView extends FirewallDiff {
  version: FirewallVersion;
  /** How many IP blocks fit the request. `ips` is one page of them, those that changed first. */
  ipTotal: number;
  /** How many rules and IP blocks differ, and the switch. Absent unless a diff was asked for. */
  diffCount?: number;
  warnings: FirewallWarning[];
  /** Addresses are cut to their /24 or /48, because the caller may not edit the firewall. */
  isMasked: boolean;
}

export interface EditResult {
  /** The rule or IP block that was added or changed. */
  id?: string;
  /** How many items the edit changed. */
  count: number;
  /** The draft after a staged edit, if any change is left; otherwise the live version. */
  version: FirewallVersion;
  warnings: FirewallWarning[];
}

/** A system bypass, in Vercel's shape. */
export interface Bypass {
  Id: string;
  OwnerId: string;
  ProjectId: string;
  Ip: string;
  /** `*` for all of the project's. */
  Domain: string;
  IsProjectRule: boolean;
  Action: "bypass";
  Note: string;
  CreatedAt: string;
  UpdatedAt: string;
  UpdatedAtHour: string;
  /** In epoch seconds. */
  ExpiresAt: number | null;
}

export const FIREWALL_METRIC = "vercel.firewall_action.count";

export interface MetricRow {
  timestamp?: string;
  dimensions: Record<string, string>;
  values: { value: number };
}
