import { once } from "node:events";
import { describe, expect, test } from "vitest";
import { read } from "@/test/support/http";
import { page } from "@/test/support/origin";
import { MB, noise, rangedFile } from "@/test/support/ranged-file";
import { PROJECT, startSite } from "@/test/support/site";
import { temporaryFolder } from "@/test/support/temporary-folder";

const BYTES = 11 * MB + 500;
const [FIRST, SECOND] = [noise(BYTES), noise(BYTES, "second")];
const FAR = { "x-selvedge-region": "fra1" };
const DATED = { etag: undefined, "last-modified": "Mon, 01 Jan 2029 00:00:00 GMT" };

/** The range of each of these slices, as the origin is asked for it. */
const slices = (...indexes) =>
  indexes.map((index) => `${index * MB}-${Math.min((index + 1) * MB, BYTES) - 1}`);

async function startFilm({ headers = {}, body = FIRST, project = {}, ...options } = {}) {
  const site = await startSite({ cacheProfile: "standard", ...options });
  site.change({ kind: "project", project: { ...PROJECT, cacheProfile: "standard", ...project } });
  const file = rangedFile(body, headers);
  site.origin.reply("/film", file.script);

  /** Checks the bytes against the file as it is now, and gives the status and the cache's result. */
  async function ask(range = undefined, more = {}) {
    const response = await site.get("/film", range ? { range: `bytes=${range}`, ...more } : more);
    const stated = /^bytes (\d+)-(\d+)\/(\d+)$/.exec(response.headers["content-range"] ?? "");
    const [start, last, bytes] = stated?.slice(1).map(Number) ?? [0, Infinity, file.body.length];
    if (response.status < 300) {
      expect(bytes).toBe(file.body.length);
      expect(response.bytes.equals(file.body.subarray(start, last + 1))).toBe(true);
    }
    const [from, to] = range?.split("-") ?? [];
    if (stated && from) expect([start, last]).toEqual([+from, Math.min(+to || bytes, bytes - 1)]);
    return [response.status, response.cache, response.detail].filter(Boolean).join(" ");
  }
  function replace(etag = '"second"') {
    file.body = SECOND;
    file.headers.etag = etag;
  }
  return { site, file, ask, replace };
}

/** What came of a response, whether or not it was cut. */
async function readOn(response) {
  const chunks = [];
  response.on("data", (chunk) => chunks.push(chunk)).on("error", () => {});
  await new Promise((resolve) => response.once("close", resolve));
  return { bytes: Buffer.concat(chunks), isWhole: response.complete };
}

describe("the origin sends each byte once", () => {
  test.each([
    ["no range", undefined, 200],
    ["bytes=0-", "0-", 206],
  ])("to three visitors at once who ask with %s", async (_what, range, status) => {
    const { site, file, ask } = await startFilm();
    const held = site.origin.hold("/film");
    const { responses } = await site.rush(3, () => ask(range));
    held.release();
    expect(await responses).toEqual(Array(3).fill(`${status} MISS`));
    expect(await ask()).toBe("200 HIT");
    expect(await ask(`${5 * MB - 3}-${7 * MB}`)).toBe("206 HIT");
    expect(file.sentBytes).toBe(BYTES);
  });

  test("a seek fetches the slices that it touches, and a download the rest", async () => {
    const { site, file, ask } = await startFilm();
    expect(await ask(`${5 * MB + 10}-${5 * MB + 19}`)).toBe("206 MISS");
    expect(await ask(`${5 * MB}-${6 * MB - 1}`)).toBe("206 HIT");
    expect(file.sent).toEqual(slices(5));
    const response = await site.get("/film", { range: `bytes=${6 * MB - 1}-${6 * MB}` });
    expect(response.cacheStatus).toMatch(/^Selvedge; fwd=partial/);
    expect(await ask("-100")).toBe("206 MISS");
    expect(file.sent).toEqual(slices(5, 6, 11));
    expect(await ask()).toBe("200 MISS");
    expect(file.sentBytes).toBe(BYTES);
  });

  test("to two regions that have a shield", async () => {
    const { file, ask } = await startFilm({ project: { shieldRegion: "sin1" } });
    expect(await ask(`${3 * MB}-${4 * MB}`)).toBe("206 MISS");
    expect(await ask(`${3 * MB}-${4 * MB}`, FAR)).toBe("206 HIT shield");
    await Promise.all([ask(), ask("0-", FAR)]);
    expect(file.sentBytes).toBe(BYTES);
  });

  test("to a shield that passes a whole download on", async () => {
    const { file, ask } = await startFilm({ project: { shieldRegion: "sin1" } });
    expect([await ask(), await ask(undefined, FAR)]).toEqual(["200 MISS", "200 HIT shield"]);
    expect(file.sent).toEqual(["all"]);
  });
});

