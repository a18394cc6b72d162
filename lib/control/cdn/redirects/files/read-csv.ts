import { pipeline } from "node:stream";
import { type CsvError, parse } from "csv-parse";
import { SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import { quoted } from "@/lib/protocol/redirects/parse-redirect";
import type { Redirect } from "@/lib/protocol/redirects/redirect";
import { fieldNamed, rowReader } from "./columns";
import { prepend } from "./decode-text";
import { countLineBreaks, lineError, located, type Note } from "./errors";

const DELIMITERS = [",", ";", "\t", "|"];
const LINES_ABOVE_HEADER = 50;
const LONGEST_ROW_BYTES = 128 * 1024;
const LOOKS_LIKE_ROW = /^["\s]*(\/|https?:)[^,;\t|]*[,;\t|]["\s]*(\/|https?:)/i;

function isHeader(cells: string[]): boolean {
  if (cells.some((cell) => /^["\s]*\//.test(cell))) return false;
  const fields = cells.map(fieldNamed);
  return fields.includes("source") && fields.includes("destination");
}

/** The header is the first line that names both required columns, and it shows the delimiter. */
function findHeader(head: string): { line: number; offset: number; delimiter: string } {
  const lines = head.split(/(?<=\n|\r(?!\n))/, LINES_ABOVE_HEADER);
  let offset = 0;
  for (const [index, text] of lines.entries()) {
    const delimiter = DELIMITERS.find((candidate) => isHeader(text.split(candidate)));
    if (delimiter) return { line: index + 1, offset, delimiter };
    if (LOOKS_LIKE_ROW.test(text)) break;
    offset += text.length;
  }
  const first = lines.findIndex((text) => text.trim());
  throw lineError(
    first + 1,
    `The redirects need a header row above them that names the columns source and destination. The file starts with ${quoted(lines[first]?.trim() ?? "")}.`,
  );
}

function syntaxProblem(error?: CsvError): string {
  const code = error?.code;
  if (code === "CSV_QUOTE_NOT_CLOSED") return "A quotation mark is opened and never closed.";
  if (code === "CSV_MAX_RECORD_SIZE")
    return "The row is too long. A quotation mark may be left open.";
  return 'A quotation mark is out of place. Put the whole cell in quotes, and write " as "".';
}

/** RFC 4180, and what spreadsheets make of it. `head` is the start of the text and `rest` all after it. */
export async function* readCsv(
  head: string,
  rest: AsyncIterable<string>,
  note: Note,
): AsyncGenerator<Redirect> {
  const header = findHeader(head);
  let problem: string | undefined;
  const parser = parse({
    delimiter: header.delimiter,
    record_delimiter: ["\r\n", "\n", "\r"],
    relax_column_count: true,
    trim: true,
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
  pipeline(bounded(prepend(head.slice(header.offset), rest)), parser, () => {});

  let line = header.line;
  let columns: { names: string[]; width: number; read: ReturnType<typeof rowReader> } | undefined;
  for await (const cells of parser as AsyncIterable<string[]>) {
    const text = cells.join("");
    let redirect: Redirect | undefined;
    try {
      columns ??= {
        names: cells,
        width: cells.findLastIndex(Boolean) + 1,
        read: rowReader(cells, note),
      };
      const { names, width, read } = columns;
      if (cells.findLastIndex(Boolean) >= width) {
        throw new SelvedgeError(
          "bad_request",
          `The row has more cells than the header has columns (${width}). Put a value that holds ${quoted(header.delimiter)} in quotes.`,
        );
      }
      // The header comes again where files were joined.
      const isRepeat = cells.every((cell, index) => cell.trim() === (names[index] ?? "").trim());
      const isRemark = cells[0]?.[0] === "#";
      if (text.trim() && !isRepeat && !isRemark) redirect = read(cells);
    } catch (error) {
      throw located(`Line ${line}`, error);
    }
    if (redirect) yield redirect;
    line += 1 + countLineBreaks(text);
  }
  if (problem) throw lineError(line, problem);
}
