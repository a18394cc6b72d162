/** Each test names a private part of Node.js. One that fails means that this version has changed that part. */
import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, writeSync } from "node:fs";
import { createServer, ServerResponse } from "node:http";
import * as http2 from "node:http2";
import { connect } from "node:net";
import { text } from "node:stream/consumers";
import { setImmediate as nextTurn } from "node:timers/promises";
import * as tls from "node:tls";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { expect, onTestFinished, test } from "vitest";
import { certificate } from "@/test/support/certificate";
import * as internals from "./node-internals";

const GET = "GET / HTTP/1.1\r\nhost: a\r\n\r\n";

const changed = (what) =>
  `Node.js ${process.version} has changed ${what}. See lib/net/node-internals.ts`;

/** Resolves with an event's arguments, or fails with the part that should have caused it. */
function awaits(emitter, event, what) {
  return once(emitter, event, { signal: AbortSignal.timeout(5000) }).catch((cause) => {
    throw new Error(changed(what), { cause });
  });
}

async function listen(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return { port: server.address().port, host: "127.0.0.1" };
}

/** Both ends of a connection to an HTTP server. */
async function connection(server = createServer()) {
  const client = connect(await listen(server)).on("error", () => {});
  const [[socket]] = await Promise.all([once(server, "connection"), once(client, "connect")]);
  onTestFinished(() => void [client.destroy(), socket.destroy()]);
  return { server, client, socket };
}

async function exchange(sent = GET) {
  const ends = await connection();
  ends.client.write(sent);
  const [request, response] = await once(ends.server, "request");
  return { ...ends, request, response };
}

test("socket._httpMessage is the response being sent, and then the next in the queue", async () => {
  const { server, client, socket } = await connection();
  const responses = [];
  server.on("request", (_request, response) => responses.push(response));
  client.write(GET + GET);
  await expect.poll(() => responses.length).toBe(2);
  for (const response of responses) {
    expect(internals.currentResponse(socket) === response, changed("_httpMessage")).toBe(true);
    await once(response.end(), "close");
  }
  expect(internals.currentResponse(socket), changed("_httpMessage")).toBeUndefined();
});

test("socket._parent is the TCP socket under TLS, which copies a write at once", async () => {
  const { pem, keyFile } = certificate();
  const server = tls.createServer({ cert: pem, key: readFileSync(keyFile) });
  const client = tls.connect({ ...(await listen(server)), ca: pem }).on("error", () => {});
  const [[plain], [secure]] = await Promise.all([
    once(server, "connection"),
    once(server, "secureConnection"),
  ]);
  onTestFinished(() => void [secure.destroy(), client.destroy()]);
  expect(internals.underlyingSocket(secure) === plain, changed("_parent")).toBe(true);

  // The fast path gives TLS one buffer for all its writes.
  const shared = Buffer.from("first");
  expect(internals.writesAtOnce(secure), changed("_writableState.writing")).toBe(true);
  secure.write(shared);
  shared.fill("x");
  expect(String(await once(client, "data")), changed("when TLS copies a write")).toBe("first");
  await expect.poll(() => internals.writesAtOnce(secure)).toBe(true);
  secure.write("");
  expect(internals.writesAtOnce(secure), changed("_writableState.writing")).toBe(false);
});

test("socket._handle counts the bytes of a write that the peer has not taken", async () => {
  const { client, socket } = await connection();
  const message = changed("_handle.bytesWritten or _handle.writeQueueSize");
  expect(internals.blockedWriteOffset(socket), message).toBeUndefined();
  socket.write(Buffer.alloc(64 * 2 ** 20));
  const first = internals.blockedWriteOffset(socket);
  expect(first > 0 && first < 64 * 2 ** 20, message).toBe(true);
  await once(client.resume(), "data");
  await expect.poll(() => internals.blockedWriteOffset(socket), { message }).toBeUndefined();
});

