import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { Readable } from "node:stream";
import { setImmediate } from "node:timers/promises";
import { brotliDecompressSync, createBrotliDecompress, createGunzip, gunzipSync } from "node:zlib";
import pino from "pino";
import { expect, test } from "vitest";
import { Compressor } from "@/lib/edge/cache/compressor";
import { LIMITS } from "@/lib/protocol/limits";
import { read, sendRaw } from "../support/http";
import { page } from "../support/origin";
import { startSite } from "../support/site";

const TEXT = Array.from({ length: 2000 }, (_, index) => `row ${index}`).join();
const HTML = { "content-type": "text/html", "cache-control": "private", etag: '"v1"' };
const BOTH = { "accept-encoding": "gzip, br" };
const DECODERS = { br: brotliDecompressSync, gzip: gunzipSync, plain: (bytes) => bytes };

async function start(headers = {}, compressUnstored = "on", options = {}) {
  const site = await startSite({ cacheSettings: { compressUnstored }, ...options });
  site.origin.reply("/", { body: TEXT, headers: { ...HTML, ...headers } });
  return site;
}

/** Checks that the headers describe the body, and gives the encoding. */
function encodingOf({ headers, bytes }) {
  const encoding = headers["content-encoding"] ?? "plain";
  expect(DECODERS[encoding](bytes).toString() === TEXT).toBe(true);
  expect(headers["content-length"]).toBe(encoding === "plain" ? `${TEXT.length}` : undefined);
  return encoding;
}

test("an unstored response is compressed, with headers that say so, for HEAD and 304 too", async () => {
  const site = await start({ vary: "Cookie", "accept-ranges": "bytes" });
  const expected = { etag: 'W/"v1"', vary: "Cookie, Accept-Encoding" };
  const same = await site.get("/", { ...BOTH, "if-none-match": 'W/"v1"' });
  expect(same).toMatchObject({ status: 304, headers: expected });
  const response = await site.get("/", BOTH);
  expect([encodingOf(response), response.bytes.length < TEXT.length / 2]).toEqual(["br", true]);
  for (const { headers } of [response, await site.send("/", { method: "HEAD", headers: BOTH })]) {
    expect(headers).toMatchObject({ ...expected, "content-encoding": "br" });
    expect([headers["content-length"], headers["accept-ranges"]]).toEqual([undefined, undefined]);
  }
  const gzip = { "accept-encoding": "gzip" };
  expect(encodingOf(await site.send("/", { method: "POST", headers: gzip }))).toBe("gzip");
  expect((await site.get("/")).headers).toMatchObject({ ...expected, etag: '"v1"' });

  site.origin.reply("/", { status: 304, headers: { etag: '"v1"', vary: "Cookie" } });
  const confirm = (tag) => site.get("/", { ...BOTH, "if-none-match": tag });
  expect((await confirm('W/"v1"')).headers).toMatchObject(expected);
  expect((await confirm('"v1"')).headers.etag).toBe('"v1"');
});

test("a project that has not asked sends what the origin did", async () => {
  const site = await startSite();
  site.origin.reply("/", { body: TEXT, headers: HTML });
  const response = await site.get("/", BOTH);
  expect([encodingOf(response), response.headers.vary]).toEqual(["plain", undefined]);
});

test.each([
  ["on", { "set-cookie": "id=1" }, {}, "plain"],
  ["on", {}, { authorization: "Bearer a" }, "plain"],
  ["always", { "set-cookie": "id=1" }, { authorization: "Bearer a" }, "br"],
  ["always", { "cache-control": "private, no-transform" }, {}, "plain"],
  ["always", {}, { "cache-control": "no-transform" }, "plain"],
  ["always", { "content-type": "image/png" }, {}, "plain"],
  ["always", { "content-digest": "sha-256=:AAAA:" }, {}, "plain"],
  ["always", {}, { range: "bytes=0-" }, "plain"],
])("%s, a response with %j to a request with %j is %s", async (when, headers, asked, expected) => {
  const site = await start(headers, when);
  expect(encodingOf(await site.get("/", { ...BOTH, ...asked }))).toBe(expected);
});

