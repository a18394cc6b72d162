/** What the workers of one node share. `test/system/workers.test.ts` has their processes. */
import { once } from "node:events";
import { readdirSync } from "node:fs";
import http from "node:http";
import { createServer } from "node:net";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { appCredential } from "@/lib/net/credentials";
import { hashPassword } from "@/lib/net/passes";
import { LIMITS } from "@/lib/protocol/limits";
import { ALWAYS, firewallChange, firewallRule, rateLimit } from "../support/firewall";
import { INSPECTING, read, send, traceOf } from "../support/http";
import { page, startOrigin } from "../support/origin";
import { imagePath, picture } from "../support/pictures";
import { passwordForm, sealed } from "../support/protection";
import { MB, noise, rangedFile } from "../support/ranged-file";
import { cacheClient } from "../support/runtime-cache";
import { EDGE_OPTIONS, PROJECT } from "../support/site";
import { startWorkers, workerPlaces } from "../support/workers";

const TEXT = { "content-type": "text/html" };
const told = ({ cache, body }) => `${cache} ${body}`;
const appOf = ({ port }) =>
  cacheClient(
    port,
    appCredential(EDGE_OPTIONS.sealingKey, { projectId: PROJECT.id, environment: "production" }, 0),
  );

/** The edges that start from now on have their ticks only when the test advances the timers. */
function holdTicks() {
  vi.useFakeTimers({ toFake: ["setInterval"] });
  onTestFinished(() => void vi.useRealTimers());
}

/** The life of a page, in which every answer is the same whichever worker gives it. */
async function live(site, next, path) {
  const seen = [];
  async function ask(headers = {}, method = "GET") {
    const response = await next().send(path, { method, headers: { ...INSPECTING, ...headers } });
    const { date, "x-vercel-id": id, "x-selvedge-trace": trace, ...rest } = response.headers;
    const body = rest["content-encoding"] ? gunzipSync(response.bytes) : response.bytes;
    seen.push([response.status, rest, traceOf(response), String(body)]);
    return response;
  }
  async function untilFetched(count) {
    await expect.poll(() => site.origin.count(path)).toBe(count);
    await expect.poll(async () => (await next().get(path)).cache).toBe("HIT");
  }
  const version = (name) =>
    site.origin.reply(path, page(name.repeat(400), ["t"], { ...TEXT, etag: `"${name}"` }));

  version("one");
  for (const _ of [1, 2, 3]) await ask();
  await ask({}, "HEAD");
  await ask({ "if-none-match": '"one"' });
  await ask({ range: "bytes=3-8" });
  const gzip = { "accept-encoding": "gzip" };
  // A hit is sent plain until its copy has been compressed in the background.
  for (const { get } of site.workers)
    await expect.poll(async () => (await get(path, gzip)).headers["content-encoding"]).toBe("gzip");
  await ask(gzip);
  const fetches = site.origin.count(path);
  version("two");
  site.invalidate("t");
  const held = site.origin.hold(path);
  for (const _ of [1, 2, 3]) await ask();
  held.release();
  await untilFetched(fetches + 1);
  for (const _ of [1, 2, 3]) await ask();
  version("three");
  site.delete("t");
  for (const _ of [1, 2]) await ask();
  site.advance(61);
  site.origin.reply(path, { status: 404, body: "gone", headers: { "set-cookie": ["a=1", "b=2"] } });
  for (const _ of [1, 2, 3, 4]) await ask();
  return [seen, site.origin.count(path)];
}

test.each(["vercel", "standard"])(
  "in the %s profile, three workers answer as one does",
  async (cacheProfile) => {
    const [one, three] = [
      await startWorkers(1, { cacheProfile }),
      await startWorkers(3, { cacheProfile }),
    ];
    for (const first of [0, 1, 2]) {
      let turn = first;
      expect(await live(three, () => three.workers[turn++ % 3], `/${first}`)).toEqual(
        await live(one, () => one.workers[0], `/${first}`),
      );
    }
  },
);

test("a rush on every worker is one fetch, which each visitor gets as it arrives", async () => {
  const site = await startWorkers(3);
  const begun = site.origin.stream("/a", page("", [], TEXT).headers);
  const opening = site.workers.flatMap((worker) => [worker.open("/a"), worker.open("/a")]);
  const origin = await begun;
  origin.write("first ");
  const responses = await Promise.all(opening);
  await Promise.all(responses.map((response) => once(response, "readable")));
  origin.end("last");
  expect((await Promise.all(responses.map(read))).map(told)).toEqual(
    Array(6).fill("MISS first last"),
  );
  expect(site.origin.count("/a")).toBe(1);
  // A replica is served by the fast path, like the owner's own copy.
  for (const _ of [1, 2, 3]) await site.each((worker) => worker.get("/a"));
  expect(site.workers.map(({ edge }) => edge.fastHits() > 0)).toEqual([true, true, true]);
});

