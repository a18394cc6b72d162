import { expect, test } from "vitest";
import { deferred } from "@/test/support/http";
import { shareRead } from "./share-read";

test("those who ask together share a read, and nobody joins one that has begun", async () => {
  const db = {};
  const [begun, finished] = [deferred(), deferred()];
  let reads = 0;
  const ask = (key: string) =>
    shareRead(db, [key], async () => {
      const read = `${key} ${++reads}`;
      begun.resolve();
      await finished.promise;
      return read;
    });
  const early = [ask("a"), ask("a")];
  await begun.promise;
  const late = [ask("a"), ask("b")];
  finished.resolve();
  expect(await Promise.all([...early, ...late])).toEqual(["a 1", "a 1", "a 2", "b 3"]);
});
