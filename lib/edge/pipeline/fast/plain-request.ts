/** Makes Node's request object from a head that `read-head.ts` has found plain, just as Node's parser would. */
import { IncomingMessage } from "node:http";
import type { Socket } from "node:net";
import type { Head } from "./read-head";

/** One header line. A connection's next request has mostly the same ones, in the same order. */
export interface Line {
  /** With the CRLF before it. */
  text: string;
  name: string;
  lowerName: string;
  value: string;
}

/** V8 keeps all of a string for the sake of a slice of it, and a cache key would then hold a whole head. */
function copied(slice: string): string {
  return ` ${slice}`.slice(1);
}

function isBlank(code: number): boolean {
  return code === 0x20 || code === 0x09;
}

function readLine(text: string): Line {
  const colon = text.indexOf(":");
  let start = colon + 1;
  let end = text.length;
  while (start < end && isBlank(text.charCodeAt(start))) start++;
  while (start < end && isBlank(text.charCodeAt(end - 1))) end--;
  const name = text.slice(2, colon);
  return { text, name, lowerName: name.toLowerCase(), value: text.slice(start, end) };
}

/**
 * `lines` are those of the connection's previous request, and become this one's. It gives nothing
 * where Node.js has a rule of its own: for a repeated field, `Set-Cookie` or a missing `Host`.
 */
export function plainRequest(
  socket: Socket,
  { line: requestLine, fields: { text } }: Head,
  body: string,
  lines: Line[],
): IncomingMessage | undefined {
  const headers: Record<string, string> = {};
  const rawHeaders: string[] = [];
  let count = 0;
  for (let at = 0; at < text.length; count++) {
    const next = text.indexOf("\r", at + 2);
    const own = text.slice(at, next === -1 ? text.length : next);
    let line = lines[count];
    if (line?.text !== own) {
      line = readLine(copied(own));
      lines[count] = line;
    }
    if (typeof headers[line.lowerName] === "string") return undefined;
    headers[line.lowerName] = line.value;
    rawHeaders.push(line.name, line.value);
    at += own.length;
  }
  if (lines.length > count) lines.length = count;
  if (headers.host === undefined || headers["set-cookie"] !== undefined) return undefined;

  const message = new IncomingMessage(socket);
  const space = requestLine.indexOf(" ");
  message.method = requestLine.startsWith("GET") ? "GET" : requestLine.slice(0, space);
  message.url = copied(requestLine.slice(space + 1, -" HTTP/1.1".length));
  message.httpVersion = "1.1";
  message.httpVersionMajor = 1;
  message.httpVersionMinor = 1;
  message.rawHeaders = rawHeaders;
  message.headers = headers;
  message.complete = true;
  // Few requests are ever read, and ending a stream is not free.
  if (body) message.push(body, "latin1");
  message._read = end;
  return message;
}

function end(this: IncomingMessage): void {
  this.push(null);
}
