import { once } from "node:events";
import { brotliDecompressSync, createBrotliDecompress, gunzipSync, gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { LIMITS } from "@/lib/protocol/limits";
import { read } from "../support/http";
import { page } from "../support/origin";
import { startSite } from "../support/site";

const TEXT = Array.from({ length: 2000 }, (_, index) => `row ${index}`).join();
const HTML = { "content-type": "text/html; charset=utf-8", etag: '"v1"' };
const BR = { "accept-encoding": "gzip, deflate, br, zstd" };
const DECODERS = { br: brotliDecompressSync, gzip: gunzipSync, plain: (bytes) => bytes };

/** Checks that the headers describe the body, and gives the result and the encoding. */
function sent({ cache, headers, bytes }, text = TEXT) {
  const encoding = headers["content-encoding"] ?? "plain";
  expect(DECODERS[encoding](bytes).toString() === text).toBe(true);
  expect(Number(headers["content-length"] ?? bytes.length)).toBe(bytes.length);
  return `${cache} ${encoding}`;
}

describe.each(["vercel", "standard"])("in the %s profile", (cacheProfile) => {
  async function start(headers = {}, options = {}) {
    const site = await startSite({ cacheProfile, ...options });
    site.origin.reply("/", page(TEXT, ["t"], { ...HTML, ...headers }));
    return site;
  }

  test("a miss is compressed, and its hits get the same bytes", async () => {
    const site = await start({ vary: "Accept-Language" });
    const [miss, hit] = [await site.get("/", BR), await site.get("/", BR)];
    expect([sent(miss), sent(hit)]).toEqual(["MISS br", "HIT br"]);
    expect(hit.bytes).toEqual(miss.bytes);
    const expected = { etag: 'W/"v1"', vary: "Accept-Language, Accept-Encoding" };
    for (const { headers } of [miss, hit]) expect(headers).toMatchObject(expected);
    const head = await site.send("/", { method: "HEAD", headers: BR });
    expect(head.headers["content-length"]).toBe(String(hit.bytes.length));
    const same = await site.get("/", { ...BR, "if-none-match": hit.headers.etag });
    expect(same).toMatchObject({ status: 304, headers: expected });
    expect((await site.get("/")).headers).toMatchObject({ ...expected, etag: '"v1"' });
  });

  test.each([
    ["br;q=0.5, GZIP", "gzip"],
    ["*", "br"],
    ["br;q=0, *;q=0.1", "gzip"],
    ["identity, gzip;q=0.5", "plain"],
    ["zstd", "plain"],
  ])("Accept-Encoding: %s gets %s", async (accepted, encoding) => {
    const site = await start();
    const get = async () => sent(await site.get("/", { "accept-encoding": accepted }));
    expect([await get(), await get()]).toEqual([`MISS ${encoding}`, `HIT ${encoding}`]);
  });

  test.each([
    { "cache-control": "s-maxage=60, no-transform" },
    { "content-type": "image/png" },
    { "content-digest": "sha-256=:AAAA:" },
    { "content-length": "255" },
  ])("a response with %j is left alone", async (headers) => {
    const site = await start();
    const text = TEXT.slice(0, Number(headers["content-length"] ?? TEXT.length));
    site.origin.reply("/", page(text, [], { ...HTML, ...headers }));
    for (const expected of ["MISS plain", "HIT plain"]) {
      const response = await site.get("/", BR);
      expect([sent(response, text), response.headers.vary]).toEqual([expected, undefined]);
    }
  });

  test("T2: what the origin has encoded is not encoded again", async () => {
    const site = await start();
    const headers = { ...HTML, "content-encoding": "gzip", vary: "Accept-Encoding" };
    site.origin.reply("/", (request) =>
      request.headers["accept-encoding"] ? page(gzipSync(TEXT), [], headers) : page(TEXT, [], HTML),
    );
    const seen = [];
    for (const asked of [BR, BR, {}, {}]) seen.push(sent(await site.get("/", asked)));
    expect(seen).toEqual(["MISS gzip", "HIT gzip", "MISS plain", "HIT plain"]);
  });

  test("a page that streams arrives piece by piece, for a late visitor too", async () => {
    const site = await start();
    const begun = site.origin.stream("/", page("", [], HTML).headers);
    const first = (await site.open("/", BR)).pipe(createBrotliDecompress());
    const origin = await begun;
    origin.write("shell");
    expect(String((await once(first, "data"))[0])).toBe("shell");
    const late = await site.open("/", BR);
    origin.end(TEXT);
    expect(sent(await read(late), `shell${TEXT}`)).toBe("MISS br");
    expect(site.origin.count("/")).toBe(1);
  });

  test("a body that breaks off is not finished for the visitor, nor stored", async () => {
    const site = await start();
    const begun = site.origin.stream("/", page("", [], HTML).headers);
    const response = await site.open("/", BR);
    const origin = await begun;
    origin.write(TEXT, () => origin.destroy());
    await expect(read(response)).rejects.toThrow("aborted");
    site.origin.reply("/", page(TEXT, [], HTML));
    expect(sent(await site.get("/", BR))).toBe("MISS br");
  });

  test("a body that outgrows the cache still arrives whole", async () => {
    const site = await start({}, { cacheBytes: 300_000 });
    const begun = site.origin.stream("/", page("", [], HTML).headers);
    const response = site.get("/", BR);
    (await begun).end(TEXT.repeat(100));
    expect(sent(await response, TEXT.repeat(100))).toBe("MISS br");
  });

  test("a 304 keeps the compressed body, and a purge takes it along", async () => {
    const site = await start();
    const { bytes } = await site.get("/", BR);
    site.advance(60);
    site.origin.reply("/", { status: 304 });
    const renewed = await site.get("/", BR);
    expect([renewed.bytes, renewed.headers["content-length"]]).toEqual([bytes, `${bytes.length}`]);
    site.origin.reply("/", page(`${TEXT}!`, [], HTML));
    site.delete("t");
    for (const expected of ["REVALIDATED br", "HIT br"])
      expect(sent(await site.get("/", BR), `${TEXT}!`)).toBe(expected);
  });

  test("with every stream taken, a miss goes plain and its entry is compressed afterwards", async () => {
    const site = await start();
    const busy = [];
    for (let index = 0; index < LIMITS.compressionsStreaming; index++) {
      const begun = site.origin.stream("/slow", page("", [], HTML).headers);
      busy.push([await site.open(`/slow?${index}`, BR), await begun]);
    }
    expect(sent(await site.get("/", BR))).toBe("MISS plain");
    await expect.poll(async () => sent(await site.get("/", BR))).toBe("HIT br");
    for (const [, origin] of busy) origin.end();
    await Promise.all(busy.map(([response]) => read(response)));
    expect(sent(await site.get("/?again", BR))).toBe("MISS br");
  });
});

test("in the standard profile one fetch serves every encoding", async () => {
  const site = await startSite({ cacheProfile: "standard" });
  site.origin.reply("/", page(TEXT, [], HTML));
  await site.get("/");
  for (const encoding of ["br", "gzip"]) {
    const get = async () => sent(await site.get("/", { "accept-encoding": encoding }));
    await expect.poll(get).toBe(`HIT ${encoding}`);
  }
  expect((await site.get("/", { ...BR, range: "bytes=0-4" })).body).toBe("row 0");
  expect(site.origin.count("/")).toBe(1);
});

test("a route's Vary keeps Accept-Encoding, and its Content-Encoding is believed", async () => {
  const site = await startSite();
  site.origin.reply("/", page(TEXT, [], HTML));
  const packed = gzipSync(TEXT);
  site.origin.reply("/packed", page(packed, [], HTML));
  site.deploy({
    routes: [
      { src: "^/$", headers: { Vary: "Origin" }, continue: true },
      { src: "^/packed$", headers: { "Content-Encoding": "gzip" }, continue: true },
    ],
  });
  expect((await site.get("/", BR)).headers.vary).toBe("Origin, Accept-Encoding");
  for (const expected of ["MISS gzip", "HIT gzip"])
    expect(sent(await site.get("/packed", BR))).toBe(expected);
});
