import { pipeline } from "node:stream";
import { type CsvError, type Options, parse } from "csv-parse";
import { parse as parseWhole } from "csv-parse/sync";
import { LIMITS } from "@/lib/protocol/limits";
import { lacksColumns } from "@/lib/protocol/redirects/import-report";
import { quoted } from "@/lib/protocol/redirects/parse-redirect";
import { checkChoices, dialectOf, listColumns, rowReader } from "./columns";
import { prepend } from "./decode-text";
import { badInput, countLineBreaks, lineError, located } from "./errors";
import { findLayout, type Layout } from "./find-layout";
import { attempt, type Meaning, type Reading, type Row } from "./row";

const LONGEST_ROW_BYTES = 128 * 1024;
const MISPLACED_QUOTE =
  'A quotation mark is out of place. Put the whole cell in quotes, and write " as "".';
/** What a spreadsheet shows for a formula that failed, in English or another language. */
const FORMULA_ERROR = /^#(N\/[A-Z]|NV|NB|[\p{Lu}/0¡¿]+[!?])$/u;

function syntaxProblem(error?: CsvError): string {
  const code = error?.code;
  if (code === "CSV_QUOTE_NOT_CLOSED") return "A quotation mark is opened and never closed.";
  if (code === "CSV_MAX_RECORD_SIZE")
    return "The row is too long. A quotation mark may be left open.";
  return MISPLACED_QUOTE;
}

/** The cells of one record, or nothing if its quotes break RFC 4180. */
function parseStrictly(raw: string, syntax: Options): string[] | undefined {
  try {
    return parseWhole(raw, { ...syntax, trim: true })[0];
  } catch {
    return undefined;
  }
}

/** Makes a reader of the rows under a header. It gives nothing for one that holds no data. */
function tableReader(header: string[], layout: Layout, reading: Reading) {
  const { options } = reading;
  const width = layout.names?.length ?? header.findLastIndex(Boolean) + 1;
  const names = header.slice(0, width);
  const dialect = dialectOf(names, layout.first);
  reading.format = dialect?.format ?? "csv";
  reading.names = names;
  reading.columns = listColumns(names, layout.first, options, { dialect });
  checkChoices(names, options);
  const read = rowReader(names, reading, dialect);
  if (reading.columns.length === width && lacksColumns(reading)) {
    const listed = reading.columns.slice(0, 10).map(({ name }) => quoted(name));
    throw badInput(
      `Choose which columns hold the source and the destination. The file has ${listed.join(", ")}.`,
    );
  }
  if (layout.names && !dialect && !options.sourceColumn)
    reading.note("The file has no header. Check that the right columns were taken.");

  return (cells: string[]): Meaning | undefined => {
    const [start = ""] = cells;
    if (FORMULA_ERROR.test(start)) return { kind: "omitted", why: "formula", source: start };
    if (start[0] === "#") {
      const holdsAddress = cells.slice(1).some((cell) => /^(\/|https?:)/.test(cell));
      return holdsAddress ? { kind: "omitted", why: "remark", source: start } : undefined;
    }
    if (cells.findLastIndex(Boolean) >= width) {
      throw badInput(
        `The row has more cells than the table has columns (${width}). Put a value that holds ${quoted(layout.delimiter)} in quotes.`,
      );
    }
    // The header comes again where files were joined.
    const isRepeat = cells.every((cell, index) => cell.trim() === (names[index] ?? "").trim());
    return isRepeat ? undefined : read(cells);
  };
}

/** RFC 4180, and what spreadsheets make of it. `head` is the first lines of the text and `rest` all after them. */
export async function* readCsv(
  head: string[],
  rest: AsyncIterable<string>,
  reading: Reading,
): AsyncGenerator<Row> {
  const layout = findLayout(head, reading.options);
  const syntax: Options = {
    delimiter: layout.delimiter,
    record_delimiter: ["\r\n", "\n", "\r"],
    relax_column_count: true,
    ltrim: true,
  };
  let problem: string | undefined;
  const parser = parse({
    ...syntax,
    // A stray quote then spoils only its own row, which is parsed again to find it.
    relax_quotes: true,
    raw: true,
    max_record_size: LONGEST_ROW_BYTES,
    // An error would destroy the stream with rows unread, and those are what count the lines.
    skip_records_with_error: true,
    on_skip: (error) => {
      if (!problem) parser.push(null);
      problem ??= syntaxProblem(error);
      return undefined;
    },
    on_record: (record) => (problem ? null : record),
  });
  /** The parser's own limit counts what cells hold, so a row of nothing but delimiters would have none. */
  async function* bounded(text: AsyncIterable<string>) {
    let [records, characters] = [0, 0];
    for await (const piece of text) {
      characters = parser.info.records === records ? characters + piece.length : 0;
      records = parser.info.records;
      if (characters > LIMITS.redirectRecordBytes) problem ??= "The row is too long.";
      if (problem) return;
      yield piece;
    }
  }
  // A failure upstream destroys the parser, and so is thrown by the loop below.
  pipeline(bounded(prepend(head.slice(layout.start).join(""), rest)), parser, () => {});

  let next = layout.start + 1;
  let read: ReturnType<typeof tableReader> | undefined;
  for await (const { record, raw } of parser as AsyncIterable<{
    record: string[];
    raw: string;
  }>) {
    const text = record.join("");
    const line = next;
    next += 1 + countLineBreaks(text);
    const strict = text.includes('"') ? parseStrictly(raw, syntax) : record;
    const isMisquoted = !strict;
    const cells = (strict ?? record).map((cell) => cell.trimEnd());
    // It may have swallowed the rows after it.
    if (isMisquoted && next > line + 1) throw lineError(line, MISPLACED_QUOTE);
    if (!read) {
      try {
        read = tableReader(layout.names ?? cells, layout, reading);
      } catch (error) {
        throw located(`Line ${line}`, error);
      }
      if (!layout.names) continue;
    }
    if (!text.trim()) continue;
    const meaning: Meaning | undefined =
      isMisquoted && text[0] !== "#"
        ? { kind: "refused", reason: MISPLACED_QUOTE }
        : attempt(() => read?.(cells));
    if (meaning) yield { line, meaning, original: cells };
  }
  if (problem) throw lineError(next, problem);
}
