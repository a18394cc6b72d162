import { readdirSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import pino from "pino";
import { expect, test } from "vitest";
import { temporaryFolder } from "@/test/support/temporary-folder";
import { FairShare } from "../../budgets/fair-share";
import { ImageStore, imageHead, storeKey } from "./image-store";

const NOW = { epoch: "first", sequence: 5 };
const BLOCK = 4096;

/** A folder that an earlier run filled, oldest first, and a way to open it again. */
async function leftBehind(images) {
  const folder = temporaryFolder();
  const services = { fetches: new FairShare(10), log: pino({ level: "error" }) };
  const newStore = (bytes = 100 * BLOCK) => new ImageStore(folder, bytes, services);
  const earlier = newStore();
  for (const [bornAtMs, fields] of images.entries()) {
    const body = Buffer.from(fields.key);
    const variant = { width: 64, quality: 75, contentType: "image/png", bytes: body.length };
    const fetch = { ...NOW, requestId: "r", bornAtMs, sourceSeconds: 0 };
    const head = imageHead({ ...variant, ...fetch, owners: [], tags: [], etag: "", ...fields });
    await earlier.write(head, { length: body.length, chunks: [body] }, {});
  }
  return {
    folder,
    pathOf: (key) => earlier.get(storeKey(NOW, key)).body.path,
    async reopen(bytes = undefined) {
      const store = newStore(bytes);
      await store.open(NOW);
      const bodies = await Promise.all(
        store.slots.filter(Boolean).map((image) => store.load(image)),
      );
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
