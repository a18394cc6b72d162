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

/** Gives the value of each header line that has a name, which must be in lower case. */
export type HeaderLines = (name: string) => readonly string[];

export class RequestHead {
  constructor(
    readonly line: RequestLine,
    readonly lines: HeaderLines,
  ) {}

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
  return (name) => {
    const values: string[] = [];
    for (let at = 0; at < raw.length; at += 2) {
      const own = raw[at] as string;
      if (own.length === name.length && own.toLowerCase() === name)
        values.push(raw[at + 1] as string);
    }
    return values;
  };
}

/** Reads lines that each have a CRLF before them. */
export function textLines(text: string): HeaderLines {
  let lower: string | undefined;
  return (name) => {
    lower ??= text.toLowerCase();
    const values: string[] = [];
    const start = `\r\n${name}:`;
    for (let at = lower.indexOf(start); at !== -1; at = lower.indexOf(start, at + 1)) {
      const next = text.indexOf("\r", at + 1);
      let [from, to] = [at + start.length, next === -1 ? text.length : next];
      // `trim` would take a byte of UTF-8 for a no-break space.
      while (from < to && text.charCodeAt(from) <= 32) from++;
      while (from < to && text.charCodeAt(to - 1) <= 32) to--;
      values.push(text.slice(from, to));
    }
    return values;
  };
}

export function mapLines(headers: HeaderMap): HeaderLines {
  return (name) => (Object.hasOwn(headers, name) ? [headers[name] ?? []].flat() : []);
}
