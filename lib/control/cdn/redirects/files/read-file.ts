import { SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import type { Redirect } from "@/lib/protocol/redirects/redirect";
import { formatCount } from "@/lib/protocol/text/counts";
import { decodeText, peek, prepend } from "./decode-text";
import { lineError, located, type Note } from "./errors";
import { readCsv } from "./read-csv";
import { readJson } from "./read-json";

type Content = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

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

/** Picks the parser by the content, because a file's name can be wrong or missing. */
async function openRows(content: Content, note: Note): Promise<AsyncIterable<Redirect>> {
  const text = await peek(decodeText(inPieces(content), note), HEAD_CHARACTERS);
  const head = text.head.join("").replace(/^\ufeff+/, "");
  if (!head.trim()) throw new SelvedgeError("bad_request", "The file is empty.");
  if (/^\s*(```|\/\/|\/\*)(.*\S)?\s+[[{]\s*[{"]/.test(head))
    throw lineError(1, "JSON cannot start with a comment or a code fence. Remove it.");
  const isArray = /^\s*\[\s*([{[\]"\d]|$)/.test(head);
  return isArray || /^\s*\{/.test(head)
    ? readJson(prepend(head, text.rest), isArray, note)
    : readCsv(head, text.rest, note);
}

/**
 * The redirects of a CSV, JSON or JSONL file, validated, as they are read. A bad row ends the
 * iteration with an error that names the file, the line and the cause.
 */
export async function* readRedirectFile(
  content: Content,
  fileName: string,
  note: Note = () => {},
): AsyncIterable<Redirect> {
  try {
    let rows = 0;
    for await (const redirect of await openRows(content, note)) {
      if (++rows > LIMITS.redirects) {
        throw new SelvedgeError(
          "bad_request",
          `A file has at most ${formatCount(LIMITS.redirects)} redirects.`,
        );
      }
      yield redirect;
    }
  } catch (error) {
    throw located(fileName, error);
  }
}