test.each([
  ["shared", page("").headers],
  ["private", {}],
])("a %s body that is cut short is cut on every worker", async (_kind, headers) => {
  const site = await startWorkers(2);
  for (const worker of site.workers) {
    const begun = site.origin.stream("/a", headers);
    const response = await worker.open("/a");
    const origin = await begun;
    origin.write("half");
    await once(response, "readable");
    origin.destroy();
    await expect(read(response)).rejects.toThrow("aborted");
  }
});

test("early hints, trailers and a visitor's leaving cross between workers", async () => {
  const site = await startWorkers(2);
  site.origin.reply("/a", (_request, response) => {
    response.writeEarlyHints({ link: "</a.css>; rel=preload" });
    response.write("body");
    response.addTrailers({ "x-sum": "1" });
    response.end();
  });
  // Each URL is new, so that no worker yet knows that it is not for sharing.
  for (const [index, { port }] of [...site.workers, ...site.workers].entries()) {
    const request = http.get({ port, host: "127.0.0.1", path: `/a?${index >> 1}${index}` });
    const [[hint], [response]] = await Promise.all(
      ["information", "response"].map((event) => once(request, event)),
    );
    expect([hint.statusCode, (await read(response)).body, response.trailers]).toEqual([
      103,
      "body",
      { "x-sum": "1" },
    ]);

    const begun = site.origin.stream(`/events${index}`, { "content-type": "text/event-stream" });
    const listener = await site.workers[0].open(`/events${index}`);
    const closed = once(await begun, "close");
    listener.destroy();
    await closed;
  }
});

test("the hints of an origin that takes over in the middle of a body stay out of it", async () => {
  const site = await startWorkers(2);
  const origins = [site.origin, await startOrigin()];
  onTestFinished(origins[1].stop);
  const members = origins.map(({ url }) => ({ url, weight: 1, standby: false }));
  const pool = { origins: members, healthCheck: null, deployedUrl: site.origin.url };
  site.deploy({ pool });
  for (const worker of site.workers) {
    let broken;
    const script = (_request, response) => {
      response.writeEarlyHints({ link: "</a.css>; rel=preload" });
      response.write("first ");
      if (broken) response.end("last");
      broken ??= response;
    };
    for (const origin of origins) origin.reply("/a", script);
    const response = await worker.open("/a");
    broken.destroy();
    expect((await read(response)).body).toBe("first last");
  }
});

test("a write through one worker, or a reload of the page, reaches the copies on all", async () => {
  const site = await startWorkers(3, { cacheProfile: "standard" });
  const bodies = () => site.each(async (worker) => (await worker.get("/a")).body);
  for (const [index, writer] of site.workers.entries()) {
    for (const _ of [1, 2, 3]) await bodies();
    site.origin.reply("/a", page(`written ${index}`));
    await writer.send("/a", { method: "POST" });
    expect(await bodies()).toEqual(Array(3).fill(`written ${index}`));
    await bodies();
    site.origin.reply("/a", page(`reloaded ${index}`));
    expect((await writer.get("/a", { "cache-control": "no-cache" })).body).toMatch("reloaded");
    await expect.poll(bodies).toEqual(Array(3).fill(`reloaded ${index}`));
  }
});

test("a worker that was down learns of the writes that it missed", async () => {
  const site = await startWorkers(2, { cacheProfile: "standard" });
  const paths = ["/a", "/b", "/c", "/d", "/e", "/f"];
  const results = () => Promise.all(paths.map(async (path) => told(await other.get(path))));
  const [other, leaving] = site.workers;
  for (const path of paths) site.origin.reply(path, page("old"));
  await results();
  await leaving.edge.stop(1000);
  for (const path of paths) site.origin.reply(path, page("new"));
  for (const path of paths.slice(1)) await other.send(path, { method: "PUT" });
  await site.replace(1);
  expect(await results()).toEqual(["HIT old", ...Array(5).fill("MISS new")]);
});

