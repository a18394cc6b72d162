/** A request's head as admission reads it, whichever entrance it came by. Values have one character for each byte. */

import { cookieValue } from "./cookies";
import type { HeaderMap } from "./headers";

/** What a request asks for. */
export interface RequestLine {
  method: string;
  scheme: string;
  /** In lower case, with any port. */
  host: string;
  /** Path and query, as sent. */
  target: string;
}

/** A part of a text without the spaces round it. `trim` would take a byte of UTF-8 for a no-break space. */
export function trimmedSlice(text: string, start: number, end: number): string {
  let [from, to] = [start, end];
  while (from < to && text.charCodeAt(from) <= 32) from++;
  while (from < to && text.charCodeAt(to - 1) <= 32) to--;
  return text.slice(from, to);
}

export class HeaderLines {
  private lower: string | undefined = undefined;

  /** Each line of `text` has a CRLF before it. */
  constructor(readonly text: string) {}

  /** The value of each line that has a name, which must be in lower case. */
  named(name: string): string[] {
    const { text } = this;
    this.lower ??= text.toLowerCase();
    const values: string[] = [];
    const start = `\r\n${name}:`;
    for (let at = this.lower.indexOf(start); at !== -1; at = this.lower.indexOf(start, at + 1)) {
      const next = text.indexOf("\r", at + 1);
      values.push(trimmedSlice(text, at + start.length, next === -1 ? text.length : next));
    }
    return values;
  }
}

export class RequestHead {
  constructor(
    readonly line: RequestLine,
    readonly fields: HeaderLines,
  ) {}

  lines(name: string): string[] {
    return this.fields.named(name);
  }

  /** All lines of a field as one value. */
  header(name: string): string | undefined {
    const lines = this.lines(name);
    return lines.length > 1 ? lines.join(name === "cookie" ? "; " : ", ") : lines[0];
  }

  /** The first cookie of that name. */
  cookie(name: string): string | undefined {
    return cookieValue(this.header("cookie"), name);
  }
}

/** Reads names and values in turn, as Node.js keeps them. Its `headers` would drop a second `User-Agent`. */
export function rawLines(raw: readonly string[]): HeaderLines {
  let text = "";
  for (let at = 0; at < raw.length; at += 2) text += `\r\n${raw[at]}:${raw[at + 1]}`;
  return new HeaderLines(text);
}

export function mapLines(headers: HeaderMap): HeaderLines {
  const pairs = Object.entries(headers).flatMap(([name, lines = []]) =>
    [lines].flat().flatMap((line) => [name, line]),
  );
  return rawLines(pairs);
}
