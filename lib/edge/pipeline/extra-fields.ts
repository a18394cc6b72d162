/** The header sections around a response's own: interim responses and trailers. Neither is ever stored. */

import { type IncomingMessage, type ServerResponse, STATUS_CODES } from "node:http";
import { Http2ServerResponse } from "node:http2";
import type { Logger } from "pino";
import { publicHeaders } from "@/lib/protocol/cache/response-policy";
import { type HeaderMap, headerValue } from "@/lib/protocol/http/headers";
import { contain } from "../model/log";
import type { InterimListener } from "../model/request";
import { serialiseHead } from "../model/response";
import type { OriginResponse } from "../origin/response-reader";

/** Nothing slows an origin that sends these to a visitor who does not read. */
const MAX_INTERIM_RESPONSES = 16;

/** One line for each name, since HTTP/2 in Node.js throws at some repeats. */
function publicFields(given: HeaderMap): Record<string, string> {
  const { "content-length": _length, "set-cookie": _cookies, ...fields } = publicHeaders(given);
  return Object.fromEntries(
    Object.keys(fields).map((name) => [name, headerValue(fields, name) ?? ""]),
  );
}

/** Passes an origin's 1xx responses on (RFC 9110 §15.2), such as 103 Early Hints. */
export function interimForwarder(
  log: Logger,
  message: IncomingMessage,
  response: ServerResponse,
): InterimListener {
  let count = 0;
  return (status, headers) => {
    if (++count > MAX_INTERIM_RESPONSES || message.httpVersion === "1.0") return;
    if (response.destroyed || response.headersSent) return;
    const fields = publicFields(headers);
    contain(log, () => {
      if (response instanceof Http2ServerResponse) {
        if (!response.stream.closed)
          response.stream.additionalHeaders({ ...fields, ":status": status });
      } else {
        // A pipelined response has no socket until its turn, and so goes without.
        response.socket?.write(serialiseHead(status, STATUS_CODES[status] ?? "", fields));
      }
    });
  };
}

/** Call before the body is relayed. */
export function forwardTrailers(log: Logger, response: ServerResponse, origin: OriginResponse) {
  origin.body.once("end", () =>
    contain(log, () => response.addTrailers(publicFields(origin.trailers ?? {}))),
  );
}