test("an image is made once, kept once, and purged on every worker", async () => {
  const site = await startWorkers(3);
  site.deploy({ images: { sizes: [64] } });
  const ask = async (worker) => (await worker.get(imagePath("/hero.png", 64))).cache;
  site.origin.reply("/hero.png", { body: await picture("red") });
  expect(await site.each(ask)).toEqual(["MISS", "HIT", "HIT"]);
  expect(await site.each(ask)).toEqual(["HIT", "HIT", "HIT"]);
  for (const index of [0, 1, 2]) await site.reload(index);
  expect(await site.each(ask)).toEqual(["HIT", "HIT", "HIT"]);
  expect(readdirSync(join(site.dataFolder, "images"))).toHaveLength(1);
  site.purge({ selector: "srcImages", values: ["/hero.png"] });
  expect(await site.each(ask)).toEqual(["REVALIDATED", "HIT", "HIT"]);
  expect(site.origin.count("/hero.png")).toBe(2);
  const missing = await site.each((worker) => worker.get(imagePath("/none.png", 64)));
  expect(missing.map(({ status }) => status)).toEqual([400, 400, 400]);
});

test("a scan counts each copy once, with the requests that every worker has had", async () => {
  const site = await startWorkers(3);
  site.origin.reply("/a", page("a", ["t"]));
  for (const _ of [1, 2]) await site.each((worker) => worker.get("/a"));
  const question = { projectId: PROJECT.id, environment: null, limit: 10 };
  const answers = await site.each(({ edge }) => site.ask("stored-urls", question, edge));
  expect(answers.map(({ matches }) => matches.entries).sort()).toEqual([0, 0, 1]);
  expect(answers.map(({ urls }) => urls[0].requestsPerSecond > 0)).toEqual([true, true, true]);
});

test("the Runtime Cache is one, whichever worker an app reaches", async () => {
  const site = await startWorkers(3);
  const values = (key) => site.each((worker) => appOf(worker).get(key));
  for (const [index, worker] of site.workers.entries()) {
    const app = appOf(worker);
    await app.set("a", index, { tags: "t" });
    expect(await values("a")).toEqual([index, index, index]);
    expect((await app.set("a", "x".repeat(LIMITS.runtimeItemBytes))).status).toBe(413);
    expect(await values("a")).toEqual([404, 404, 404]);
    await app.set("b", index, { tags: "t" });
    await app.expire("t");
    expect(await values("b")).toEqual([404, 404, 404]);
    expect((await app.set("c", 1, { ttl: "soon" })).status).toBe(400);
  }
});

test.each(["fixed_window", "token_bucket"])("a %s is counted once for all", async (algo) => {
  const site = await startWorkers(3);
  const rules = [firewallRule(rateLimit(10, { algo }, "1m"), ALWAYS)];
  site.change(await firewallChange(site.dataFolder, PROJECT.id, { rules }));
  site.origin.reply("/a", page("a"));
  const statuses = [];
  for (const _ of [1, 2, 3, 4, 5])
    statuses.push(...(await site.each(async (worker) => (await worker.get("/a")).status)));
  expect(statuses).toEqual([...Array(10).fill(200), ...Array(5).fill(429)]);
  site.advance(61);
  expect((await site.workers[1].get("/a")).status).toBe(200);
});

test("wrong passwords are counted once for all", async () => {
  const site = await startWorkers(2);
  const sealedHash = sealed(await hashPassword("open sesame"));
  const password = { deploymentType: "all", version: "1", sealedHash };
  site.change({ kind: "project", project: { ...PROJECT, protection: { password } } });
  const form = ["/_selvedge/protection/password", passwordForm("no")];
  const statuses = [];
  for (let guess = 0; guess <= LIMITS.wrongPasswords; guess++)
    statuses.push((await site.workers[guess % 2].send(...form)).status);
  expect(statuses).toEqual([...Array(LIMITS.wrongPasswords).fill(401), 429]);
});

test("with its owner gone, a URL is still served", async () => {
  const site = await startWorkers(2);
  await site.workers[1].edge.stop(0);
  for (const path of ["/a", "/b", "/c", "/d"]) {
    site.origin.reply(path, page(path));
    expect(told(await site.get(path))).toBe(`MISS ${path}`);
    expect(told(await site.get(path))).toBe(`HIT ${path}`);
  }
  expect(site.logs.map(({ msg }) => msg)).toContainEqual(expect.stringContaining("did not answer"));
});

test("a start with another number of workers discards the disk cache", async () => {
  const site = await startWorkers(1);
  site.origin.reply("/a", page("a"));
  const get = async () => (await send(site.port, "/a")).cache;
  await get();
  await site.restart();
  expect(await get()).toBe("HIT");
  await site.restart({ worker: workerPlaces(2)[0] });
  await site.restart();
  expect(await get()).toBe("MISS");
});

