/** Reads a list of addresses and ranges, one to a line, as block lists, spreadsheets and nginx's `deny` lines have them. */
import { isPlainRange } from "@/lib/protocol/firewall/conditions";
import { type Complain, decodeFileText } from "@/lib/protocol/text/file-text";

export interface ListedRange {
  ip: string;
  notes?: string;
}

const NOTE_CHARACTERS = 256;
/** A quoted cell, a comment to the end of the line, a plain cell, or a quote that is never closed. */
const CELL = /"((?:[^"]|"")*)"|(?:#|\/\/)(.*)|([^\s,;|"#][^,;|\t#]*)|(")/g;
/** The start of something that is meant for an address, well formed or not. */
const ADDRESS_LIKE = /^\[?(\d+\.\d+\.[\d*]+[./]|[\da-f:]*::|([\da-f]+:){3})/i;
/** Such a column or word changes what a line means. */
const UNREAD_COLUMN = /^(action|host ?(name)?|domain|(net|subnet)? ?mask|bits|prefix.?len(gth)?)$/i;
const NOT_A_BLOCK = /^(allow|accept|permit|bypass|!)(\s|$)/i;

function cellsOf(
  line: string,
  fail: (message: string) => Error,
): { cells: string[]; comment: string } {
  const cells: string[] = [];
  let comment = "";
  for (const [, quoted, remark, plain, stray] of line.matchAll(CELL)) {
    if (stray) throw fail("A quote is not closed. Keep each range and its note on one line.");
    if (remark !== undefined) comment = remark.trim();
    else cells.push((quoted?.replaceAll('""', '"') ?? plain ?? "").trim());
  }
  return { cells: cells.filter(Boolean), comment };
}

function linesOf(text: string, complain: Complain): string[] {
  if (!/^\s*(\{|\[\s*["{\]])/.test(text)) return text.split(/\r\n?|\n/);
  try {
    const list: unknown = JSON.parse(text);
    if (Array.isArray(list) && list.every((one) => typeof one === "string")) return list;
  } catch {
    // Refused below.
  }
  throw complain('JSON must be a list of texts, such as ["203.0.113.0/24"].');
}

/** Whatever else is on a range's line is its note. Titles and headings before the first range are skipped. */
export function readRangeFile(bytes: Uint8Array, complain: Complain): ListedRange[] {
  const ranges: ListedRange[] = [];
  let hasHeadings = false;
  for (const [index, line] of linesOf(decodeFileText(bytes, complain), complain).entries()) {
    const fail = (message: string) => complain(message, index + 1);
    // A semicolon starts a comment in some lists, and follows an empty cell in a spreadsheet's.
    if (/^\s*;\s/.test(line)) continue;
    const { cells, comment } = cellsOf(line, fail);
    if (ranges.length === 0 && /\w"?;"?\w/.test(line) && !cells.some(isPlainRange))
      hasHeadings = true;
    if (/^\s*;/.test(line) && !hasHeadings) {
      if (!cells.some(isPlainRange)) continue;
      throw fail(
        "This may be a comment or an empty cell. Start a comment with #, or remove the semicolon.",
      );
    }
    const words = cells.flatMap((cell) => {
      const [first = "", ...rest] = cell.replace(/^deny(\s+from)?\s+/i, "").split(/\s+/);
      if (!ADDRESS_LIKE.test(first)) return [cell];
      const isSpan =
        rest.length > 0 && ADDRESS_LIKE.test(rest.join(" ").replace(/^(-|–|to)\s*/, ""));
      return isSpan || rest[0]?.startsWith("/") ? [cell] : [first, rest.join(" ")];
    });
    const [ip, second] = words.filter((word) => ADDRESS_LIKE.test(word));
    const others = words.filter((word) => word && word !== ip);
    const mentionsAddress = cells.some((cell) => cell.split(/[\s/=!]+/).some(isPlainRange));
    if ((ip || mentionsAddress) && others.some((word) => NOT_A_BLOCK.test(word)))
      throw fail("This line allows an address, and an import only blocks. Remove the line.");
    if (!ip) {
      if (cells.length === 0) continue;
      if (ranges.length > 0 || mentionsAddress)
        throw fail(
          `"${line.trim().slice(0, 60)}" does not start with an address or a range. Put # before a comment.`,
        );
      const column = cells.find((cell) => UNREAD_COLUMN.test(cell));
      if (column)
        throw fail(
          `The column "${column}" would be taken for a note. Remove it, and give each range as CIDR.`,
        );
      continue;
    }
    if (second || !isPlainRange(ip))
      throw fail(
        `"${second ? `${ip}, ${second}` : ip}" is not one address or range. Write one to a line, such as 203.0.113.7 or 203.0.113.0/24.`,
      );
    const notes = [...others, comment].filter(Boolean).join(", ");
    ranges.push({ ip, notes: notes.slice(0, NOTE_CHARACTERS).toWellFormed() || undefined });
  }
  if (ranges.length === 0) throw complain("It has no addresses or ranges.");
  return ranges;
}
