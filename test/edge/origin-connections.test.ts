/** How the edge keeps, reuses and reads its connections to origins. */
import { once } from "node:events";
import http from "node:http";
import http2 from "node:http2";
import net from "node:net";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { deferred, read } from "@/test/support/http";
import { page } from "@/test/support/origin";
import { deployRawOrigin } from "@/test/support/raw-origin";
import { startSecureSite } from "@/test/support/secure-site";
import { PROJECT, startSite } from "@/test/support/site";
import { PROTOCOLS } from "@/test/support/visitors";
import { openWire, request as requestText } from "@/test/support/wire";

const STORED = "HTTP/1.1 200 OK\r\nCache-Control: s-maxage=60\r\n";

describe.each(["http", "https"])("from an %s origin", (scheme) => {
  test.each(["with the last bytes", "later"])(
    "a body with no length that ends in a reset %s is cut, and not stored",
    async (when) => {
      const site = await startSecureSite();
      let connection = deferred();
      await deployRawOrigin(
        site,
        (path, socket, tcp) => {
          if (path === "/whole") return socket.end(`${STORED}\r\nwhole`);
          socket.write(`${STORED}\r\npart`, () => when !== "later" && tcp.resetAndDestroy());
          connection.resolve(tcp);
        },
        scheme,
      );
      for (const _again of [1, 2]) {
        connection = deferred();
        const outcome = site.open("/part").then(async (response) => {
          expect(response.headers["x-vercel-cache"]).toBe("MISS");
          if (when === "later") {
            await once(response, "readable");
            (await connection.promise).resetAndDestroy();
          }
          return read(response);
        });
        await expect(outcome).rejects.toThrow(/aborted|hang up/);
      }
      for (const cache of ["MISS", "HIT"])
        expect(await site.get("/whole")).toMatchObject({ cache, body: "whole" });
    },
  );

  test.each([
    ["a length", (body) => `Content-Length: ${body.length}\r\n\r\n${body}`],
    [
      "chunks",
      (body) =>
        `Transfer-Encoding: chunked\r\n\r\n${body.length.toString(16)}\r\n${body}\r\n0\r\n\r\n`,
    ],
  ])(
    "a slow visitor gets all of a body with %s, although the origin has closed",
    async (_, framed) => {
      const site = await startSecureSite();
      const body = "x".repeat(1_000_000);
      await deployRawOrigin(
        site,
        (_path, socket) => socket.end(`HTTP/1.1 200 OK\r\n${framed(body)}`),
        scheme,
      );
      // HTTP/2's window holds the edge up at each 64 kB.
      const answer = await site.connect("h2").ask({ target: "/", method: "GET", headers: {} });
      expect([answer.isWhole, answer.body.length]).toEqual([true, body.length]);
    },
  );

  test("a long refusal of a WebSocket comes whole, although the origin has closed", async () => {
    const site = await startSecureSite();
    const body = "x".repeat(1_000_000);
    const refusal = `HTTP/1.1 403 Forbidden\r\nContent-Length: ${body.length}\r\n\r\n${body}`;
    await deployRawOrigin(site, (_path, socket) => socket.end(refusal), scheme);
    const answer = await site.get("/live", { connection: "upgrade", upgrade: "websocket" });
    expect([answer.status, answer.body.length]).toEqual([403, body.length]);
  });

  test("a refusal that comes early in an upload, and a close, reach the visitor", async () => {
    const site = await startSite();
    let upload;
    await deployRawOrigin(
      site,
      (_path, socket, tcp) => {
        // The edge finds more to send before it finds the answer.
        upload.write(Buffer.alloc(1000));
        upload.socket.uncork();
        const answer = "HTTP/1.1 413 Too Large\r\nContent-Length: 7\r\n\r\ntoo big";
        socket.write(answer);
        tcp.resetAndDestroy();
      },
      scheme,
    );
    const headers = { "content-length": 8_000_000 };
    upload = http.request({
      host: "127.0.0.1",
      port: site.port,
      method: "POST",
      headers,
      agent: false,
    });
    upload.on("error", () => {}).write("start");
    const [response] = await once(upload, "response");
    expect(await read(response)).toMatchObject({ status: 413, body: "too big" });
  });
});

test("an HTTP/1.0 visitor, who gets no chunks, learns of a cut body by a reset", async () => {
  const site = await startSite();
  const begun = site.origin.stream("/", {});
  const socket = net.connect(site.port, "127.0.0.1");
  socket.write("GET / HTTP/1.0\r\n\r\n");
  await once(socket, "data");
  (await begun).destroy();
  await expect(once(socket.resume(), "end")).rejects.toThrow("ECONNRESET");
});

