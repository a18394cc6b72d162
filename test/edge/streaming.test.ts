import { once } from "node:events";
import http from "node:http";
import { gunzipSync, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { WebSocket, WebSocketServer } from "ws";
import { deferred, read, sendRaw } from "../support/http";
import { page } from "../support/origin";
import { startSite } from "../support/site";

test.each([
  ["no-cache, no-transform", "vercel"],
  ["s-maxage=60", "vercel"],
  ["s-maxage=60", "standard"],
])(
  "T1: an event stream with %s arrives as it is sent, in the %s profile",
  async (control, cacheProfile) => {
    const site = await startSite({ cacheProfile });
    const begun = site.origin.stream("/events", {
      "content-type": "text/event-stream",
      "cache-control": control,
    });
    const response = await site.open("/events", { "accept-encoding": "gzip, br, zstd" });
    expect(response.headers).not.toHaveProperty("content-encoding");
    expect(response.headers["cache-status"]).not.toContain("stored");
    const origin = await begun;
    origin.write("data: 123456789012\n\n");
    expect(String(await once(response, "data"))).toBe("data: 123456789012\n\n");
    response.destroy();
    await once(origin, "close");
  },
);

test("T2: each encoding is delivered as its headers describe it", async () => {
  const site = await startSite();
  const json = JSON.stringify({ text: "x".repeat(20_000) });
  site.origin.reply("/data", ({ headers }) =>
    headers["accept-encoding"] === "gzip"
      ? page(gzipSync(json), [], { "content-encoding": "gzip", vary: "Accept-Encoding" })
      : page(json, [], { vary: "Accept-Encoding" }),
  );
  for (const encoding of ["gzip", "identity"]) {
    for (const cache of ["MISS", "HIT"]) {
      const { headers, bytes } = await site.get("/data", { "accept-encoding": encoding });
      expect(headers["x-vercel-cache"]).toBe(cache);
      expect(headers["content-encoding"]).toBe(encoding === "gzip" ? "gzip" : undefined);
      expect(Number(headers["content-length"])).toBe(bytes.length);
      expect(String(encoding === "gzip" ? gunzipSync(bytes) : bytes)).toBe(json);
    }
  }
});

test("T3: a part is never taken for the whole, nor the whole for a part", async () => {
  const site = await startSite();
  const video = Buffer.alloc(1000, "0123456");
  const ranges = { "bytes=0-1": [0, 1], "bytes=-100": [900, 999] };
  site.origin.reply("/video", ({ headers }) => {
    if (!headers.range) return page(video);
    const [from, to] = ranges[headers.range];
    return {
      ...page(video.subarray(from, to + 1), [], { "content-range": `bytes ${from}-${to}/1000` }),
      status: 206,
    };
  });
  expect(await site.get("/video", { range: "bytes=0-1" })).toMatchObject({
    status: 206,
    body: "01",
  });
  expect(await site.get("/video")).toMatchObject({ status: 200, body: String(video) });
  expect(await site.get("/video", { range: "bytes=-100" })).toMatchObject({
    status: 206,
    body: String(video.subarray(900)),
    headers: { "content-range": "bytes 900-999/1000" },
  });
  expect(await site.get("/video")).toMatchObject({ cache: "HIT", body: String(video) });
});

function post(site, path, headers = {}) {
  return http.request({
    host: "127.0.0.1",
    port: site.port,
    path,
    method: "POST",
    headers,
    agent: false,
  });
}

test.each([{}, { "content-length": "6" }, { expect: "100-continue" }])(
  "an upload with %o reaches the origin before it has ended",
  async (headers) => {
    const site = await startSite();
    const firstPart = deferred();
    site.origin.reply("/upload", async (request) => {
      await once(request, "readable");
      firstPart.resolve();
      return { status: 201, body: Buffer.concat(await request.toArray()) };
    });
    const request = post(site, "/upload", headers);
    request.write("one");
    await firstPart.promise;
    request.end("two");
    const [response] = await once(request, "response");
    expect(await read(response)).toMatchObject({ status: 201, body: "onetwo", cache: "BYPASS" });
  },
);

test("an origin's refusal reaches a visitor who is still uploading", async () => {
  const site = await startSite();
  site.origin.reply("/upload", { status: 413, body: "too big" });
  const request = post(site, "/upload").on("error", () => {});
  request.write("one");
  const [response] = await once(request, "response");
  expect(await read(response)).toMatchObject({ status: 413, body: "too big" });
});

test("a visitor who leaves takes the origin request along", async () => {
  const site = await startSite();
  const arrived = deferred();
  site.origin.reply("/slow", (_request, response) => arrived.resolve(response));
  const request = post(site, "/slow").on("error", () => {});
  request.write("one");
  const origin = await arrived.promise;
  request.destroy();
  await expect.poll(() => origin.destroyed).toBe(true);
});

test("a large download is read from the origin no faster than the visitor takes it", {
  tags: "full",
}, async () => {
  const site = await startSite();
  const chunk = Buffer.alloc(1024 * 1024);
  const begun = site.origin.stream("/big", { "cache-control": "s-maxage=60" });
  const response = await site.open("/big");
  const origin = await begun;
  let written = 0;
  let received = 0;
  let lead = 0;
  const writing = (async () => {
    for (; written < 200; written++) {
      lead = Math.max(lead, written - received / chunk.length);
      if (!origin.write(chunk)) await once(origin, "drain");
    }
    origin.end();
  })();
  for await (const part of response) {
    const before = Math.floor(received / chunk.length);
    received += part.length;
    // A slow reader: several round trips through the edge for each megabyte.
    if (Math.floor(received / chunk.length) > before)
      for (const _ of [1, 2, 3, 4]) await site.get("/tick");
  }
  await writing;
  expect(received).toBe(200 * chunk.length);
  // The 20 MB that may be cached, and the sockets' own buffers.
  expect(lead).toBeLessThan(80);
});

test("a WebSocket passes through in both directions, without the dashboard's cookies", async () => {
  const site = await startSite();
  const server = new WebSocketServer({ server: site.origin.server });
  const socket = new WebSocket(`ws://127.0.0.1:${site.port}/live?room=1`, ["chat"], {
    headers: { cookie: "selvedge.session_token=s; theirs=1" },
  });
  const [[peer, request], [upgrade]] = await Promise.all([
    once(server, "connection"),
    once(socket, "upgrade"),
    once(socket, "open"),
  ]);
  expect(request).toMatchObject({
    url: "/live?room=1",
    headers: { cookie: "theirs=1", "x-real-ip": "127.0.0.1" },
  });
  expect([socket.protocol, upgrade.headers["x-vercel-cache"]]).toEqual(["chat", "BYPASS"]);
  socket.send("ping");
  expect(String((await once(peer, "message"))[0])).toBe("ping");
  peer.send("pong");
  expect(String((await once(socket, "message"))[0])).toBe("pong");
  socket.terminate();
  await once(peer, "close");
});

const HANDSHAKE =
  "GET /live HTTP/1.1\r\nHost: a\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n\r\n";

test("a WebSocket that the origin refuses, or cannot take, gets an answer", async () => {
  const site = await startSite();
  site.origin.reply("/live", { status: 401, body: "sign in" });
  expect(await sendRaw(site.port, HANDSHAKE)).toMatch(/^HTTP\/1.1 401 .*\r\n\r\nsign in$/s);
  await site.origin.stop();
  expect(await sendRaw(site.port, HANDSHAKE)).toMatch(/^HTTP\/1.1 502 /);
});

test("an offer of h2c is ignored, and the request is served as usual", async () => {
  const site = await startSite();
  const headers = { connection: "Upgrade, HTTP2-Settings", upgrade: "h2c", "http2-settings": "AA" };
  site.origin.reply("/", async (request) => page(`got ${await request.toArray()}`));
  expect((await site.send("/", { method: "POST", headers, body: "form" })).body).toBe("got form");
  await site.get("/", headers);
  expect((await site.get("/", headers)).cache).toBe("HIT");
});
