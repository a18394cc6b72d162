import type { Mistake } from "./find-mistakes";
import type { Destination } from "./resolution";

/** A request that was run through one rule alone, and what became of it. */
export interface RuleExample {
  /** The path that was tried: the one given, or else one that the rule matches. */
  path: string;
  /** The request in words: its first line, then what it has or lacks to meet the rule's conditions. */
  request: string[];
  matched: boolean;
  /** In words: where it goes and each change that is made, or why it does not match. */
  outcome: string[];
  captures: Record<string, string>;
  destination: Destination;
  warnings: Mistake[];
}
