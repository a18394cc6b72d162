import { SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import { decodeText, peek, prepend } from "./decode-text";
import { badInput } from "./errors";
import { readCsv } from "./read-csv";
import { jsonDepth, readJson } from "./read-json";
import { isNetlify, readNetlify } from "./read-netlify";
import type { Reading, Row } from "./row";

export type Content = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** Enough text to hold a header and whatever stands above it. */
const HEAD_CHARACTERS = 64 * 1024;
const PIECE_BYTES = 64 * 1024;

/** Cuts the content into small pieces, so that the parsers never hold many rows at once. */
async function* inPieces(content: Content): AsyncGenerator<Uint8Array> {
  let bytes = 0;
  for await (const chunk of content) {
    bytes += chunk.length;
    if (bytes > LIMITS.redirectUploadBytes) {
      throw new SelvedgeError(
        "payload_too_large",
        `A file of redirects has at most ${LIMITS.redirectUploadBytes / 1024 ** 2} MB.`,
      );
    }
    for (let at = 0; at < chunk.length; at += PIECE_BYTES)
      yield chunk.subarray(at, at + PIECE_BYTES);
  }
}

/**
 * The rows of a file, as they are read. The content picks the parser, because a file's name can be
 * wrong or missing. A bad row is a row like any other, and only a fault that hides the rest is thrown.
 */
export async function openRows(
  content: Content,
  fileName: string,
  reading: Reading,
): Promise<AsyncIterable<Row>> {
  const text = await peek(decodeText(inPieces(content), reading.note), HEAD_CHARACTERS);
  const head = text.head.join("").replace(/^\ufeff+/, "");
  if (!head.trim()) throw badInput("The file is empty.");
  const depth = jsonDepth(head);
  if (depth !== undefined) return readJson(prepend(head, text.rest), depth, reading);
  const lines = head.split(/(?<=\n|\r(?!\n))/);
  return isNetlify(lines, fileName)
    ? readNetlify(prepend(head, text.rest), reading)
    : readCsv(lines, text.rest, reading);
}
