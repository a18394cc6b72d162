import { isSelvedgeError, SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import {
  type FileReport,
  type PatternRows,
  placeName,
  type ReadOptions,
} from "@/lib/protocol/redirects/import-report";
import { redirectKey } from "@/lib/protocol/redirects/key";
import { hasPlaceholder } from "@/lib/protocol/redirects/parse-redirect";
import type { Redirect } from "@/lib/protocol/redirects/redirect";
import type { Rule } from "@/lib/protocol/routing/route";
import { formatCount, plural } from "@/lib/protocol/text/counts";
import { objectReader } from "./files/columns";
import { badInput } from "./files/errors";
import { pattern, redirectAction } from "./files/formats";
import { NamedRows } from "./files/named-rows";
import { offerForAddress } from "./files/offer-rule";
import { type Content, openRows } from "./files/read-file";
import { Refusals } from "./files/refused-rows";
import {
  attempt,
  type Exact,
  type Meaning,
  type Pattern,
  type Reading,
  type Row,
} from "./files/row";
import { OfferedRules } from "./offered-rules";
import { RowTable } from "./row-table";

const MOST_NOTES = 10;
const PATTERNS_LISTED = 100;
const UNNAMED = "The upload";

/** An upload, read and validated in full first, so that no transaction waits on a slow sender. */
export interface Incoming {
  fileName?: string;
  table: Uint8Array;
  /** The rows that were read as bulk redirects, with those that repeat a source. */
  rows: number;
  duplicates: number;
  rules: Rule[];
  report: FileReport;
}

/** The same redirect with its trailing slash added or removed, unless that is its destination or names a file. */
function otherSlash(redirect: Redirect): Redirect | undefined {
  const { source: given, destination } = redirect;
  if (/^(https?:\/\/[^/]*)?\/?$|\.\w{1,5}$/i.test(given)) return undefined;
  const source = given.endsWith("/") ? given.slice(0, -1) : `${given}/`;
  const path = (url: string) => url.replace(/^https?:\/\/[^/]*|[?#].*/gi, "").toLowerCase();
  const staysHere =
    destination[0] === "/" || destination.toLowerCase().startsWith(source.toLowerCase());
  return staysHere && path(source) === path(destination) ? undefined : { ...redirect, source };
}

/** Sorts an upload's rows into redirects, routing rules, rows left out and rows refused. */
export class Collector {
  readonly reading: Reading;
  private readonly table = new RowTable();
  private readonly rules = new OfferedRules();
  private readonly named = new NamedRows();
  private readonly refusals: Refusals;
  private readonly patterns: PatternRows = { count: 0, exactCount: 0, rows: [] };
  private readonly notes = new Set<string>();
  private readonly counts = { items: 0, rows: 0, duplicates: 0, slashes: 0 };
  private readonly readObject: ReturnType<typeof objectReader>;

  constructor(options: ReadOptions = {}) {
    const note = (text: string) => void (this.notes.size < MOST_NOTES && this.notes.add(text));
    this.reading = { options, note };
    this.refusals = new Refusals(this.reading);
    this.readObject = objectReader(this.reading);
  }

  add(row: Row, meaning: Meaning = row.meaning): void {
    if (meaning.kind === "redirect") this.addRedirect(row, meaning);
    else if (meaning.kind === "pattern") this.addPattern(row, meaning);
    else if (meaning.kind === "omitted") this.named.add(meaning.why, row, meaning.source);
    else this.refusals.add(row, meaning.reason);
  }

  /** Adds the next member of a JSON list. */
  addObject(value: unknown): void {
    this.add({ item: ++this.counts.items, meaning: this.readObject(value), original: value });
  }

  private addRedirect(row: Row, { redirect, eitherSlash }: Exact): void {
    const { source } = redirect;
    // As a bulk redirect it would apply before the earlier rows that test a condition on its path.
    if (this.rules.hasPath(source)) {
      const action = redirectAction(redirect);
      const offer = () => offerForAddress(source, action, { eitherSlash });
      this.addPattern(row, pattern(source, action, offer));
      return;
    }
    if (++this.counts.rows > LIMITS.redirects)
      throw badInput(`An upload has at most ${formatCount(LIMITS.redirects)} redirects.`);
    const key = redirectKey(redirect);
    const earlier = this.table.originOf(key);
    if (earlier?.line || earlier?.item) {
      this.counts.duplicates++;
      // These products take the first row that matches.
      const firstWins = /^(netlify|wordpress)/.test(this.reading.format ?? "");
      this.named.add("repeated", firstWins ? row : earlier, source, firstWins ? earlier : row);
      if (firstWins) return;
    } else if (earlier) this.counts.slashes--;
    this.table.set(key, redirect, row);
    if (hasPlaceholder(redirect.destination)) this.named.add("literal", row, source);

    const other = eitherSlash && otherSlash(redirect);
    if (!other || this.table.originOf(redirectKey(other))) return;
    // It has no place in the file, so a row that is there replaces it.
    this.table.set(redirectKey(other), other, {});
    this.counts.slashes++;
  }

  private addPattern(row: Row, meaning: Pattern): void {
    const { source, outcome, fallback } = meaning;
    const { patterns: choice = "exact" } = this.reading.options;
    if (fallback?.kind === "redirect") this.patterns.exactCount++;
    if (++this.patterns.count <= PATTERNS_LISTED) {
      const shown = source.slice(0, LIMITS.redirectCharacters);
      this.patterns.rows.push({ line: row.line, item: row.item, source: shown, outcome });
    }
    if (choice === "rules") {
      const refusal = attempt(() => {
        const earlier = this.rules.add(meaning, row);
        if (earlier) this.named.add("repeated", row, source, earlier);
      });
      if (refusal) this.add(row, refusal);
    } else if (choice === "exact" && fallback) {
      if (fallback.kind === "redirect") this.named.add("exact", row, source);
      this.add(row, fallback);
    } else this.named.add("pattern", row, source);
  }

  report(): FileReport {
    const { format, columns } = this.reading;
    const { slashes } = this.counts;
    const notes = [...this.named.notes(), ...this.notes];
    if (slashes > 0) {
      notes.push(
        `The file's paths match with or without a trailing slash, which takes ${plural(slashes, "more redirect")} here.`,
      );
    }
    return { format, columns, refused: this.refusals.report(), patterns: this.patterns, notes };
  }

  /** An error that refuses the upload, with all that was found in it. A bug passes through as it is. */
  failure(error: unknown, prefix = ""): unknown {
    if (!isSelvedgeError(error)) return error;
    return new SelvedgeError(error.code, prefix + error.message, { report: this.report() });
  }

  finish(): Incoming {
    if (this.refusals.count > 0 && !this.reading.options.skipBadRows)
      throw this.failure(badInput(this.refusals.describe()));
    const offered = this.rules.list();
    for (const { path, place, source } of offered) {
      const isTaken = (caseSensitive: boolean) =>
        path && this.table.originOf(redirectKey({ source: path, caseSensitive }));
      if (isTaken(true) || isTaken(false)) this.named.add("hidden", place, source);
    }
    // Cloudflare takes the longest source that matches, and rules the first.
    const length = (source: string) => source.replace(/^https?:\/\//, "").length;
    if (this.reading.format === "cloudflare")
      offered.sort((a, b) => length(b.source) - length(a.source));
    const { rows, duplicates } = this.counts;
    const rules = offered.map(({ rule }) => rule);
    return { table: this.table.finish(), rows, duplicates, rules, report: this.report() };
  }
}

/** Reads a file in any of the formats. An error names the file, the line and the cause. */
export async function readRedirectFile(
  content: Content,
  fileName?: string,
  options?: ReadOptions,
): Promise<Incoming> {
  const collector = new Collector(options);
  try {
    for await (const row of await openRows(content, fileName ?? "", collector.reading))
      collector.add(row);
    return { ...collector.finish(), fileName };
  } catch (error) {
    throw collector.failure(error, `${fileName ?? UNNAMED}: `);
  }
}

/** The same for a file to import, which must hold something, since an overwrite would remove all else. */
export async function incomingFile(
  ...file: Parameters<typeof readRedirectFile>
): Promise<Incoming> {
  const incoming = await readRedirectFile(...file);
  const { fileName, rows, report } = incoming;
  if (rows > 0 || report.patterns.count > 0) return incoming;
  const [first] = report.refused.rows;
  const what = first
    ? `Every row is refused. ${placeName(first)}: ${first.reason}`
    : "The file holds no redirects.";
  throw new SelvedgeError("bad_request", `${fileName ?? UNNAMED}: ${what}`, { report });
}
