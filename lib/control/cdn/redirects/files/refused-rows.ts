import { csvText } from "@/lib/control/base/export-file";
import { LIMITS } from "@/lib/protocol/limits";
import { type Place, placeName, type RefusedRows } from "@/lib/protocol/redirects/import-report";
import { formatCount } from "@/lib/protocol/text/counts";
import { badInput } from "./errors";
import type { Reading, Row } from "./row";

const PLACES_IN_MESSAGE = 10;

/** A row with its line and reason, in the syntax of its file. */
function write({ line, original }: Row, reason: string, { names, format }: Reading): string {
  if (format === "netlify") return `# Line ${line}: ${reason}\n${original}\n`;
  if (names && Array.isArray(original))
    return `${line},${[reason, ...original].map(csvText).join()}\r\n`;
  const members = typeof original === "object" ? original : { value: original };
  return `${JSON.stringify({ ...members, line, problem: reason })}\n`;
}

/** The bad rows of an upload. There is a limit to them, so that all can be handed back. */
export class Refusals {
  count = 0;
  private readonly rows: RefusedRows["rows"] = [];
  private readonly written: string[] = [];
  private characters = 0;

  constructor(private readonly reading: Reading) {}

  add(row: Row, reason: string): void {
    const text = write(row, reason, this.reading);
    this.characters += text.length;
    if (this.count === LIMITS.refusedRows || this.characters > LIMITS.refusedRowsCharacters) {
      throw badInput(
        `${this.describe(0)} More than ${formatCount(this.count)} rows are refused, which is too many to leave out.`,
      );
    }
    if (++this.count <= LIMITS.refusedRowsListed)
      this.rows.push({ line: row.line, item: row.item, reason });
    if (this.reading.options.refusedFile) this.written.push(text);
  }

  /** The first row's place and reason, and the places of the next. */
  describe(places = PLACES_IN_MESSAGE): string {
    const [first, ...others] = this.rows;
    if (!first) return "";
    const also = others.slice(0, places).map((place: Place) => placeName(place).toLowerCase());
    const more = this.count - 1 - also.length;
    const rest = `Also refused: ${also.join(", ")}${more ? ` and ${formatCount(more)} more` : ""}.`;
    return `${placeName(first)}: ${first.reason}${also.length > 0 ? ` ${rest}` : ""}`;
  }

  report(): RefusedRows {
    const { count, rows, written } = this;
    if (written.length === 0) return { count, rows };
    const { names, format } = this.reading;
    const header = names ? `\ufeffLine,Problem,${names.map(csvText).join()}\r\n` : "";
    const name =
      format === "netlify"
        ? "refused_redirects.txt"
        : `refused-redirects.${names ? "csv" : "jsonl"}`;
    return { count, rows, file: { name, text: header + written.join("") } };
  }
}
