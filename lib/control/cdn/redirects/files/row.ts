import { isSelvedgeError } from "@/lib/protocol/errors";
import type {
  Column,
  FileFormat,
  Place,
  ReadOptions,
} from "@/lib/protocol/redirects/import-report";
import type { Redirect } from "@/lib/protocol/redirects/redirect";
import type { Route, Syntax } from "@/lib/protocol/routing/route";
import type { Note } from "./errors";

export interface Offer {
  srcSyntax: Syntax;
  route: Route;
  /** The one path that it matches, where only a condition keeps it from being a bulk redirect. */
  path?: string;
}

/** A row that takes a routing rule: a pattern, a condition, a rewrite or a status. */
export interface Pattern {
  kind: "pattern";
  source: string;
  /** Its destination or its status, for a person to read. */
  outcome: string;
  /** Throws if no rule can do it either. */
  offer(): Offer;
  /** The row unless rules are asked for or it is to be skipped. With none, it is left out. */
  fallback?: Exact | Refusal;
}

export interface Exact {
  kind: "redirect";
  redirect: Redirect;
  /** Its format matches the path with and without a trailing slash. */
  eitherSlash?: boolean;
}

interface Refusal {
  kind: "refused";
  reason: string;
}

export type Omission = "disabled" | "remark" | "formula" | "https";

/** What a row of a file stands for. */
export type Meaning =
  Exact | Pattern | Refusal | { kind: "omitted"; why: Omission; source: string };

export interface Row extends Place {
  meaning: Meaning;
  /** Its cells, its JSON value or its line, for the file of refused rows. */
  original: unknown;
}

/** What the readers of one upload are given, and where they say what they found. */
export interface Reading {
  options: ReadOptions;
  note: Note;
  format?: FileFormat;
  columns?: Column[];
  /** The header of a table. */
  names?: string[];
}

/** What `read` makes of a row, or the reason for which it throws. */
export function attempt<Result>(read: () => Result): Result | Refusal {
  try {
    return read();
  } catch (error) {
    if (isSelvedgeError(error)) return { kind: "refused", reason: error.message };
    throw error;
  }
}