/** An origin that closes a connection just as its second request arrives. */
async function startClosingSite() {
  const site = await startSite();
  const used = new WeakSet();
  site.origin.reply("/", async (request) => {
    const body = (await request.toArray()).join("");
    if (used.has(request.socket)) return void request.socket.destroy();
    used.add(request.socket);
    return { body: `got ${body.length}` };
  });
  let skippedMs = 0;
  const now = vi.spyOn(performance, "now");
  now.mockImplementation(() => skippedMs);
  onTestFinished(() => now.mockRestore());
  await site.get("/");
  return { ...site, idle: (ms) => (skippedMs += ms) };
}

test.each([
  ["GET", ""],
  ["OPTIONS", ""],
  ["DELETE", ""],
  ["PUT", "x".repeat(50_000)],
])("a %s is sent again if a kept connection closes under it", async (method, body) => {
  const site = await startClosingSite();
  expect((await site.send("/", { method, body })).body).toBe(`got ${body.length}`);
  expect(site.origin.count("/")).toBe(3);
});

test.each([
  ["POST", "form"],
  ["PATCH", ""],
  ["PUT", "x".repeat(100_000)],
])(
  "a %s that cannot be repeated never is, and keeps off an idle connection",
  async (method, body) => {
    const site = await startClosingSite();
    site.idle(900);
    expect((await site.send("/", { method, body })).body).toBe(`got ${body.length}`);
    expect((await site.send("/", { method, body })).status).toBe(502);
    expect(site.origin.count("/")).toBe(3);
  },
);

test("a PUT that is sent again has all of its body, however much comes while the edge is dialling", async () => {
  const site = await startClosingSite();
  const [start, rest] = ["start", "x".repeat(100_000)];
  const visitor = await openWire(site.port);
  let isFirst = true;
  site.origin.reply("/file", async (request) => {
    if (!isFirst) return { body: `got ${(await request.toArray()).join("").length}.` };
    isFirst = false;
    await once(request, "data");
    request.socket.destroy();
    visitor.socket.write(`${rest.length.toString(16)}\r\n${rest}\r\n0\r\n\r\n`);
  });
  const chunked = { "Transfer-Encoding": "chunked" };
  await visitor.write(requestText("/file", chunked, "PUT", `${start.length}\r\n${start}\r\n`));
  expect(await visitor.readUntil("")).toContain(`got ${start.length + rest.length}.`);
});

test("uncached HEADs share one connection", async () => {
  const site = await startSite();
  const sockets = new Set();
  site.origin.reply(
    "/",
    ({ socket }) => sockets.add(socket) && { headers: { "content-length": 4 } },
  );
  for (let count = 0; count < 10; count++) await site.send("/", { method: "HEAD" });
  expect([site.origin.count("/"), sockets.size]).toEqual([10, 1]);
});

test("a body that comes late after a HEAD's answer is never another request's response", async () => {
  const site = await startSite();
  const file = `${STORED}Content-Length: 5\r\n\r\nwrong`;
  const owing = new WeakSet();
  await deployRawOrigin(site, (path, socket) => {
    if (owing.has(socket)) return socket.write(path === "/page" ? file : `a body${file}`);
    if (path === "/page") return socket.write(file.replace("wrong", "right"));
    owing.add(socket);
    socket.write(`HTTP/1.1 200 OK\r\nContent-Length: ${file.length}\r\n\r\n`);
  });
  await site.send("/file", { method: "HEAD" });
  expect((await site.get("/page")).body).toBe("right");
  expect((await site.send("/other", { method: "HEAD" })).status).toBe(200);
});

test("a GET is sent again if its connection is reset before it has set out", async () => {
  const site = await startSite();
  let last;
  await deployRawOrigin(site, (_path, socket, tcp) => {
    last = tcp;
    socket.write("HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok");
  });
  const visitor = await openWire(site.port);
  for (const isReset of [false, true, false, true]) {
    visitor.socket.write(requestText("/"));
    if (isReset) last.resetAndDestroy();
    expect(await visitor.readUntil("")).toMatch(/^HTTP\/1.1 200 /);
  }
});

test("TLS asks for the origin's own name, although Host is the visitor's", async () => {
  const site = await startSite();
  const names = [];
  const answer = (_path, socket) => names.push(socket.servername) && socket.end(`${STORED}\r\n`);
  await deployRawOrigin(site, answer, "https");
  const project = { ...PROJECT, productionDeploymentId: "dpl_1", originHost: "visitor" };
  site.change({ kind: "project", project });
  await site.get("/", { host: "web.localhost" });
  expect(names).toEqual([false]);
});

