import { isAscii, isUtf8 } from "node:buffer";
import iconv from "iconv-lite";
import { SelvedgeError } from "@/lib/protocol/errors";
import { countLineBreaks, lineError, type Note } from "./errors";

/** Reads at least `enough` bytes or characters ahead, and returns them apart from what follows. */
export async function peek<Chunk extends { length: number }>(
  chunks: AsyncIterable<Chunk>,
  enough: number,
): Promise<{ head: Chunk[]; rest: AsyncIterable<Chunk> }> {
  const iterator = chunks[Symbol.asyncIterator]();
  const head: Chunk[] = [];
  for (let length = 0; length < enough; ) {
    const next = await iterator.next();
    if (next.done) break;
    head.push(next.value);
    length += next.value.length;
  }
  return { head, rest: { [Symbol.asyncIterator]: () => iterator } };
}

export async function* prepend<Chunk>(first: Chunk, rest: AsyncIterable<Chunk>) {
  yield first;
  yield* rest;
}

const SAVE_AS_UTF8 = "Save the file as UTF-8 and try again.";
/**
 * A run of this many non-ASCII bytes is not Windows-1252: Western words seldom have one, and Cyrillic,
 * Greek and Asian text always does.
 */
const FOREIGN_RUN_BYTES = 4;
/** No value is this long, so a run of non-ASCII bytes need not be held back beyond it. */
const LONGEST_RUN_BYTES = 1024 * 1024;

/** The wide encoding that a file's first bytes show, by their mark or by the zeros beside ASCII. */
function wideEncoding(head: Buffer): "utf-32le" | "utf-32be" | "utf-16le" | "utf-16be" | undefined {
  const start = head.toString("hex", 0, 4);
  if (/^(fffe|..00)0000/.test(start)) return "utf-32le";
  if (/^0000(feff|00..)/.test(start)) return "utf-32be";
  if (/^(fffe|..00)/.test(start)) return "utf-16le";
  return /^(feff|00..)/.test(start) ? "utf-16be" : undefined;
}

/** Cuts only after ASCII bytes, so that no character is split between two pieces. */
async function* wholeCharacters(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Buffer> {
  let held = Buffer.alloc(0);
  for await (const chunk of chunks) {
    const bytes = Buffer.concat([held, chunk]);
    const end =
      held.length > LONGEST_RUN_BYTES
        ? bytes.length
        : bytes.findLastIndex((byte) => byte < 0x80) + 1;
    held = bytes.subarray(end);
    yield bytes.subarray(0, end);
  }
  yield held;
}

/** UTF-8 or Windows-1252, whichever the first byte outside ASCII fits. The rest must agree. */
async function* decodeNarrow(chunks: AsyncIterable<Uint8Array>, note: Note) {
  let encoding: "utf-8" | "windows-1252" | undefined;
  let line = 1;
  for await (const piece of wholeCharacters(chunks)) {
    const isClear = isAscii(piece) || (encoding === "utf-8" && isUtf8(piece));
    const runs = isClear ? [] : piece.toString("latin1").matchAll(/[\x80-\xff]+/g);
    for (const { 0: run, index, input } of runs) {
      const fits = isUtf8(Buffer.from(run, "latin1")) ? "utf-8" : "windows-1252";
      encoding ??= fits;
      const isForeign = fits !== "utf-8" && run.length >= FOREIGN_RUN_BYTES;
      if (fits === encoding && !isForeign) continue;
      const cause = isForeign
        ? "This text is neither UTF-8 nor Windows-1252."
        : "The file mixes UTF-8 with another encoding.";
      throw lineError(line + countLineBreaks(input.slice(0, index)), `${cause} ${SAVE_AS_UTF8}`);
    }
    const text = encoding === "windows-1252" ? iconv.decode(piece, encoding) : piece.toString();
    line += text.match(/\n/g)?.length ?? 0;
    yield text;
  }
  if (encoding === "windows-1252")
    note("The file is not UTF-8, so it was read as Windows-1252. Check its accented letters.");
}

/** A file's text, in whichever encoding an editor or a spreadsheet saved it. */
export async function* decodeText(
  content: AsyncIterable<Uint8Array>,
  note: Note,
): AsyncGenerator<string> {
  const { head, rest } = await peek(content, 4);
  const start = Buffer.concat(head);
  if (/^(504b0304|d0cf11e0|1f8b)/.test(start.toString("hex", 0, 4))) {
    throw new SelvedgeError(
      "bad_request",
      "This is a workbook or an archive, not text. Save the sheet as CSV and try again.",
    );
  }
  const chunks = prepend<Uint8Array>(start, rest);
  const wide = wideEncoding(start);
  if (!wide) return yield* decodeNarrow(chunks, note);
  const decoder = iconv.getDecoder(wide);
  for await (const chunk of chunks) yield decoder.write(Buffer.from(chunk));
  yield decoder.end() ?? "";
}