test("an accepted socket can be given a buffer to read into, and the HTTP parser then reads its stream", async () => {
  const { server, client, socket } = await connection();
  const buffer = Buffer.alloc(1024);
  const rewrite = (bytes) => socket.push(buffer.toString("latin1", 0, bytes).replace("/", "/seen"));
  internals.parseFromStream(socket);
  expect(internals.readInto(socket, buffer, rewrite), changed("where onread is kept")).toBe(true);
  client.write(GET);
  const [{ url }] = await awaits(server, "request", "_handle.useUserBuffer");
  expect(url, changed("how a data listener takes the handle from the parser")).toBe("/seen");
  writeSync(internals.descriptorOf(socket), "direct");
  expect(String(await awaits(client, "data", "_handle.fd"))).toBe("direct");
});

test("HTTP/2's compatibility layer is a stream listener, and a stream comes with its raw headers", async () => {
  const server = http2.createServer((request, response) => response.end(request.rawHeaders.join()));
  const longWay = internals.takeStreamListeners(server);
  const client = http2.connect(`http://127.0.0.1:${(await listen(server)).port}`);
  onTestFinished(() => void client.destroy());
  const stream = client.request({ cookie: ["a=1", "b=2"] });
  const args = await once(server, "stream");
  expect(args[0].headersSent, changed("the compatibility layer")).toBe(false);
  longWay(...args);
  expect(await text(stream), changed("the stream event")).toContain("cookie,a=1,cookie,b=2");
});

test.each(["body", ""])(
  "an HTTP/2 stream's handle takes packed fields, before %j",
  async (body) => {
    const server = http2.createServer();
    const client = http2.connect(`http://127.0.0.1:${(await listen(server)).port}`);
    onTestFinished(() => void client.destroy());
    const request = client.request();
    const [stream] = await once(server, "stream");
    const respond = internals.packedResponder(stream);
    expect(respond, changed("the symbols of a stream")).toBeDefined();
    const { packField } = internals;
    const fields = packField(":status", 203) + packField("a", "\xe9") + packField("b", 2, true);
    const closed = awaits(stream, "close", "how a stream ends");
    respond(stream, [fields, 3], Buffer.from(body));
    expect(stream.headersSent, changed("a stream's flags")).toBe(true);
    const [headers, flags] = await awaits(request, "response", "handle.respond");
    expect(
      [{ ...headers }, flags & http2.constants.NGHTTP2_FLAG_END_STREAM, await text(request)],
      changed("how fields are packed"),
    ).toEqual([
      { ":status": 203, a: "\xe9", b: "2", [http2.sensitiveHeaders]: ["b"] },
      body ? 0 : 1,
      body,
    ]);
    await closed;
  },
);

test("an HTTP/2 session and its stream are let go when their connection breaks, although they have timeouts", async () => {
  const server = http2.createServer();
  const socket = connect(await listen(server));
  const client = http2.connect("http://a", { createConnection: () => socket });
  client
    .on("error", () => {})
    .request()
    .on("error", () => {});
  const held = await once(server, "stream").then(async ([stream]) => {
    const both = [stream, stream.session];
    for (const one of both) internals.setHttp2Timeout(one, 600_000, () => {});
    socket.destroy();
    await Promise.all(both.map((one) => new Promise((resolve) => one.once("close", resolve))));
    return both.map((one) => new WeakRef(one));
  });
  setFlagsFromString("--expose-gc");
  const stillHeld = () => {
    runInNewContext("gc")();
    return held.filter((one) => one.deref()).length;
  };
  await expect.poll(stillHeld, { message: changed("where a timer is kept") }).toBe(0);
});

test("error.rawPacket has the bytes that the parser refused", async () => {
  const { server, client } = await connection();
  client.write("not http\r\n");
  const [error] = await once(server, "clientError");
  expect(String(internals.failedPacket(error)), changed("rawPacket")).toBe("not http\r\n");
});

test("parser.onIncoming can stop the requests that have been read already", async () => {
  const { server, client, socket } = await connection();
  let requests = 0;
  server.on("request", () => {
    requests++;
    socket.destroy();
    internals.stopParsing(socket);
  });
  await once(client.end(GET.repeat(10)).resume(), "close");
  expect(requests, changed("parser.onIncoming")).toBe(1);
});

