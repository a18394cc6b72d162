/** Bobbin, a key-value store that is sold through the Marketplace. */
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { createRemoteJWKSet } from "jose";
import { serveAccount } from "./account";
import { sendDueInvoices, sendUsage } from "./billing";
import { type Bobbin, type Options, today } from "./bobbin";
import { serveCommand } from "./commands";
import { sendFlags } from "./flags";
import { type Call, Refusal, type Reply } from "./http";
import { serveMarketplace } from "./marketplace";
import { followClock } from "./platform";
import { type Installation, loadState, saveState, storesOf } from "./state";
import { serveWebhook } from "./webhooks";

const MAX_BODY_BYTES = 1024 * 1024;
/** How long an installation is left alone after the platform has refused a report. */
const PAUSE_MS = 30_000;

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
  const pausedUntil = new Map<string, number>();
  const save = () => options.file && saveState(bobbin.state, options.file);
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

  async function report(installation: Installation): Promise<void> {
    if (installation.reported === today(bobbin)) return;
    installation.reported = today(bobbin);
    await sendUsage(bobbin, installation);
    for (const store of storesOf(bobbin.state, installation.id))
      await sendFlags(bobbin, installation, store, ownUrl());
  }

  /** Sends what is due. Call it every few seconds, and never twice at once. */
  async function tick(): Promise<void> {
    const { installations, stores } = bobbin.state;
    if (stores.length === 0 || !(await followClock(bobbin))) return;
    const before = JSON.stringify(bobbin.state);
    const results = await Promise.allSettled(
      installations.map(async (installation) => {
        if ((pausedUntil.get(installation.id) ?? 0) > Date.now()) return;
        try {
          await report(installation);
          await sendDueInvoices(bobbin, installation);
        } catch (error) {
          installation.reported = "";
          pausedUntil.set(installation.id, Date.now() + PAUSE_MS);
          throw error;
        }
      }),
    );
    if (JSON.stringify(bobbin.state) !== before) save();
    for (const result of results) if (result.status === "rejected") throw result.reason;
  }

  return { server, tick, state: bobbin.state, faults: bobbin.faults };
}
