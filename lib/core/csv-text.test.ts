import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { expect, test } from "vitest";
import { csvText } from "./csv-text";

test.each([
  ["Pro plan - 3 seats, a@b.test", '"Pro plan - 3 seats, a@b.test"'],
  ['a "b"', '"a ""b"""'],
  ["=1+1", `"'=1+1"`],
  [" @SUM(A1)", `"' @SUM(A1)"`],
  ["＝1+1", `"'＝1+1"`],
  ["a;=1+1", `"a;'=1+1"`],
  ["a\n-1+1", `"a\n'-1+1"`],
])("%j is written as %j", (text, written) => {
  expect(csvText(text)).toBe(written);
});

test("no cell starts a formula, whichever separator a spreadsheet splits at", () => {
  const texts = fc.string({ unit: fc.constantFrom(...'=+-@;,"\t\r\n a1') });
  fc.assert(
    fc.property(texts, (text) => {
      const row = `${csvText("first")},${csvText(text)}`;
      const [[, read]] = parse(row);
      expect(read.replaceAll("'", "")).toBe(text);
      for (const cell of [...read.split(/[\t\r\n]/), ...row.split(/[;\t\r\n]/)])
        expect(cell).not.toMatch(/^[ "]*[=+\-@]/);
    }),
    { seed: 5, numRuns: 500 },
  );
});