test("a part, a large download and an answer over HTTP/1.0 keep their bytes", async () => {
  const site = await start();
  expect(await sendRaw(site.port, "GET / HTTP/1.0\r\naccept-encoding: br\r\n\r\n")).toContain(TEXT);
  const headers = { ...HTML, "content-range": `bytes 0-${TEXT.length - 1}/99999` };
  site.origin.reply("/", { status: 206, body: TEXT, headers });
  const part = await site.get("/", { ...BOTH, range: "bytes=0-" });
  expect([encodingOf(part), part.headers.vary]).toEqual(["plain", "Accept-Encoding"]);
  const length = `${LIMITS.cachedBodyBytes + 1}`;
  site.origin.stream("/large", { ...HTML, "content-length": length });
  expect((await site.open("/large", BOTH)).destroy().headers["content-length"]).toBe(length);
});

test.each([
  ["text/html", "br", createBrotliDecompress],
  ["text/event-stream", "gzip", createGunzip],
])("each chunk of %s arrives as %s before the next is written", async (type, encoding, decoder) => {
  const site = await start();
  const begun = site.origin.stream("/", { ...HTML, "content-type": type });
  const response = await site.open("/", BOTH);
  expect(response.headers["content-encoding"]).toBe(encoding);
  const [origin, decoded] = [await begun, response.pipe(decoder())];
  for (const chunk of ["data: 1\n\n", ":", "data: 2\n\n"]) {
    origin.write(chunk);
    expect(String((await once(decoded, "data"))[0])).toBe(chunk);
  }
  origin.addTrailers({ "server-timing": "db;dur=5" });
  origin.end();
  await once(decoded, "end");
  expect(response.trailers).toEqual({ "server-timing": "db;dur=5" });
});

test("a body that breaks off is not finished for the visitor", async () => {
  const site = await start();
  const begun = site.origin.stream("/", HTML);
  const response = await site.open("/", BOTH);
  const origin = await begun;
  origin.write(TEXT, () => origin.destroy());
  await expect(read(response)).rejects.toThrow("aborted");
});

test("as memory runs out it is gzip and then plain, a fill keeps a place, and leaving frees them", async () => {
  const site = await start({}, "on", { cacheBytes: 1_000_000 });
  const open = [];
  while (open.at(-1)?.encoding !== "plain") {
    const begun = site.origin.stream("/slow", HTML);
    const response = await site.open("/slow", BOTH);
    const encoding = response.headers["content-encoding"] ?? "plain";
    open.push({ response, encoding, left: once(await begun, "close") });
  }
  expect(open.map(({ encoding }) => encoding)).toEqual(["br", ...Array(9).fill("gzip"), "plain"]);
  site.origin.reply("/kept", page(TEXT, [], { "content-type": "text/html" }));
  expect(encodingOf(await site.get("/kept", BOTH))).toBe("br");
  for (const { response } of open) response.destroy();
  await Promise.all(open.map(({ left }) => left));
  await expect.poll(async () => encodingOf(await site.get("/", BOTH))).toBe("br");
});

const startCompressor = () => new Compressor(32, pino({ enabled: false }));
const bodyOf = (chunks) => Readable.from(chunks, { objectMode: false });

test("a project whose chunks are queueing gets no more compressed, and its neighbour does", async () => {
  const compressor = startCompressor();
  const bodies = Array.from({ length: LIMITS.compressedChunksWaiting + 1 }, () => {
    const source = new Readable({ read() {} });
    source.push(TEXT);
    source.push(null);
    return compressor.encode("busy", source, "gzip");
  });
  await new Promise((resolve) => process.nextTick(resolve));
  const affordable = (project) => compressor.affordable(project, false);
  expect([affordable("busy"), affordable("other")]).toEqual([[], ["br", "gzip"]]);
  await Promise.all(bodies.map((body) => body.toArray()));
  expect(affordable("busy")).toEqual(["br", "gzip"]);
});

test("a visitor who does not read holds back the origin, and nobody else", async () => {
  const compressor = startCompressor();
  const chunks = Array.from({ length: 40 }, () => randomBytes(65_536));
  let taken = 0;
  function* source() {
    for (const chunk of chunks) {
      taken++;
      yield chunk;
    }
  }
  const unread = compressor.encode("one", bodyOf(source()), "gzip");
  // Each of these takes turns with the unread body, for as long as that has work.
  for (const _ of chunks) {
    await compressor.encode("one", bodyOf([TEXT]), "gzip").toArray();
    await setImmediate();
  }
  expect(taken).toBeLessThan(8);
  expect(gunzipSync(Buffer.concat(await unread.toArray())).equals(Buffer.concat(chunks))).toBe(
    true,
  );
});
