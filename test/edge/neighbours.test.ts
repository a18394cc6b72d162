/** One project's origin or visitors misbehave, and another project on the same edge is served as ever. */
import { once } from "node:events";
import { Agent } from "node:http";
import { expect, test } from "vitest";
import { LIMITS } from "@/lib/protocol/limits";
import { open, sendRaw, untilClosed } from "@/test/support/http";
import { startImageSite } from "@/test/support/image-site";
import { page } from "@/test/support/origin";
import { imagePath } from "@/test/support/pictures";
import { rulesOf } from "@/test/support/rules";
import { addNeighbour, NEIGHBOUR, PROJECT, startSite } from "@/test/support/site";
import { openWire, request } from "@/test/support/wire";

const MB = 1024 * 1024;

test("a full queue of images whose sources hang", async () => {
  const images = { sizes: [64] };
  const site = await startImageSite(images);
  addNeighbour(site, { images });
  const holds = Array.from({ length: LIMITS.imagesInProgress }, () => site.origin.hold("/slow"));
  const { responses } = await site.rush(LIMITS.imagesInProgress + LIMITS.imagesWaiting, (index) =>
    site.get(imagePath(`/slow?${index}`)),
  );
  await Promise.all(holds.map(({ requested }) => requested));
  expect((await site.get(imagePath("/hero.png"))).status).toBe(503);
  expect(await site.see("/hero.png", 64, NEIGHBOUR)).toBe("MISS red png 64x32");
  for (const { release } of holds) release();
  await responses;
});

test("a hundred requests that the origin never answers", async () => {
  const site = await startSite();
  addNeighbour(site);
  site.origin.reply("/", page("home"));
  const holds = Array.from({ length: 100 }, () => site.origin.hold("/slow"));
  const responses = holds.map((_, index) =>
    site.send(`/slow?${index}`, { method: index % 2 ? "POST" : "GET" }),
  );
  await Promise.all(holds.map(({ requested }) => requested));
  expect((await site.get("/", NEIGHBOUR)).cache).toBe("MISS");
  expect((await site.get("/", NEIGHBOUR)).cache).toBe("HIT");
  for (const { release } of holds) release();
  await Promise.all(responses);
});

test("large bodies that never end, and so fill all the room for fetches", async () => {
  const site = await startSite();
  addNeighbour(site);
  async function beginLarge(path, bytes) {
    const begun = site.origin.stream(path, page("").headers);
    const response = await site.open(path);
    (await begun).write(Buffer.alloc(bytes));
    let left = bytes;
    response.on("error", () => {});
    await new Promise((resolve) =>
      response.on("data", (chunk) => {
        left -= chunk.length;
        if (left === 0) resolve();
      }),
    );
  }
  for (const path of ["/a", "/b", "/c"]) await beginLarge(path, 13 * MB);

  site.origin.reply("/", page("home"));
  const twice = async (headers) => [
    (await site.get("/", headers)).cache,
    (await site.get("/", headers)).cache,
  ];
  expect(await twice({})).toEqual(["MISS", "HIT"]);
  site.origin.reply("/", page(Buffer.alloc(8 * MB)));
  expect((await site.get("/?large")).detail).toBe("no-room");
  expect(await twice(NEIGHBOUR)).toEqual(["MISS", "HIT"]);
});

test("forty pages that trickle, and take all of a project's compression", async () => {
  const site = await startSite();
  addNeighbour(site);
  const [html, br] = [{ "content-type": "text/html" }, { "accept-encoding": "br" }];
  const encodings = new Set();
  for (let index = 0; index < 40; index++) {
    void site.origin.stream("/slow", page("", [], html).headers);
    const response = await site.open(`/slow?${index}`, br);
    encodings.add(response.on("error", () => {}).headers["content-encoding"]);
  }
  expect([...encodings]).toEqual(["br", undefined]);
  site.origin.reply("/", page("text ".repeat(100), [], html));
  expect((await site.get("/", { ...br, ...NEIGHBOUR })).headers["content-encoding"]).toBe("br");
});

test("requests that are costly to route wait their turn, and no other does", {
  tags: "full",
}, async () => {
  const site = await startSite();
  addNeighbour(site);
  const costly = Array.from({ length: 2000 }, () => ({
    src: "^/(.*)/[b-z]{3}[0-9]$",
    status: 403,
  }));
  const setRules = (projectId, routes) =>
    site.change({ kind: "rules", rules: { projectId, live: rulesOf(routes) } });
  setRules(PROJECT.id, costly);
  setRules("prj_2", costly.slice(0, 200));
  site.origin.reply("/", page("home"));
  const long = `/${"a/".repeat(50)}`;
  const answered = [];
  const ask = (name, path, headers) =>
    site.get(path, headers).then(({ status }) => answered.push(`${name} ${status}`));
  const { responses } = await site.rush(40, () => ask("costly", long));
  await Promise.all([ask("cheap", "/", NEIGHBOUR), ask("costly too", long, NEIGHBOUR), responses]);
  expect(answered.filter((answer) => answer === "costly 404")).toHaveLength(40);
  // Routed on arrival, all forty would have come first.
  for (const answer of ["cheap 200", "costly too 404"])
    expect(answered.slice(0, 30)).toContain(answer);
});

test("a visitor who stops reading a hit is let go, and an idle one is not", async () => {
  const site = await startSite({ originTimeoutMs: 1500 });
  site.origin.reply("/large", page(Buffer.alloc(LIMITS.cachedBodyBytes)));
  const begun = site.origin.stream("/events", { "content-type": "text/event-stream" });
  const events = await site.open("/events");
  await site.get("/large");
  // A connection that has already carried the body may have grown buffers that take all of it.
  const stalled = await open(site.port, "/large", { agent: new Agent({ keepAlive: true }) });
  expect(stalled.headers["x-vercel-cache"]).toBe("HIT");
  await untilClosed(stalled.socket);
  (await begun).end("data: still here\n\n");
  expect((await events.toArray()).join("")).toBe("data: still here\n\n");
});

test("so is one who stops sending an upload, and the origin's request ends with it", async () => {
  const site = await startSite({ originTimeoutMs: 200 });
  const upload = new Promise((resolve) =>
    site.origin.reply("/", (sent) => resolve(sent.toArray().catch(({ message }) => message))),
  );
  await sendRaw(site.port, request("/", { "content-length": 100 }, "POST", "a start"));
  expect(await upload).toBe("aborted");
});

test("one who leaves with requests in a pipeline takes each origin request along", async () => {
  const site = await startSite();
  const paths = ["/a", "/b", "/c"];
  const begun = paths.map((path) =>
    site.origin.stream(path, { "content-type": "text/event-stream" }),
  );
  const wire = await openWire(site.port);
  await wire.write(paths.map((path) => request(path)).join(""));
  const closed = (await Promise.all(begun)).map((response) => once(response, "close"));
  wire.socket.destroy();
  await expect(Promise.all(closed)).resolves.toHaveLength(3);
});
