import { once } from "node:events";
import { createServer } from "node:http";
import net from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { deferred, send } from "@/test/support/http";
import { Admission, CALL_LIMITS } from "./admission";

/** A call is named by its token's letter and a number. It runs until the test ends it. */
async function start(limits) {
  const [arrived, started, work] = [new Map(), [], new Map()];
  const server = createServer((request, response) => {
    const name = request.url.slice(1);
    work.set(name, deferred());
    admission.admit({
      request,
      address: request.headers.from ?? "here",
      async run() {
        started.push(name);
        await work.get(name).promise;
        response.end();
      },
      refuse: () => response.writeHead(429).end(),
    });
    arrived.set(name, response);
  });
  const admission = new Admission(server, { ...CALL_LIMITS, ...limits });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  const { port } = server.address();
  const status = async (name, headers = {}) => {
    const authorization = `Bearer ${name[0]}`;
    return (await send(port, `/${name}`, { headers: { authorization, ...headers } })).status;
  };
  return {
    port,
    arrived,
    status,
    async begin(names, headers = {}) {
      for (const name of names.split(" ")) {
        status(name, headers).catch(() => {});
        await expect.poll(() => arrived.has(name)).toBe(true);
      }
    },
    end: (name) => work.get(name).resolve(),
    hasStarted: (names) => expect.poll(() => started.join(" ")).toBe(names),
  };
}

test("a caller runs a few calls, queues more, and is refused the rest, and others are not held up", async () => {
  const { begin, end, status, hasStarted } = await start({ runningPerCaller: 2, perCaller: 4 });
  await begin("a1 a2 a3 a4");
  expect(await status("a5")).toBe(429);
  expect(await status("a6", { authorization: "bearer   a", cookie: "other" })).toBe(429);
  await begin("b1");
  await hasStarted("a1 a2 b1");
  end("a2");
  await hasStarted("a1 a2 b1 a3");
  await begin("a7");
  for (const name of ["a1", "a3"]) end(name);
  await hasStarted("a1 a2 b1 a3 a4 a7");
});

test("made-up tokens are bounded by their address", async () => {
  const { begin, status, hasStarted } = await start({ perAddress: 2 });
  await begin("a1 b1");
  expect(await status("c1")).toBe(429);
  await begin("c2", { from: "elsewhere" });
  await hasStarted("a1 b1 c2");
});

test("when all places are taken, a newcomer still runs one call", async () => {
  const { begin, end, hasStarted } = await start({ runningInAll: 2 });
  await begin("a1 a2");
  await hasStarted("a1 a2");
  await begin("a3 b1 b2 c1");
  await hasStarted("a1 a2 b1 c1");
  end("b1");
  await hasStarted("a1 a2 b1 c1 b2");
});

test("a call that has waited too long is refused", async () => {
  const { begin, status, hasStarted } = await start({ runningPerCaller: 1, waitMs: 200 });
  await begin("a1");
  await hasStarted("a1");
  expect(await status("a2")).toBe(429);
});

test("hanging up gives back a place in the queue, but not that of work under way", async () => {
  const limits = { runningPerCaller: 1, perCaller: 3 };
  const { port, arrived, begin, end, status, hasStarted } = await start(limits);
  const request = (name) => `GET /${name} HTTP/1.1\r\nhost: x\r\nauthorization: Bearer a\r\n\r\n`;
  const socket = net.connect(port, "127.0.0.1");
  socket.write(["a1", "a2", "a3"].map(request).join(""));
  await hasStarted("a1");
  socket.destroy();
  await once(arrived.get("a1"), "close");
  await begin("a4 a5");
  expect(await status("a6")).toBe(429);
  end("a1");
  await hasStarted("a1 a4");
});
