/** One project's origin or visitors misbehave, and another project on the same edge is served as ever. */
import { once } from "node:events";
import { expect, test } from "vitest";
import { LIMITS } from "@/lib/protocol/limits";
import { sendRaw, untilClosed } from "@/test/support/http";
import { startImageSite } from "@/test/support/image-site";
import { page } from "@/test/support/origin";
import { imagePath } from "@/test/support/pictures";
import { addNeighbour, NEIGHBOUR, startSite } from "@/test/support/site";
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
  for (const path of ["/a", "/b", "/c", "/d"]) await beginLarge(path, 16 * MB);

  site.origin.reply("/", page("home"));
  const twice = async (headers) => [
    (await site.get("/", headers)).cache,
    (await site.get("/", headers)).cache,
  ];
  expect(await twice({})).toEqual(["MISS", "MISS"]);
  expect(await twice(NEIGHBOUR)).toEqual(["MISS", "HIT"]);
});

test("a visitor who stops reading a hit is let go, and an idle one is not", async () => {
  const site = await startSite({ originTimeoutMs: 1500 });
  site.origin.reply("/large", page(Buffer.alloc(LIMITS.cachedBodyBytes)));
  const begun = site.origin.stream("/events", { "content-type": "text/event-stream" });
  const events = await site.open("/events");
  await site.get("/large");
  const stalled = await site.open("/large");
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