describe.each(PROTOCOLS)("over %s", (protocol) => {
  test("an unasked 100 is skipped, and a 103 is passed on and never stored", async () => {
    const site = await startSecureSite();
    const hints = "HTTP/1.1 103 Early Hints\r\nLink: </a.css>\r\nVercel-Cache-Tag: a\r\n\r\n";
    const text = `HTTP/1.1 100 Continue\r\n\r\n${hints}HTTP/1.1 100 \r\nA: b\r\n\r\n${STORED}Content-Length: 16\r\n\r\nHTTP/1.1 100\r\n\r\n`;
    await deployRawOrigin(site, async (path, socket) => {
      for (const piece of path === "/whole" ? [text] : text.match(/.{1,5}/gs)) {
        socket.setNoDelay().write(piece);
        await new Promise(setImmediate);
      }
    });
    const visitor = site.connect(protocol);
    async function ask(target, method) {
      const { interim, status, body } = await visitor.ask({ target, method });
      expect([status, `${body}`]).toEqual([200, "HTTP/1.1 100\r\n\r\n"]);
      return interim.map(({ status, headers }) => [
        status,
        headers.link,
        headers["vercel-cache-tag"],
      ]);
    }
    for (const target of ["/whole", "/in-pieces"]) {
      for (const method of ["POST", "GET"])
        expect(await ask(target, method)).toEqual([[103, "</a.css>", undefined]]);
      expect(await ask(target, "GET")).toEqual([]);
    }
  });

  test("trailers are passed on with a response that is not stored", async () => {
    const site = await startSecureSite();
    site.origin.reply("/", ({ url }, response) => {
      response.writeHead(200, url.endsWith("stored") ? page("").headers : {}).write("body");
      response.addTrailers([
        ["server-timing", "db;dur=5"],
        ["etag", '"1"'],
        ["etag", '"2"'],
        ["x-selvedge-a", "1"],
      ]);
      response.end();
    });
    const visitor = site.connect(protocol);
    const trailers = async (target, method) => (await visitor.ask({ target, method })).trailers;
    for (const method of ["GET", "POST"])
      expect(await trailers("/", method)).toEqual({
        "server-timing": "db;dur=5",
        etag: '"1", "2"',
      });
    for (const _again of [1, 2]) expect(await trailers("/?stored")).toEqual({});
  });
});

describe("an upload over HTTP/2", () => {
  async function startUpload() {
    const site = await startSecureSite();
    const arrived = deferred();
    site.origin.reply("/", (request) => arrived.resolve(request));
    const session = http2.connect(`https://127.0.0.1:${site.edge.tlsPort}`, { ca: site.ca });
    onTestFinished(() => session.destroy());

    const stream = session.request({ ":method": "POST" });
    stream.on("error", () => {}).write("a start");
    return { session, request: await arrived.promise };
  }

  test("may have a megabyte under way", async () => {
    const { session } = await startUpload();
    await expect.poll(() => session.remoteSettings.initialWindowSize).toBe(1024 * 1024);
    await expect.poll(() => session.state.remoteWindowSize).toBeGreaterThan(1024 * 1024);
  });

  test("to an origin that is down is read to its end", async () => {
    const site = await startSecureSite();
    await site.origin.stop();
    const session = http2.connect(`https://127.0.0.1:${site.edge.tlsPort}`, { ca: site.ca });
    onTestFinished(() => session.destroy());
    const stream = session.request({ ":method": "POST" }).end(Buffer.alloc(4_000_000)).resume();
    const [[head]] = await Promise.all([once(stream, "response"), once(stream, "close")]);
    expect(head[":status"]).toBe(502);
  });

  test("that is cancelled does not reach the origin as a whole one", async () => {
    const { session, request } = await startUpload();
    session.destroy();
    await expect(request.toArray()).rejects.toThrow("aborted");
  });
});

test.each([
  ["an origin's 413", 413, {}],
  ["the edge's own 431", 431, { "X-Big": "a".repeat(90_000) }],
])(
  "a visitor who sends all before it reads, and asks to close, still gets %s",
  async (_, status, extra) => {
    const site = await startSite();
    site.origin.reply("/", { status: 413 });
    const body = Buffer.alloc(20_000_000);
    const socket = net.connect({ host: "127.0.0.1", port: site.port, allowHalfOpen: true }).pause();
    onTestFinished(() => void socket.destroy());
    const headers = { Connection: "close", "Content-Length": body.length, ...extra };
    socket.on("error", () => {}).write(requestText("/", headers, "POST"));
    expect(await new Promise((resolve) => socket.write(body, resolve))).toBeFalsy();
    expect(`${(await once(socket.resume(), "data"))[0]}`).toMatch(`HTTP/1.1 ${status} `);
  },
);
