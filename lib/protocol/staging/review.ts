/** What a person is told before they publish, discard or roll back, in the dashboard and the CLI. */
import { plural } from "../text/counts";
import { type Author, listNames } from "./authors";

/** The kinds of configuration whose staged version is served at a host name of its own. */
export const STAGED_KINDS = ["rules", "redirects"] as const;
/** The kinds of configuration that are staged before they are published. */
export type StagedKind = (typeof STAGED_KINDS)[number] | "firewall";

export const VERSION_ACTIONS = ["promote", "restore", "discard"] as const;
export type VersionAction = (typeof VERSION_ACTIONS)[number];

/** The latest thing that anyone did to a kind's versions. */
export interface LastAction {
  /** `apply` is a change that went live without being staged. */
  action: VersionAction | "stage" | "apply";
  by: string;
  /** It reached only that person's own changes. */
  mine: boolean;
}

/** A staged change to something that a rollback changes or removes too. */
export interface Overlap {
  name: string;
  authors: Author[];
  outcome: "merged" | "added" | "dropped";
}

export interface Overlaps {
  /** The first few. */
  listed: Overlap[];
  count: number;
}

export interface Review {
  liveId: string | null;
  stagedId: string | null;
  changeCount: number;
  authors: Author[];
  /** The caller's own changes, and why the action cannot take them alone. */
  own: { changeCount: number; obstacle?: string };
  /** Only for a rollback. */
  overlaps?: Overlaps;
  last: LastAction | null;
}

export function describeLastAction(kind: StagedKind, last: LastAction | null): string {
  if (!last) return `Someone has changed the ${kind}`;
  const whose = last.mine ? `their own changes to the ${kind}` : `the staged ${kind}`;
  return {
    stage: `${last.by} has changed the ${kind}`,
    apply: `${last.by} has changed the live ${kind}`,
    promote: `${last.by} has published ${whose}`,
    discard: `${last.by} has discarded ${whose}`,
    restore: `${last.by} has rolled the ${kind} back`,
  }[last.action];
}

function describeOverlap(kind: StagedKind, { name, authors, outcome }: Overlap): string {
  const change = `the change by ${listNames(authors)}`;
  const off = { rules: ", switched off", redirects: "", firewall: ", off if it is a rule" }[kind];
  return {
    merged: `${name} changes too. Only what ${change} altered stays staged.`,
    added: `${name} is removed. So that ${change} is not lost, it stays staged as a new one${off}.`,
    dropped: `${name} is removed, and ${change} goes with it.`,
  }[outcome];
}

/** What a rollback does to the staged changes: a sentence, and then one for each that it touches. */
export function describeCarryOver(kind: StagedKind, review: Review): string[] {
  const { changeCount, authors, overlaps: { listed, count } = { listed: [], count: 0 } } = review;
  if (changeCount === 0) return [];
  return [
    `The ${plural(changeCount, "staged change")} by ${listNames(authors)} will be carried over to the restored version, so the next publish does not undo this.`,
    ...listed.map((overlap) => describeOverlap(kind, overlap)),
    ...(count > listed.length ? [`It touches ${plural(count - listed.length, "other")} too.`] : []),
  ];
}