test("a visitor who leaves a download does not have the rest of it fetched", async () => {
  const { site, ask } = await startFilm();
  const file = rangedFile(FIRST);
  const headers = { ...file.headers, "accept-ranges": "bytes", "content-length": BYTES };
  const begun = site.origin.stream("/film", headers);
  const response = await site.open("/film");
  const origin = await begun;
  origin.write(FIRST.subarray(0, 100));
  await new Promise((resolve) => response.once("data", resolve));
  response.destroy();
  origin.write(FIRST.subarray(100, 4 * MB));
  await once(origin, "close");
  site.origin.reply("/film", file.script);
  expect(await ask(`${10 * MB}-`)).toBe("206 MISS");
  expect(file.sent).toEqual(slices(10, 11));
});

test("a slice that there is no room to share is fetched for its visitor alone", async () => {
  const seeks = 44;
  const body = noise((seeks + 1) * MB);
  const { site, ask } = await startFilm({ body, regions: ["iad1"], cacheBytes: 56 * MB });
  const seek = (index) => ask(`${(index + 1) * MB + 7}-${(index + 1) * MB + 70_000}`);
  await ask("0-1");
  const held = Array.from({ length: seeks }, () => site.origin.hold("/film"));
  const answers = [];
  for (const [index, { requested }] of held.entries()) {
    answers.push(seek(index));
    await requested;
  }
  for (const { release } of held) release();
  expect(new Set(await Promise.all(answers))).toEqual(new Set(["206 MISS"]));
  expect([await seek(0), await seek(seeks - 1)]).toEqual(["206 HIT", "206 MISS"]);
});

test("conditions, odd ranges and HEAD are answered from the head", async () => {
  const { site, file, ask } = await startFilm();
  await ask("0-1");
  expect(await ask("0-1", { "if-range": '"first"' })).toBe("206 HIT");
  expect(await ask("0-1", { "if-none-match": '"first"' })).toBe("304 HIT");
  expect(await site.get("/film", { range: `bytes=${BYTES}-` })).toMatchObject({
    status: 416,
    headers: { "content-range": `bytes */${BYTES}`, "cache-control": "no-store" },
  });
  expect(await site.send("/film", { method: "HEAD" })).toMatchObject({
    status: 200,
    cache: "HIT",
    headers: { "content-length": `${BYTES}`, "accept-ranges": "bytes" },
  });
  expect(await ask(`${MB}-`, { "cache-control": "only-if-cached" })).toBe("504 MISS refused");
  expect(file.sent).toEqual(slices(0));
  expect(await ask("0-1", { "if-range": '"other"' })).toBe("200 MISS");
  expect(await ask("0-1,5-6")).toBe("200 HIT");
});

test.each([
  ["a suffix", "-100", {}, "206 MISS"],
  ["a range past the end", `${20 * MB}-`, {}, "416 MISS status"],
  ["a range just past the end", `${BYTES}-`, {}, "416 MISS"],
  ["an If-Range that fails", `${20 * MB}-`, { "if-range": '"other"' }, "200 MISS"],
  ["a validator that matches", "0-1", { "if-none-match": '"first"' }, "304 MISS"],
])("with no copy, %s is answered rightly", async (_what, range, headers, expected) => {
  const { ask } = await startFilm();
  expect(await ask(range, headers)).toBe(expected);
});

