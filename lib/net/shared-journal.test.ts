import { execFile } from "node:child_process";
import { appendFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { buildSync } from "esbuild";
import { expect, onTestFinished, test } from "vitest";
import { temporaryFolder } from "@/test/support/temporary-folder";
import { SharedJournal } from "./shared-journal";

function reader(folder, from = undefined) {
  const events = [];
  const journal = new SharedJournal({
    ...{ folder, name: "j", fileBytes: 100, from },
    apply: (event) => events.push(event),
    onGap: () => events.push("gap"),
  });
  onTestFinished(() => journal.close());
  return Object.assign(journal, { events });
}

test("all apply one order, across files, and an append gives its own place in it", () => {
  const folder = temporaryFolder();
  const [one, other] = [reader(folder), reader(folder)];
  for (let event = 1; event <= 60; event++)
    expect((event % 7 < 4 ? one : other).append(event)).toBe(event);
  one.read();
  other.read();
  expect(one.events).toEqual(other.events);
  expect(readdirSync(folder).length).toBeLessThan(5);

  const { position } = one;
  other.append("later");
  const successor = reader(folder, position);
  successor.read();
  expect(successor.events).toEqual(["later"]);
});

test("a reader is told when it has missed events, and a torn line spoils no other", () => {
  const folder = temporaryFolder();
  const [writer, sleeper] = [reader(folder), reader(folder)];
  const start = writer.position;
  appendFileSync(join(folder, "j-0"), '\nabcdefgh ["to');
  for (let event = 1; event <= 60; event++) writer.append(event);
  expect(writer.events).toHaveLength(60);
  sleeper.read();
  expect(sleeper.events).toEqual(expect.arrayContaining([1, "gap", 60]));
  expect(reader(folder, start).events).toEqual(["gap"]);

  rmSync(folder, { recursive: true });
  for (const one of [writer, sleeper]) one.check();
  writer.append("anew");
  sleeper.read();
  expect(sleeper.events.slice(-2)).toEqual(["gap", "anew"]);
});

test("processes that append at once each get places of their own", async () => {
  const folder = temporaryFolder();
  const contents = `
    import { SharedJournal } from "./shared-journal";
    let count = 0;
    const journal = new SharedJournal({
      folder: process.argv[2], name: "j", fileBytes: 40_000,
      apply: () => ++count, onGap: () => process.exit(1),
    });
    journal.append(0);
    while (count < 3) journal.read();
    console.log(JSON.stringify(Array.from({ length: 2000 }, () => journal.append(0))));`;
  const stdin = { contents, resolveDir: import.meta.dirname };
  const { outputFiles } = buildSync({ stdin, bundle: true, platform: "node", write: false });
  const script = join(folder, "append.cjs");
  writeFileSync(script, outputFiles[0].text);
  const runs = [1, 2, 3].map(() => promisify(execFile)(process.execPath, [script, folder]));
  const places = (await Promise.all(runs)).flatMap(({ stdout }) => JSON.parse(stdout));
  expect(places.sort((a, b) => a - b)).toEqual(Array.from({ length: 6000 }, (_, at) => at + 4));
});
