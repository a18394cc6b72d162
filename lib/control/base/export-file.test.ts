import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { expect, test } from "vitest";
import { runs } from "@/test/support/fuzz";
import { csvText, csvUrl } from "./export-file";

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

test("in a URL, only a sign that could start a formula is encoded", () => {
  expect(csvUrl('/a-b;c=1?d="e"')).toBe('"/a-b;c=1?d=""e"""');
  expect(csvUrl("/a;=1+1; -2;@b;+3")).toBe('"/a;%3D1+1; %2D2;%40b;%2B3"');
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
    runs(500),
  );
});