test("response.shouldKeepAlive closes a connection, which it does through socket.destroySoon", async () => {
  const { client, socket, response } = await exchange();
  let isIntercepted = false;
  internals.interceptClose(socket, (asUsual) => {
    isIntercepted = true;
    asUsual();
  });
  internals.closeAfter(response);
  response.end();
  expect(await text(client), changed("shouldKeepAlive")).toContain("Connection: close");
  expect(isIntercepted, changed("its call of destroySoon")).toBe(true);
});

test("a response that no server made can announce keep-alive, close once, and end its connection", async () => {
  const { client, socket, request, response: first } = await exchange();
  await once(first.end(), "close");
  for (const keepsAlive of [true, false]) {
    const response = new ServerResponse(request);
    response.shouldKeepAlive = keepsAlive;
    internals.announceKeepAlive(response, 77_000);
    response.assignSocket(socket);
    await once(response.end(), "finish");
    expect(internals.endExchange(response, socket), changed("_last")).toBe(keepsAlive);
    await once(response, "close");
    expect(response.closed, changed("_closed")).toBe(true);
  }
  expect(await text(client), changed("_keepAliveTimeout")).toContain("timeout=77");
  expect(socket._unrefTimer, changed("_unrefTimer")).toBeTypeOf("function");
});

test("what a request or a socket receives passes through its push", async () => {
  const upper = (chunk) => Buffer.from(String(chunk).toUpperCase());
  const { client, socket, request } = await exchange(
    "PUT / HTTP/1.1\r\nhost: a\r\ncontent-length: 4\r\n\r\n",
  );
  internals.dropReads(request);
  internals.filterReads(client, upper);
  client.write("body");
  await expect.poll(() => request.complete).toBe(true);
  expect(request.readableLength, changed("its call of request.push")).toBe(0);
  socket.end("reply");
  expect(await text(client), changed("its call of socket.push")).toBe("REPLY");
});

test.each(["_write", "_writev"])("a failed write is reported through socket.%s", async (method) => {
  const { client, socket } = await connection();
  const ignored = [];
  internals.ignoreWriteErrors(client, (error) => ignored.push(error.code) > 0);
  // Within one turn, so that a write finds the reset before a read does.
  socket.resetAndDestroy();
  if (method === "_writev") client.cork();
  client.write("a");
  client.write("b");
  client.uncork();
  await nextTurn();
  expect(["EPIPE", "ECONNRESET"], changed(method)).toContain(ignored[0]);
  expect(client.errored?.syscall, changed(method)).not.toBe("write");
});

test("V8 knows every flag that is set at run time", () => {
  const flags = readdirSync("lib", { recursive: true })
    .filter((name) => /(?<!\.test)\.ts$/.test(name))
    .flatMap((name) => readFileSync(`lib/${name}`, "utf8").split("\n"))
    .filter((line) => line.includes("setFlagsFromString("))
    .flatMap((line) => line.match(/(?<=")--[^"]+/g) ?? []);
  expect(flags).toContain("--expose-gc");
  const { stderr } = spawnSync(process.execPath, [...flags, "-e", "0"], { env: {} });
  expect(String(stderr), `V8 ${process.versions.v8} has dropped a flag`).toBe("");
});

test("a socket is bound without listening, and a port that is in use is reported", async () => {
  const at = { address: "127.0.0.1", port: 0, family: 4 };
  const bound = internals.bindSocket(at);
  onTestFinished(bound.close);
  expect([bound.fd > 2, bound.port > 0], changed("_createServerHandle")).toEqual([true, true]);
  const server = createServer();
  await listen(server);
  const { port } = server.address();
  expect(() => internals.bindSocket({ ...at, port }), changed("getsockname")).toThrow("EADDRINUSE");
});

test("a server lists the connections that are between requests", async () => {
  const server = createServer((_request, response) => response.end());
  await listen(server);
  const client = connect(server.address().port, "127.0.0.1");
  onTestFinished(() => void client.destroy());
  const count = () => internals.socketsBetweenRequests(server).size;
  client.write(GET);
  await once(client, "data");
  expect(count(), changed("a server's list of connections")).toBe(1);
  client.write("GET /");
  await expect.poll(count).toBe(0);
});
