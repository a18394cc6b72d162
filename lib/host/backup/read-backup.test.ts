import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { gunzipSync, gzipSync } from "node:zlib";
import fc from "fast-check";
import { list } from "tar";
import { expect, test } from "vitest";
import { FIXTURES } from "@/test/support/backups";
import { temporaryFolder } from "@/test/support/temporary-folder";
import { END, MANIFEST } from "./format";
import { readBackup } from "./read-backup";
import { TarWriter } from "./tar-writer";

const [{ file: fixture }] = FIXTURES;
const whole = readFileSync(fixture);

function read(bytes: Uint8Array | string) {
  const file = join(temporaryFolder(), "backup");
  writeFileSync(file, bytes);
  return readBackup(file);
}

async function archiveOf(entries: Record<string, object>) {
  const { readable, writable } = new TransformStream();
  const bytes = buffer(readable);
  const tar = new TarWriter(writable.getWriter());
  for (const [path, value] of Object.entries(entries))
    await tar.addText(path, JSON.stringify(value));
  await tar.end();
  return gzipSync(await bytes);
}

test("a backup is an ordinary tar file", async () => {
  const paths = [];
  await list({ file: fixture, strict: true, onReadEntry: ({ path }) => paths.push(path) });
  expect([paths[0], paths.at(-1)]).toEqual([MANIFEST, END]);
  expect(paths).toHaveLength((await readBackup(fixture)).entries + 2);
});

test("one that is cut short or has a wrong bit anywhere is refused", async () => {
  // The first ten bytes are gzip's header, some of which mean nothing.
  const places = fc.sample(fc.noBias(fc.integer({ min: 10, max: whole.length - 1 })), {
    seed: 1,
    numRuns: 15,
  });
  for (const at of [...places, whole.length - 1]) {
    await expect(read(whole.subarray(0, at)), `${at}`).rejects.toThrow("damaged");
    const flipped = whole.map((byte, index) => (index === at ? byte ^ 1 : byte));
    await expect(read(flipped), `${at}`).rejects.toThrow("damaged");
  }
  await expect(read(gzipSync(gunzipSync(whole).subarray(0, 20_480)))).rejects.toThrow("cut short");
});

test("another kind of file is told apart from a damaged backup", async () => {
  const others = ["", "source,destination", gzipSync("x".repeat(999)), await archiveOf({ a: {} })];
  for (const other of others) await expect(read(other)).rejects.toThrow("is not a file that");
  await expect(readBackup(temporaryFolder())).rejects.toThrow("There is no file");
});

test("a later format, a missing entry and an entry with a strange name are refused", async () => {
  const { manifest } = await readBackup(fixture);
  const end = { entries: 1, rows: {}, files: 0, warnings: [] };
  await expect(read(await archiveOf({ [MANIFEST]: { format: 2, version: "9" } }))).rejects.toThrow(
    "newer Selvedge",
  );
  await expect(read(await archiveOf({ [MANIFEST]: manifest, [END]: end }))).rejects.toThrow(
    "entries are missing",
  );
  for (const path of ["files/../secret.key", "tables/constructor/0.json", "notes.txt"]) {
    const archive = await archiveOf({ [MANIFEST]: manifest, [path]: {}, [END]: end });
    await expect(read(archive)).rejects.toThrow(`it holds "${path}"`);
  }
});