test("a released worker with no successor keeps its visitors waiting for two ticks at most", async () => {
  holdTicks();
  const site = await startWorkers(1);
  await site.edge.release();
  // As in the host's socket, on which nobody accepts.
  const queue = createServer({ pauseOnConnect: true }).listen(site.options.worker.peerSockets[0]);
  onTestFinished(() => void queue.close());
  for (const path of ["/a", "/b"]) site.origin.reply(path, page(path));
  const waiting = site.get("/a");
  await once(queue, "connection");
  await new Promise(setImmediate);
  vi.advanceTimersByTime(2000);
  expect([told(await waiting), told(await site.get("/b"))]).toEqual(["MISS /a", "MISS /b"]);
});

describe.each([1, 2])("a reload of %i", (count) => {
  async function reloadAll(site) {
    const old = [];
    for (const index of site.workers.keys()) old.push(await site.reload(index));
    return old;
  }

  test("keeps copies, the Runtime Cache and counts, and the old workers agree with the new", async () => {
    const site = await startWorkers(count, { cacheProfile: "standard" });
    const rules = [firewallRule(rateLimit(2), { type: "path", op: "eq", value: "/limited" })];
    site.change(await firewallChange(site.dataFolder, PROJECT.id, { rules }));
    for (const path of ["/a", "/d", "/limited"]) {
      site.origin.reply(path, page("old"));
      for (const _ of [1, 2]) await site.get(path);
    }
    await appOf(site).set("key", "old");
    const [old] = await reloadAll(site);
    const [fresh] = site.workers;
    expect([told(await fresh.get("/a")), told(await fresh.get("/d"))]).toEqual([
      "HIT old",
      "HIT old",
    ]);
    expect((await fresh.get("/limited")).status).toBe(429);
    expect(await appOf(fresh).get("key")).toBe("old");

    for (const [writer, reader] of [
      [old, fresh],
      [fresh, old],
    ]) {
      await appOf(writer).set("key", writer.port);
      expect(await appOf(reader).get("key")).toBe(writer.port);
      site.origin.reply("/a", page(`by ${writer.port}`));
      await writer.send("/a", { method: "POST" });
      expect(told(await reader.get("/a"))).toBe(`MISS by ${writer.port}`);
      expect(told(await writer.get("/a"))).toBe(`HIT by ${writer.port}`);
    }
  });

  test("keeps counts when the new workers wait seconds for their snapshots", async () => {
    const site = await startWorkers(count);
    const rules = [firewallRule(rateLimit(1), ALWAYS)];
    site.change(await firewallChange(site.dataFolder, PROJECT.id, { rules }));
    await site.get("/");
    holdTicks();
    for (const [index, { edge }] of site.workers.entries()) {
      await edge.release();
      await site.replace(index, () => vi.advanceTimersByTime(2000));
    }
    expect((await site.workers[0].get("/")).status).toBe(429);
  });

  test("takes an app's write that was half sent to the new owner", async () => {
    const site = await startWorkers(count);
    await appOf(site).set("key", "old");
    const scope = { projectId: PROJECT.id, environment: "production" };
    const uploads = await site.each(async ({ port }) => {
      const authorization = `Bearer ${appCredential(EDGE_OPTIONS.sealingKey, scope, 0)}`;
      const request = http.request(`http://127.0.0.1:${port}/_selvedge/v1/suspense-cache/key`, {
        method: "POST",
        headers: { authorization, expect: "100-continue" },
      });
      await once(request, "continue");
      return request;
    });
    await reloadAll(site);
    for (const [index, upload] of uploads.entries()) {
      expect((await once(upload.end(`${index}`), "response"))[0].resume().statusCode).toBe(200);
      expect(await appOf(site.workers[0]).get("key")).toBe(index);
    }
  });

  test("lets a download finish from the disk that it began on", async () => {
    const site = await startWorkers(count, { cacheProfile: "standard", cacheBytes: 36 * MB });
    const file = rangedFile(noise(24 * MB));
    site.origin.reply("/film", file.script);
    await site.get("/film");
    const sent = file.sentBytes;
    const downloads = await site.each((worker) => worker.open("/film"));
    await reloadAll(site);
    for (const download of downloads)
      expect((await read(download)).bytes.equals(file.body)).toBe(true);
    const parts = await site.each((worker) =>
      worker.get("/film", { range: "bytes=5000000-5000009" }),
    );
    for (const { status, cache, bytes } of parts)
      expect([status, cache, bytes]).toEqual([206, "HIT", file.body.subarray(5e6, 5e6 + 10)]);
    expect(file.sentBytes).toBe(sent);
  });
});
