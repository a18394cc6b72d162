import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { temporaryFolder } from "@/test/support/temporary-folder";
import { readPulled, writePulled } from "./env-file";

function scratchFile(content) {
  const file = join(temporaryFolder(), ".env.local");
  if (content !== undefined) writeFileSync(file, content);
  return file;
}

test.each([
  ["no final line break", Buffer.from("MINE=1")],
  ["a byte order mark and CRLF", Buffer.from("\uFEFFMINE=1\r\n# é\r\n")],
  ["Latin-1", Buffer.from("export MINE=1\n# \xE9\n", "latin1")],
])("a file with %s keeps its bytes and its own values through two pulls", async (_, own) => {
  const file = scratchFile(own);
  await writePulled(file, { OLD: "x" });
  expect(await writePulled(file, { MINE: "2", NEW: "é" })).toEqual({
    written: ["NEW"],
    kept: ["MINE"],
    unwritable: [],
  });
  expect(readFileSync(file).subarray(0, own.length)).toEqual(own);
  expect(await readPulled(file)).toEqual({ NEW: "é" });
});

test("a new file is readable by its owner alone", async () => {
  const file = scratchFile();
  await writePulled(file, { A: "1" });
  expect(statSync(file).mode & 0o777).toBe(0o600);
});

test.each([
  [Buffer.from("\uFEFFA=1\n", "utf16le"), "UTF-16"],
  [Buffer.from("A=1\n# Begin selvedge env pull\nB=2\n"), "line 2"],
])("a file that cannot be edited safely is refused untouched: %#", async (content, cause) => {
  const file = scratchFile(content);
  await expect(writePulled(file, { C: "3" })).rejects.toThrow(cause);
  expect(readFileSync(file)).toEqual(content);
});

test("any value is read back as it was, or reported as unwritable", async () => {
  const file = scratchFile();
  const value = fc.string({ unit: fc.constantFrom(..."a é#='\"`\\n$\n\r") });
  const property = fc.asyncProperty(fc.record({ A: value, B: value }), async (env) => {
    const { written, unwritable } = await writePulled(file, env);
    expect([...written, ...unwritable].sort()).toEqual(["A", "B"]);
    const expected = Object.fromEntries(written.map((key) => [key, env[key]]));
    expect(await readPulled(file)).toEqual(expected);
  });
  await fc.assert(property, { seed: 1, numRuns: 150 });
});
