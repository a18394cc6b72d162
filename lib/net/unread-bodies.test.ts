import { once } from "node:events";
import { createServer } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { untilClosed } from "@/test/support/http";
import { connectRaw } from "@/test/support/raw-calls";
import { discardUnreadBodies } from "./unread-bodies";

const MB = 1024 * 1024;

async function connect(limits, read = async (_request) => {}) {
  const server = createServer(async (request, response) => {
    await read(request);
    response.writeHead(413).end();
  });
  discardUnreadBodies(server, limits);
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return connectRaw(server.address().port);
}

test.each([
  ["stopped", (request) => request[Symbol.asyncIterator]().next()],
  [
    "destroyed it",
    async (request) => {
      for await (const _ of request) break;
    },
  ],
])("the next call works after a body whose reader %s", async (_what, read) => {
  const { call } = await connect(undefined, read);
  expect(await call("POST /", {}, Buffer.alloc(20 * MB))).toBe(413);
  expect(await call("POST /", {}, "next")).toBe(413);
});

const ENDLESS = [
  ["a body", { "content-length": 1e12 }, 413],
  ["a body on a connection that is to close", { "content-length": 1e12, connection: "close" }, 413],
  ["what follows a head that cannot be read", { "content-length": "much" }, 400],
];

test.each(ENDLESS)("only so much is read of %s", async (_what, headers, status) => {
  const { call, write, socket } = await connect({ bytes: MB, ms: 600_000 });
  expect(await call("POST /", headers)).toBe(status);
  const sending = async () => {
    for (let sent = 0; sent < 4096; sent++) await write(Buffer.alloc(MB));
  };
  // Node.js 24 fails the write in progress with ECANCELED, and keeps the cause on the socket.
  const sent = sending().catch((error) => Promise.reject(socket.errored ?? error));
  await expect(sent).rejects.toThrow(/EPIPE|ECONNRESET|destroyed/);
});

test.each(ENDLESS)("only so long is spent on %s", async (_what, headers, status) => {
  const { call, socket } = await connect({ bytes: 1e12, ms: 100 });
  expect(await call("POST /", headers)).toBe(status);
  await untilClosed(socket);
});
