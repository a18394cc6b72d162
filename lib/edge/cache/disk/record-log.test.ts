import { hash } from "node:crypto";
import { readdirSync, statSync, truncateSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { copyFolder } from "@/test/support/damage";
import { runs } from "@/test/support/fuzz";
import { temporaryFolder } from "@/test/support/temporary-folder";
import { RecordLog } from "./record-log";

const MB = 1024 * 1024;
const idOf = (name) => hash("sha256", `${name}`, "binary").slice(0, 16);
const range = (length) => Array.from({ length }, (_, index) => index);

function open(folder, capacityBytes) {
  const troubles = [];
  const note = (error) => troubles.push(error);
  const log = new RecordLog(folder, capacityBytes, { onLoss: note, onFailure: note });
  onTestFinished(() => {
    log.close();
    expect(troubles).toEqual([]);
  });
  return log;
}

const write = (log, name, bytes, head = `${name}`) =>
  log.write(idOf(name), 1, head, [Buffer.alloc(bytes, head)], false);
const bytesIn = (folder) =>
  readdirSync(folder).reduce((sum, name) => sum + statSync(join(folder, name)).size, 0);

test("a scan of five times the capacity spares what was asked for twice, and stays within the limit", async () => {
  const folder = temporaryFolder();
  const log = open(folder, 4 * MB);
  const hot = range(100).map((index) => `hot ${index}`);
  for (const name of hot) write(log, name, 20_000);
  await log.flush();
  for (const name of hot) log.touch(idOf(name));
  for (const index of range(1000)) {
    write(log, index, 20_000);
    if (index % 50 === 49) await log.flush();
    expect(index % 50 === 49 ? bytesIn(folder) : 0).toBeLessThanOrEqual(4 * MB);
  }
  expect(hot.filter((name) => log.read(idOf(name))?.head !== name)).toEqual([]);
  expect([log.lengthOf(idOf(0)), log.read(idOf(999)).head]).toEqual([0, "999"]);
  expect(bytesIn(folder)).toBeGreaterThan(3 * MB);
  expect(readdirSync(folder).length).toBeLessThanOrEqual(80);
});

test("a record that is written over and over pushes out no other", async () => {
  const log = open(temporaryFolder(), 2 * MB);
  for (const index of range(50)) write(log, index, 20_000);
  for (const _turn of range(200)) {
    write(log, "renewed", 20_000);
    await log.flush();
  }
  expect(log.count).toBe(51);
});

test("a writer that waits for the backlog loses nothing, and one that does not is bounded", async () => {
  const log = open(temporaryFolder(), 256 * MB);
  const body = Buffer.alloc(2 * MB);
  for (const index of range(30)) log.write(idOf(index), 1, "", [body], false);
  await log.flush();
  expect(log.count).toBe(23);
  for (const index of range(30)) {
    log.write(idOf(index), 1, "", [body], false);
    await log.backlog();
  }
  await log.flush();
  expect(log.count).toBe(30);
});

test("many records are found after half have been erased, and by a later run, in under 64 bytes each", async () => {
  const folder = temporaryFolder();
  const log = open(folder, 256 * MB);
  for (const index of range(6000)) write(log, index, 1);
  await log.flush();
  expect(log.indexBytes / log.count).toBeLessThan(64);
  for (const index of range(3000)) log.erase(idOf(2 * index));
  for (const one of [log, open(folder, 256 * MB)])
    expect(range(6000).filter((index) => one.lengthOf(idOf(index)) > 0 !== index % 2 > 0)).toEqual(
      [],
    );
});

test("a row that outlasted its record does not bring back a later one in the same place", async () => {
  const folder = temporaryFolder();
  let log;
  for (const _run of [1, 2]) {
    if (log) truncateSync(join(folder, "probation-1.data"));
    log = open(folder, MB);
    write(log, "a", 100);
    await log.flush();
  }
  log.erase(idOf("a"));
  expect(open(folder, MB).count).toBe(0);
});

test("whenever it is killed, a record is the latest of its id or is missing", async () => {
  const step = fc.record({
    what: fc.constantFrom("write", "write", "write", "erase", "touch", "turn", "turn", "kill"),
    name: fc.nat(15),
    bytes: fc.constantFrom(0, 3000, 30_000),
  });
  let found = 0;
  for (const steps of fc.sample(
    fc.array(fc.noBias(step), { minLength: 200, maxLength: 200 }),
    runs(8),
  )) {
    const folder = temporaryFolder();
    const latest = new Map();
    let log = open(folder, 200_000);
    for (const [serial, { what, name, bytes }] of steps.entries()) {
      if (what === "write") {
        write(log, name, bytes, `${serial}`);
        latest.set(name, { head: `${serial}`, body: Buffer.alloc(bytes, `${serial}`) });
      } else if (what === "erase") {
        log.erase(idOf(name));
        latest.delete(name);
      } else if (what === "touch") log.touch(idOf(name));
      else if (what === "turn") {
        void log.flush();
        for (const _turn of range(name)) await new Promise(setImmediate);
      } else if (name < 4) {
        const putBack = copyFolder(folder);
        log.close();
        putBack();
        log = open(folder, 200_000);
      }
      const record = log.read(idOf(name));
      if (!record) continue;
      found++;
      expect(record.head).toBe(latest.get(name)?.head);
      expect(record.body.equals(latest.get(name).body)).toBe(true);
    }
  }
  expect(found).toBeGreaterThan(500);
});
