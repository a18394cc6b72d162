import { type IncomingMessage, request, type ServerResponse } from "node:http";
import { pipeline } from "node:stream";
import { signClient } from "@/lib/net/forwarded-client";
import { CLIENT_ADDRESS_HEADER, PASSED_CLIENT_HEADER } from "@/lib/protocol/api/headers";

/** Hands a request that this host accepted to the one that has taken its port. The caller's next request goes there itself. */
export function passOn(
  asked: IncomingMessage,
  response: ServerResponse,
  { url, sealingKey }: { url: string; sealingKey: string },
): void {
  // Node.js has answered `expect` already.
  const { expect: _, ...headers } = asked.headers;
  headers[PASSED_CLIENT_HEADER] = signClient(sealingKey, String(headers[CLIENT_ADDRESS_HEADER]));
  headers.connection = "close";
  const passed = request(url, { method: asked.method, path: asked.url, headers, agent: false });
  let isAnswered = false;
  passed.once("response", (answer) => {
    isAnswered = true;
    response.writeHead(answer.statusCode ?? 502, answer.rawHeaders);
    pipeline(answer, response, () => {});
  });
  // A refusal may come before the whole of an upload has been sent.
  passed.on("error", () => isAnswered || response.destroy());
  response.once("close", () => passed.destroy());
  asked.pipe(passed);
}