test("a range of a small body stores all of it, and text is still compressed", async () => {
  for (const bytes of [5000, 2 * MB]) {
    const body = Buffer.alloc(bytes, "text ");
    const { site, ask } = await startFilm({ body, headers: { "content-type": "text/plain" } });
    expect(await ask("10-19")).toBe("206 MISS");
    const encoding = async () =>
      (await site.get("/film", { "accept-encoding": "gzip" })).headers["content-encoding"];
    await site.nextHit("/film");
    await expect.poll(encoding).toBe("gzip");
  }
});

describe("renewal", () => {
  test("a 304 keeps the slices, and a new version replaces them", async () => {
    const { site, file, ask, replace } = await startFilm();
    await ask();
    site.advance(60);
    expect([await ask(`${MB}-`), await ask()]).toEqual(["206 MISS", "200 HIT"]);
    expect(file.sent).toEqual(["all"]);
    site.advance(60);
    replace();
    expect([await ask("0-1"), await ask()]).toEqual(["206 MISS", "200 MISS"]);
  });

  test("a 304 that forbids sharing has the body fetched for that visitor", async () => {
    const { site, file, ask } = await startFilm();
    await ask("0-1");
    site.advance(60);
    file.headers["cache-control"] = "private";
    expect(await ask()).toBe("200 MISS private");
  });

  test("an invalidated body is served stale while one slice of the new one is fetched", async () => {
    const { site, file, ask, replace } = await startFilm();
    await ask();
    site.invalidate("film");
    // Even if the validator is wrong, nothing of the old body is used again.
    replace('"first"');
    const stale = await site.get("/film");
    expect([stale.cache, stale.bytes.equals(FIRST)]).toEqual(["STALE", true]);
    await site.nextHit("/film", { range: "bytes=0-1" });
    expect(file.sent).toEqual(["all", ...slices(0)]);
    expect(await ask()).toBe("200 MISS");
  });
});

describe("two versions are never spliced", () => {
  const MODIFIED = { etag: 'W/"weak"', "last-modified": "Mon, 01 Jan 2029 00:00:00 GMT" };

  test.each([
    ["ETag", {}, { etag: '"second"' }],
    ["Last-Modified", MODIFIED, { "last-modified": "Tue, 02 Jan 2029 00:00:00 GMT" }],
  ])(
    "a change of %s drops every slice, and the visitor gets the new body",
    async (_what, headers, changed) => {
      const { file, ask } = await startFilm({ headers });
      await ask(`0-${MB}`);
      expect(await ask(`0-${MB}`)).toBe("206 HIT");
      file.body = SECOND;
      Object.assign(file.headers, changed);
      expect(await ask(`0-${2 * MB}`)).toBe("206 MISS");
      expect(await ask("0-1")).toBe("206 HIT");
    },
  );

  /** The origin holds the third slice, so nothing after the fourth has been asked for. */
  async function beginDownload() {
    const film = await startFilm();
    await film.ask(`0-${MB}`);
    await film.ask(`${3 * MB}-${3 * MB}`);
    const held = film.site.origin.hold("/film");
    const opening = film.site.open("/film");
    await held.requested;
    async function finish() {
      held.release();
      return readOn(await opening);
    }
    return { ...film, finish };
  }

  test("a change in the middle of a download cuts it", async () => {
    const { ask, replace, finish } = await beginDownload();
    replace();
    const { bytes, isWhole } = await finish();
    expect([isWhole, bytes.equals(FIRST.subarray(0, bytes.length))]).toEqual([false, true]);
    expect(await ask()).toBe("200 MISS");
  });

  test("after a deletion, even the same validator adds nothing to the old slices", async () => {
    const { site, ask, replace } = await startFilm();
    await ask("0-1");
    const held = [site.origin.hold("/film"), site.origin.hold("/film")];
    held[0].release();
    const download = readOn(await site.open("/film"));
    await held[1].requested;
    replace('"first"');
    site.delete("film");
    held[1].release();
    const { bytes, isWhole } = await download;
    expect([isWhole, bytes.equals(FIRST.subarray(0, bytes.length))]).toEqual([false, true]);
    expect(await ask()).toBe("200 MISS");
  });

  test("an invalidation lets a download of an unchanged body finish", async () => {
    const { site, finish } = await beginDownload();
    site.invalidate("film");
    const { bytes, isWhole } = await finish();
    expect([isWhole, bytes.equals(FIRST)]).toEqual([true, true]);
  });

  test("a download in one response outlasts a deletion, and a later visitor does not join it", async () => {
    const { site, file, ask, replace } = await startFilm();
    const begun = site.origin.stream("/film", { ...file.headers, "content-length": BYTES });
    const download = read(await site.open("/film"));
    (await begun).write(FIRST.subarray(0, 2 * MB));
    site.delete("film");
    replace('"first"');
    site.origin.reply("/film", file.script);
    expect(await ask()).toBe("200 REVALIDATED");
    (await begun).end(FIRST.subarray(2 * MB));
    expect((await download).bytes.equals(FIRST)).toBe(true);
    expect(await ask()).toBe("200 HIT");
  });

  test("an answer for one visitor gives no slice, and costs the others nothing", async () => {
    const { site, file, ask } = await startFilm();
    await ask("0-1");
    const own = rangedFile(SECOND, { "cache-control": "private" });
    site.origin.reply("/film", (request) => (request.headers.cookie ? own : file).script(request));
    const response = await site.get("/film", { cookie: "id=1", range: `bytes=0-${MB}` });
    expect(response.bytes.equals(SECOND.subarray(0, MB + 1))).toBe(true);
    expect([await ask("0-1"), await ask(`0-${MB}`)]).toEqual(["206 HIT", "206 MISS"]);
  });

  test.each([{ vary: "cookie" }, { "cache-control": "no-cache" }])(
    "nor does one with %o that has only its date and length in common with the body",
    async (personal) => {
      const { site, file, ask } = await startFilm({ headers: DATED });
      await ask("0-1");
      const own = rangedFile(SECOND, { ...DATED, ...personal });
      site.origin.reply("/film", (request) =>
        (request.headers.cookie ? own : file).script(request),
      );
      await site.get("/film", { cookie: "id=1", range: `bytes=${MB}-${MB + 99}` });
      expect(await ask(`${MB}-${MB + 99}`)).toBe("206 MISS");
    },
  );

  test("a body that must be confirmed is not shared for having the same date and length", async () => {
    const { file, ask } = await startFilm({ headers: { ...DATED, "cache-control": "no-cache" } });
    await ask();
    file.body = SECOND;
    await ask();
  });
});

