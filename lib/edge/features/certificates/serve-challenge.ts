import type { IncomingMessage, ServerResponse } from "node:http";
import type { Follower } from "../../state/follower";

/** Answers a CA's request for one of this installation's challenges, and says whether it did. Any other token is the origin's. */
export function serveChallenge(
  { state }: Follower,
  { method, headers, url }: IncomingMessage,
  response: ServerResponse,
): boolean {
  const body = state?.certificates.answerChallenge(headers.host, url);
  if (body === undefined || method !== "GET") return false;
  response.setHeader("content-length", Buffer.byteLength(body)).writeHead(200, {
    "cache-control": "no-store",
    "content-type": "application/octet-stream",
  });
  response.end(body);
  return true;
}
