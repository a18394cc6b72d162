/**
 * A visitor's connection, on each of the edge's protocols. `ask` may be called again before an answer
 * has come, which over HTTP/1.1 is pipelining. It resolves with as much of the response as arrived.
 */
import http2 from "node:http2";
import net from "node:net";
import tls from "node:tls";
import { deferred } from "./http";
import { request as requestText } from "./wire";

export const PROTOCOLS = ["plain", "tls", "h2"];

/** Lets a test stop a reader, and start it again. */
function valve() {
  let shut;
  return {
    passed: () => shut?.promise,
    pause() {
      shut ??= deferred();
    },
    resume() {
      shut?.resolve();
      shut = undefined;
    },
  };
}

class Closed extends Error {}

function byteReader(socket, flow) {
  const chunks = socket[Symbol.asyncIterator]();
  let held = Buffer.alloc(0);
  async function more() {
    await flow.passed();
    const { value } = await chunks.next().catch(() => ({}));
    if (!value) throw new Closed();
    held = held.length > 0 ? Buffer.concat([held, value]) : value;
  }
  return {
    async until(mark) {
      while (!held.includes(mark)) await more();
      const text = held.toString("latin1", 0, held.indexOf(mark));
      held = held.subarray(text.length + mark.length);
      return text;
    },
    async copy(length, parts) {
      for (let left = length; left > 0; ) {
        if (held.length === 0) await more();
        parts.push(held.subarray(0, left));
        held = held.subarray(parts.at(-1).length);
        left -= parts.at(-1).length;
      }
    },
  };
}

function readFields(lines) {
  const fields = lines.map((line) => /^([^:]+): ?(.*)$/s.exec(line));
  return Object.fromEntries(fields.map(([, name, value]) => [name.toLowerCase(), value]));
}

async function readResponse(bytes, method, response) {
  const [line, ...fields] = (await bytes.until("\r\n\r\n")).split("\r\n");
  if (!/^HTTP\/1\.1 \d{3} /.test(line)) throw new Error(`Not a response: ${line.slice(0, 200)}`);
  const [status, headers] = [Number(line.slice(9, 12)), readFields(fields)];
  if (status < 200) {
    response.interim.push({ status, headers });
    return readResponse(bytes, method, response);
  }
  Object.assign(response, { status, headers });
  if (method === "HEAD" || response.status === 204 || response.status === 304) return;
  if (response.headers["transfer-encoding"] !== "chunked")
    return bytes.copy(Number(response.headers["content-length"] ?? Infinity), response.parts);
  const nextLine = () => bytes.until("\r\n");
  for (;;) {
    const size = Number.parseInt(await nextLine(), 16);
    if (size === 0) break;
    await bytes.copy(size, response.parts);
    await nextLine();
  }
  for (let field = await nextLine(); field; field = await nextLine())
    Object.assign(response.trailers, readFields([field]));
}

async function collect(read) {
  const response = { status: undefined, headers: {}, interim: [], trailers: {}, parts: [] };
  const isWhole = await read(response).then(
    () => true,
    (error) => (error instanceof Closed ? false : Promise.reject(error)),
  );
  const { parts, ...rest } = response;
  return { ...rest, body: Buffer.concat(parts), isWhole };
}

function overHttp1(socket, flow) {
  const bytes = byteReader(socket, flow);
  let last = Promise.resolve();
  return {
    ask({ method = "GET", target, headers = {}, body = "" }) {
      const length = body && { "Content-Length": body.length };
      socket.write(requestText(target, { ...headers, ...length }, method, body), "latin1");
      last = last.then(() => collect((response) => readResponse(bytes, method, response)));
      return last;
    },
    hangUp: () => socket.end(),
  };
}

function overHttp2(socket, flow) {
  const session = http2.connect("https://127.0.0.1", { createConnection: () => socket });
  session.on("error", () => {});
  const streams = new Set();
  async function read(stream, response) {
    streams.add(stream.on("error", () => {}));
    stream.on("headers", (headers) =>
      response.interim.push({ status: headers[":status"], headers }),
    );
    stream.on("trailers", (trailers) =>
      Object.assign(response.trailers, Object.fromEntries(Object.entries(trailers))),
    );
    const head = await new Promise((resolve) =>
      stream.on("response", resolve).on("close", resolve),
    );
    if (!head) throw new Closed();
    Object.assign(response, { status: head[":status"], headers: head });
    try {
      for await (const chunk of stream) {
        response.parts.push(chunk);
        await flow.passed();
      }
    } catch {
      throw new Closed();
    } finally {
      streams.delete(stream);
    }
    // Node.js ends a stream that was cancelled just as it ends a whole one.
    if (stream.rstCode) throw new Closed();
  }
  return {
    ask({
      method = "GET",
      target,
      headers: { Host = "web.localhost", ...headers } = {},
      body = "",
    }) {
      const head = { ":method": method, ":path": target, ":authority": Host, ...headers };
      return collect(async (response) => {
        if (session.destroyed) throw new Closed();
        const stream = session.request(head, { endStream: !body });
        await read(body ? stream.end(body) : stream, response);
      });
    },
    hangUp() {
      for (const stream of streams) stream.close(http2.constants.NGHTTP2_CANCEL);
      session.close();
    },
  };
}

/** `edge` has a `port`, and for the secure protocols a `tlsPort` and the `ca` to trust. */
export function connectVisitor(protocol, { port, tlsPort, ca }) {
  const isPlain = protocol === "plain";
  const tcp = net.connect({ host: "127.0.0.1", port: isPlain ? port : tlsPort, noDelay: true });
  const ALPNProtocols = [protocol === "h2" ? "h2" : "http/1.1"];
  const socket = isPlain ? tcp : tls.connect({ socket: tcp, host: "127.0.0.1", ca, ALPNProtocols });
  for (const layer of [tcp, socket]) layer.on("error", () => {});
  const flow = valve();
  const { ask, hangUp } = (protocol === "h2" ? overHttp2 : overHttp1)(socket, flow);
  return {
    protocol,
    ask,
    pause: flow.pause,
    resume: flow.resume,
    isOpen: () => socket.writable,
    /** `politely` says goodbye, `abruptly` closes the socket, and `reset` sends a TCP reset. */
    leave(how = "abruptly") {
      if (how === "politely") hangUp();
      else if (how === "reset" && !tcp.connecting && !tcp.destroyed) tcp.resetAndDestroy();
      else socket.destroy();
      flow.resume();
    },
  };
}