describe("origins that do less", () => {
  test("with no strong validator, parts are never combined, and one whole response is stored", async () => {
    const { file, ask } = await startFilm({ headers: { etag: 'W/"weak"' } });
    expect(await ask("10-19")).toBe("206 MISS no-validator");
    expect(await ask(`${MB - 1}-${MB}`)).toBe("206 MISS no-validator");
    expect(file.sent).toEqual([...slices(0), `${MB - 1}-${MB}`]);
    expect([await ask("0-"), await ask(`${9 * MB}-`)]).toEqual(["206 MISS", "206 HIT"]);
  });

  test("with no validator, what is left of a broken response is not used", async () => {
    const { site, file, ask } = await startFilm({ headers: { etag: undefined } });
    const headers = { "cache-control": "s-maxage=60", "content-length": BYTES };
    const begun = site.origin.stream("/film", headers);
    const download = readOn(await site.open("/film"));
    const origin = await begun;
    origin.write(SECOND.subarray(0, 2 * MB), () => origin.destroy());
    expect((await download).isWhole).toBe(false);
    site.origin.reply("/film", file.script);
    expect([await ask(), await ask()]).toEqual(["200 MISS", "200 HIT"]);
  });

  test("with no ranges, the edge cuts them from one response, which it reads to the end", async () => {
    const { file, ask } = await startFilm();
    file.takesRanges = false;
    expect(await ask(`${3 * MB}-${3 * MB + 9}`)).toBe("206 MISS");
    await ask("-10");
    expect(await ask()).toBe("200 HIT");
    expect(file.sent).toEqual(["all"]);
  });

  test("a response that breaks off is completed by ranges", async () => {
    const { site, file } = await startFilm();
    const begun = site.origin.stream("/film", { ...file.headers, "content-length": BYTES });
    const download = read(await site.open("/film"));
    site.origin.reply("/film", file.script);
    const origin = await begun;
    origin.write(FIRST.subarray(0, 2.5 * MB), () => origin.destroy());
    expect((await download).bytes.equals(FIRST)).toBe(true);
  });

  test("a private body's ranges reach the visitor as asked, and then go straight to the origin", async () => {
    const { file, ask } = await startFilm({ headers: { "cache-control": "private" } });
    expect(await ask(`5-${MB}`)).toBe("206 MISS private");
    expect(await ask("7-8")).toBe("206 MISS private");
    expect(file.sent).toEqual([...slices(0), `5-${MB}`, "7-8"]);
  });

  test("a 206 that contradicts itself is passed on and not stored", async () => {
    const { site } = await startFilm();
    const headers = { "cache-control": "max-age=60", "content-range": "bytes 0-9/10" };
    site.origin.reply("/odd", { status: 206, headers, body: "01234" });
    const response = await site.get("/odd", { range: "bytes=0-" });
    expect(response).toMatchObject({ status: 206, body: "01234", detail: "status" });
  });

  test("an origin that is down costs only the slices that are missing", async () => {
    const { site, ask } = await startFilm();
    await ask("0-1");
    await site.origin.stop();
    expect([await ask("5-9"), await ask(`${MB}-`)]).toEqual(["206 HIT", "502 MISS origin-error"]);
  });
});

