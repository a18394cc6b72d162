import { isSelvedgeError, SelvedgeError } from "@/lib/protocol/errors";

/** Receives a parser's warnings, such as of a column that it left out. */
export type Note = (text: string) => void;

export function badInput(message: string): SelvedgeError {
  return new SelvedgeError("bad_request", message);
}

export function lineError(line: number, cause: string): SelvedgeError {
  return badInput(`Line ${line}: ${cause}`);
}

/** The same error, saying where it happened. A bug passes through as it is. */
export function located(place: string, error: unknown): unknown {
  return isSelvedgeError(error)
    ? new SelvedgeError(error.code, `${place}: ${error.message}`)
    : error;
}

export function countLineBreaks(text: string): number {
  return text.match(/\r\n?|\n/g)?.length ?? 0;
}
