import { existsSync, mkdirSync, readdirSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { temporaryFolder } from "@/test/support/temporary-folder";
import { lockDataFolder, reachHolder } from "./data-folder";
import { requireUsableFolder, stampFolder } from "./data-version";

test("folders with long paths are locked apart, whatever TMPDIR is", async () => {
  const long = join(temporaryFolder(), "too-long-for-a-socket-".repeat(6));
  mkdirSync(long);
  onTestFinished(() => void vi.unstubAllEnvs());
  const first = await lockDataFolder(join(long, "one"));
  vi.stubEnv("TMPDIR", long);
  await expect(lockDataFolder(join(long, "one"))).rejects.toThrow("already using");
  const others = [await lockDataFolder(join(long, "two")), await lockDataFolder(join(long, "3"))];
  expect((await reachHolder(join(long, "one"))).destroy()).toBeDefined();

  for (const lock of [first, ...others]) await lock.release();
  expect(readdirSync(long, { recursive: true }).sort()).toEqual(["3", "one", "two"]);
  expect(await reachHolder(join(long, "one"))).toBeUndefined();
});

test("of several starts after a crash one gets the lock, even if a takeover crashed too", async () => {
  const folder = temporaryFolder();
  for (const name of ["lock", "lock.claim"]) writeFileSync(join(folder, name), "");
  const starts = Promise.allSettled([1, 2, 3].map(() => lockDataFolder(folder)));
  await new Promise((resolve) => setImmediate(resolve));
  utimesSync(join(folder, "lock.claim"), 0, 0);
  const locks = (await starts).flatMap((start) => start.value ?? []);
  expect(locks).toHaveLength(1);
  await locks[0].release();
  expect(existsSync(join(folder, "lock.claim"))).toBe(false);
});

test("a folder says if it is from a newer version, or half restored", () => {
  const older = { dataFolder: temporaryFolder(), migrations: [{ name: "0001" }] };
  const newer = { ...older, migrations: [{ name: "0001" }, { name: "0002" }] };
  requireUsableFolder(older);
  stampFolder(newer);
  requireUsableFolder(newer);
  expect(() => requireUsableFolder(older)).toThrow("newer Selvedge");
  requireUsableFolder({ ...older, databaseUrl: "postgresql://" });

  writeFileSync(join(newer.dataFolder, "restore.unfinished"), "");
  expect(() => requireUsableFolder(newer)).toThrow("interrupted");
  writeFileSync(join(newer.dataFolder, "version.json"), '{"layout":99,"version":"9.0.0"}');
  expect(() => requireUsableFolder(newer)).toThrow("newer Selvedge (9.0.0;");
});