describe("on disk", () => {
  const startSmall = (options = {}) =>
    startFilm({
      regions: ["iad1"],
      cacheBytes: 6 * MB,
      diskCacheBytes: 64 * MB,
      dataFolder: temporaryFolder(),
      ...options,
    });

  test("a body larger than memory is a hit, leaves the pages there, and outlives a restart but not a purge", async () => {
    const { site, file, ask, replace } = await startSmall();
    site.origin.reply("/page", page("text"));
    await site.get("/page");
    expect([await ask(), await ask()]).toEqual(["200 MISS", "200 HIT"]);
    const reads = async () => (await site.ask("status")).disk.reads;
    const before = await reads();
    expect([(await site.get("/page")).cache, await reads()]).toEqual(["HIT", before]);

    await site.restart();
    expect([await ask(`${7 * MB - 1}-`), file.sent]).toEqual(["206 HIT", ["all"]]);
    replace('"first"');
    await site.restart({ meanwhile: () => site.delete("film") });
    expect([await ask("0-1"), await ask(`${7 * MB - 1}-`)]).toEqual([
      "206 REVALIDATED",
      "206 MISS",
    ]);
  });

  test("with no disk, a body larger than memory is passed on", async () => {
    const { ask } = await startSmall({ diskCacheBytes: 0 });
    expect([await ask("5-9"), await ask()]).toEqual(["206 MISS too-large", "200 MISS too-large"]);
  });

  test("a preview, the cache browser and warming see one copy", async () => {
    const { site, file, ask } = await startSmall();
    await ask();
    const scope = { projectId: PROJECT.id, environment: null, layers: ["cdn"] };
    const purge = { ...scope, selector: "tags", values: ["film"] };
    const one = { entries: 1, bytes: BYTES };
    expect((await site.ask("purge-reach", purge)).matches).toEqual(one);
    expect((await site.ask("stored-urls", { ...scope, limit: 10 })).matches).toEqual(one);
    site.delete("film");
    const order = { ...purge, id: "job", sequence: 2, limit: 10, perSecond: 100 };
    expect(await site.ask("warm", order)).toMatchObject({ total: 1 });
    await expect.poll(() => file.sent).toEqual(["all", "all"]);
  });
});

test("the vercel profile stores ranges and large bodies only once the project says so", async () => {
  const { site, ask } = await startFilm({ project: { cacheProfile: "vercel" } });
  expect([await ask("0-1"), await ask()]).toEqual(["206 BYPASS range", "200 MISS too-large"]);
  const cacheSettings = { cacheLargeBodies: true };
  site.change({ kind: "project", project: { ...PROJECT, cacheSettings } });
  expect([await ask(), await ask("0-1")]).toEqual(["200 MISS", "206 HIT"]);
});

test("the standard profile can do without them", async () => {
  const { ask } = await startFilm({ project: { cacheSettings: { cacheLargeBodies: false } } });
  expect([await ask("0-1"), await ask()]).toEqual(["206 MISS status", "200 MISS too-large"]);
});
