import { once } from "node:events";
import http from "node:http";
import net from "node:net";
import { setTimeout as sleep } from "node:timers/promises";

export { freePort } from "../../scripts/support/free-port.mjs";

/** Sends a request to a loopback port and resolves with the response's head. */
export async function open(
  port,
  path,
  { method = "GET", headers = {}, body = undefined, agent = false } = {},
) {
  const request = http.request({
    host: "127.0.0.1",
    port,
    path,
    method,
    headers,
    agent,
    maxHeaderSize: 1 << 18,
  });
  request.on("error", () => {});
  request.end(body);
  const [response] = await once(request, "response");
  return response;
}

export async function read(response) {
  const bytes = Buffer.concat(await response.toArray());
  const { headers } = response;
  return {
    status: response.statusCode,
    headers,
    bytes,
    // Decoding megabytes that are not text takes long.
    get body() {
      return bytes.toString();
    },
    cache: headers["x-vercel-cache"],
    cacheStatus: headers["cache-status"],
    detail: /detail=([\w-]+)/.exec(headers["cache-status"] ?? "")?.[1],
  };
}

/** The header with which a test's edge gives a trace. */
export const INSPECTING = { "x-selvedge-inspect": "inspect-key" };

export function traceOf({ headers }) {
  return JSON.parse(Buffer.from(headers["x-selvedge-trace"], "base64").toString());
}

export async function send(port, path, options = {}) {
  return read(await open(port, path, options));
}

/** Writes bytes to a loopback port and returns all that comes back before the other side closes. */
export async function sendRaw(port, text) {
  const socket = net.connect(port, "127.0.0.1");
  const chunks = [];
  socket.on("data", (chunk) => chunks.push(chunk));
  socket.on("error", () => {});
  socket.write(text, "latin1");
  await new Promise((resolve) => socket.once("close", resolve));
  return Buffer.concat(chunks).toString("latin1");
}

export function deferred() {
  let resolve;
  const promise = new Promise((settle) => {
    resolve = settle;
  });
  return { promise, resolve };
}

/** Waits, without reading, until the other side has closed. Only a write can find that out. */
export async function untilClosed(socket) {
  socket.on("error", () => {});
  while (!socket.destroyed) {
    socket.write("\r\n");
    await sleep(50);
  }
}
