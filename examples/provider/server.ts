/** Bobbin, a key-value store that is sold through the Marketplace. */
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { createRemoteJWKSet } from "jose";
import { serveAccount } from "./account";
import type { Bobbin, Options } from "./bobbin";
import { serveCommand } from "./commands";
import { type Call, Refusal, type Reply } from "./http";
import { serveMarketplace } from "./marketplace";
import { loadState, saveState } from "./state";
import { createTicker } from "./tick";
import { serveWebhook } from "./webhooks";

const MAX_BODY_BYTES = 1024 * 1024;

async function serve(bobbin: Bobbin, call: Call): Promise<Reply> {
  const { method, url } = call;
  try {
    if (url.pathname.startsWith("/v1/")) return await serveMarketplace(bobbin, call);
    if (method === "POST" && url.pathname === "/webhook") return await serveWebhook(bobbin, call);
    if (method === "POST" && url.pathname === "/command") return serveCommand(bobbin, call);
    return await serveAccount(bobbin, call);
  } catch (error) {
    if (error instanceof Refusal) return error.reply();
    if (error instanceof SyntaxError)
      return new Refusal(400, "validation_error", "That is not JSON.").reply();
    return new Refusal(500, "internal_error", `Bobbin failed: ${error}`).reply();
  }
}

function write(response: ServerResponse, { status, body = "", headers }: Reply): void {
  const isText = typeof body === "string";
  response.writeHead(status, {
    ...(!isText && { "content-type": "application/json" }),
    ...headers,
  });
  response.end(isText ? body : JSON.stringify(body));
}

export function createProvider(options: Options) {
  const bobbin: Bobbin = {
    ...options,
    state: loadState(options.file),
    faults: new Set(),
    sessions: new Map(),
    keys: createRemoteJWKSet(new URL(`${options.platformUrl}/.well-known/jwks`)),
    clockOffsetMs: 0,
  };
  const save = () => {
    if (options.file) saveState(bobbin.state, options.file);
  };
  const ownUrl = () => `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

  async function answer(request: IncomingMessage): Promise<Reply> {
    const { method = "GET", headers } = request;
    if (headers["transfer-encoding"] || Number(headers["content-length"]) > MAX_BODY_BYTES)
      return new Refusal(413, "too_large", "Send a Content-Length of at most 1 MB.").reply();
    const call = {
      method,
      url: new URL(ownUrl() + request.url),
      headers,
      text: await text(request),
    };
    const next = () => serve(bobbin, call);
    const reply = await (options.intercept?.(call, next) ?? next());
    if (method !== "GET") save();
    return reply;
  }
  const server = createServer((request, response) =>
    answer(request).then(
      (reply) => write(response, reply),
      () => response.destroy(),
    ),
  );

  const tick = createTicker(bobbin, ownUrl, save);
  return { server, tick, state: bobbin.state, faults: bobbin.faults };
}
