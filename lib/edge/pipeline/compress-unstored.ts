/** The last step of the filter phase, for an origin's response that goes to one visitor and is not kept. */

import { isEventStream } from "@/lib/protocol/cache/response-policy";
import {
  chooseEncoding,
  describeEncoded,
  mayCompress,
  varyByEncoding,
} from "@/lib/protocol/http/compression";
import { type HeaderMap, headerTokens, headerValue } from "@/lib/protocol/http/headers";
import { LIMITS } from "@/lib/protocol/limits";
import type { Output } from "../cache/reply";
import type { Cancellation } from "../model/cancellation";
import { isAuthorized, type RoutedRequest } from "../model/request";
import { allowsBody } from "../model/response";
import type { OriginResponse } from "../origin/response-reader";
import type { Edge } from "./edge";

/** The size of a compressed body can give away a secret in it (BREACH), and these are likely to hold one. */
function isSensitive(request: RoutedRequest, origin: HeaderMap, sent: HeaderMap): boolean {
  return isAuthorized(request) || (origin["set-cookie"] ?? sent["set-cookie"]) !== undefined;
}

/** Both the origin and the routes can forbid it. A part is judged as its whole would be, for the sake of `Vary`. */
function isWorthCompressing({ status, headers: origin }: OriginResponse, sent: HeaderMap): boolean {
  const whole = status === 206 && { "content-range": undefined, "content-length": undefined };
  return (
    mayCompress({ ...sent, ...whole }) &&
    !headerTokens(origin, "cache-control").includes("no-transform") &&
    !/digest|md5/i.test(headerValue(origin, "trailer") ?? "") &&
    // A download keeps its length, and can be resumed.
    !(Number(origin["content-length"]) > LIMITS.cachedBodyBytes)
  );
}

/** An origin's 304 has no type to judge by. The weak form of its tag shows that the visitor has a compressed body. */
function confirmWeakTag({ message }: RoutedRequest, headers: HeaderMap): void {
  const weak = `W/${headerValue(headers, "etag")?.replace(/^W\//, "")}`;
  if (!message.headers["if-none-match"]?.includes(weak)) return;
  headers.etag = weak;
  varyByEncoding(headers);
}

/** Changes `output` to the compressed response, if the project asks for that and the edge has room. */
export function compressUnstored(
  { compressor }: Edge,
  request: RoutedRequest,
  response: OriginResponse,
  output: Output,
  cancellation: Cancellation,
): void {
  const { site, message } = request;
  const { headers, status } = output;
  const setting = site.settings.compressUnstored;
  if (setting === "off" || (setting === "on" && isSensitive(request, response.headers, headers)))
    return;
  if (response.status === 304) return confirmWeakTag(request, headers);
  if (!allowsBody(response.status) || !isWorthCompressing(response, headers)) return;
  varyByEncoding(headers);

  // HTTP/1.0 has no chunks. A request's `no-transform` is RFC 9111 §5.2.1.6.
  const isRefused =
    message.httpVersion === "1.0" ||
    headerTokens(request.headers, "cache-control").includes("no-transform");
  if (isRefused || response.status === 206) return;
  const projectId = site.project.id;
  const encodings = compressor.affordable(projectId, isEventStream(response.headers));
  const encoding = chooseEncoding(request.headers, encodings);
  if (!encoding) return;
  describeEncoded(headers, encoding);
  if (message.method === "HEAD" || !allowsBody(status)) return;

  const body = compressor.encode(projectId, response.body, encoding);
  cancellation.onCancel(() => body.destroy());
  output.body = {
    status: response.status,
    headers: response.headers,
    body,
    get trailers() {
      return response.trailers;
    },
  };
}
