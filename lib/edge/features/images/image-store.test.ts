import { mkdtempSync, readdirSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import pino from "pino";
import { expect, onTestFinished, test } from "vitest";
import { untouched } from "../../model/purge-marks";
import { ImageStore } from "./image-store";

const NOW = { epoch: "first", sequence: 5 };
const BLOCK = 4096;

/** A folder that an earlier run filled, oldest first, and a way to open it again. */
async function leftBehind(images) {
  const folder = mkdtempSync(join(tmpdir(), "selvedge-images-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  const newStore = (bytes = 100 * BLOCK) => new ImageStore(folder, bytes, pino({ level: "error" }));
  const earlier = newStore();
  for (const [bornAtMs, fields] of images.entries()) {
    const body = Buffer.from(fields.key);
    const variant = { width: 64, quality: 75, contentType: "image/png", bytes: body.length };
    const fetch = { ...NOW, requestId: "r", bornAtMs, sourceSeconds: 0, purgeStatus: untouched(5) };
    await earlier.put({ ...variant, ...fetch, owners: [], tags: [], etag: "", ...fields }, body);
  }
  return {
    folder,
    pathOf: (key) => join(folder, earlier.find(key, NOW).file),
    async reopen(bytes = undefined) {
      const store = newStore(bytes);
      await store.open(NOW);
      const bodies = await Promise.all(store.all(NOW).map((image) => store.read(image)));
      await expect.poll(() => readdirSync(folder).length).toBe(bodies.length);
      return bodies.map(String).sort();
    },
  };
}

test("a start removes what is damaged, half written, or from another history", async () => {
  const disk = await leftBehind([
    { key: "whole" },
    { key: "cut" },
    { key: "other epoch", epoch: "restored" },
    { key: "ahead of the log", sequence: 6 },
  ]);
  truncateSync(disk.pathOf("cut"), 100);
  writeFileSync(join(disk.folder, "draft.new"), "");
  expect(await disk.reopen()).toEqual(["whole"]);
});

test("a start with a lower cap keeps the newest", async () => {
  const disk = await leftBehind(["a", "b", "c", "d"].map((key) => ({ key })));
  expect(await disk.reopen(2 * BLOCK)).toEqual(["c", "d"]);
});
