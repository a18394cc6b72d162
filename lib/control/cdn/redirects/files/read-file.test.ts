import fc from "fast-check";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { isSelvedgeError } from "@/lib/protocol/errors";
import { entries } from "@/lib/protocol/redirects/table";
import { runs } from "@/test/support/fuzz";
import { SAMPLES } from "@/test/support/redirect-files";
import { incomingFile } from "../incoming";

async function read(content, pieceBytes = 1 << 20) {
  const bytes = Buffer.from(content);
  const pieces = [];
  for (let at = 0; at < bytes.length; at += pieceBytes)
    pieces.push(bytes.subarray(at, at + pieceBytes));
  const { table } = await incomingFile(pieces, "list");
  return [...entries([table])].map(({ redirect }) => redirect);
}

const DEFAULTS = {
  statusCode: 307,
  caseSensitive: false,
  preserveQueryParams: false,
  query: false,
};
const EXPECTED = [
  { ...DEFAULTS, source: "/café", destination: "/€", statusCode: 301, caseSensitive: true },
  { ...DEFAULTS, source: "/b", destination: "https://example.test/b" },
];
const CLEAN =
  "source,destination,statusCode,caseSensitive\n/café,/€,301,true\n/b,https://example.test/b,,\n";

test.each([
  ["clean", CLEAN],
  ["with a byte order mark and CRLF", `\ufeff${CLEAN.replaceAll("\n", "\r\n")}`],
  ["with bare CRs", CLEAN.replaceAll("\n", "\r")],
  ["in UTF-16", iconv.encode(CLEAN, "utf-16le", { addBOM: true })],
  ["in big-endian UTF-16 with no mark", iconv.encode(CLEAN, "utf-16be")],
  ["in Windows-1252", iconv.encode(CLEAN, "windows-1252")],
  ["with semicolons", `sep=;\n${CLEAN.replaceAll(",", ";")}`],
  ["with tabs", CLEAN.replaceAll(",", "\t")],
  ["with blank rows", CLEAN.replaceAll("\n", "\n\n,,,\n")],
  ["under a title", `Redirects, "spring" launch\n\n${CLEAN}`],
  ["with other names", CLEAN.replace(/.*/, "Old URL,TO,HTTP Status,Case_Sensitive")],
  ["with TRUE and 301.0", CLEAN.replace("301,true", "301.0,TRUE")],
  ["with an exponent", CLEAN.replace("301", "3.01E+02")],
  ["with stray spaces", CLEAN.replaceAll(",", " , ").replace("/b ", '"/b\u00a0" ')],
  ["with a column of notes", CLEAN.replace("\n", ",Notes\n").replace("true", 'true,"a\nb"')],
  ["with its header repeated", CLEAN.replace(/(.*\n)(.*\n)/, "$1$2$1")],
  ["as JSON", JSON.stringify(EXPECTED, null, 2)],
  ["as JSON in UTF-16", iconv.encode(JSON.stringify(EXPECTED), "utf-16le", { addBOM: true })],
  ["as JSONL", `\ufeff${EXPECTED.map((row) => JSON.stringify(row)).join("\r\n\r\n")}`],
])("a file %s reads the same, whole or byte by byte", async (_, content) => {
  expect(await read(content)).toEqual(EXPECTED);
  expect(await read(content, 1)).toEqual(EXPECTED);
});

const HEADER = "source,destination\n";
test.each([
  ["", "The file is empty."],
  ["Dear all\n", "Line 1: The redirects need a header row"],
  [`/a,/b\n${HEADER}/c,/d`, 'Line 2: The source "source" must be a path'],
  [`Title\n\n${HEADER}/a,/b\n\nc,/d`, 'Line 6: The source "c" must be a path'],
  [`${HEADER}/a\n`, "Line 2: The destination is missing."],
  [`${HEADER}/a,/b,c\n`, "Line 2: The row has more cells"],
  [`${HEADER}/a?id=1,/b\n`, 'Line 2: The source "/a?id=1" has a query'],
  [`${HEADER}/a,"/b\r\nSet-Cookie: x"\n`, "Line 2: The destination .* holds a line break"],
  [`${HEADER}/a,javascript:alert(1)\n`, "Line 2: The destination .* must be a path"],
  [`${HEADER}/a,/${"b".repeat(2048)}\n`, "Line 2: The destination has more than 2048"],
  [`${HEADER}/a,/b\n/c,"/d\n/e,/f\n`, "Line 3: A quotation mark is opened"],
  [`${HEADER}/a,/b\n/c,"/d"x\n/e,/f\n`, "Line 3: A quotation mark is out of place"],
  ['source,destination,note\n/a,/b,"x\n/c,/d,"y"\n', "Line 2: A quotation mark is out of place"],
  ['source,destination,note\n/a,/b,"x\ny"\n/c,,', "Line 4: The destination is missing."],
  ["source,from,destination\n", 'Line 1: "source" and "from" both stand for source'],
  ["source,destination,kind\n/a,/b,301", 'Line 2: "kind" holds "301"'],
  ["source,destination,status\n/a,/b,200", "Line 2: The status code must be one of"],
  ["source,destination,permanent\n/a,/b,maybe", "Line 2: permanent must be true or false"],
  [
    Buffer.concat([Buffer.from(`${HEADER}/é,/b\n`), Buffer.from("/é,/c", "latin1")]),
    "Line 3: The file mixes",
  ],
  [iconv.encode(`${HEADER}/новости,/b`, "windows-1251"), "Line 2: This text is neither"],
  [Buffer.from("504b03041400", "hex"), "This is a workbook"],
  [
    '[\n{"source":"/a","destination":"/b"},\n{\n"source":"/c"\n}]',
    "Line 3 (redirect 2): The destination is",
  ],
  ['[\n{"source":"/a","destination":"/b"}\n{}]', "Line 3: This is not valid JSON"],
  ['[{"source":"/a","destination":"/b"}', "Line 1: The file ends before"],
  ['{"source":"/a","destination":"/b"}\n7\n', "Line 2 (redirect 2): A redirect must be an object"],
  ['{"source":"/a","destination":"/b","has":[]}', 'Line 1 (redirect 1): "has" holds'],
  ['// moves\n[{"source":"/a"}]', "Line 1: JSON cannot start with a comment"],
  ['{"source":"/a",}', "Line 1: This is not valid JSON.* a comma too many"],
  ['[\r\n{"source":"/a",\r"source":"/b"}]', 'Line 2 (redirect 1): "source" appears twice'],
  ['{"redirects":[]}', "The file holds no redirects."],
])("bad file %# is refused with its line and cause", async (content, cause) => {
  const pattern = new RegExp(`^list: ${cause.replace(/[()?]/g, "\\$&")}`);
  await expect(read(content)).rejects.toThrow(pattern);
  await expect(read(content, 3)).rejects.toThrow(pattern);
});

test("a bad row far into a file has the right line", async () => {
  const rows = Array.from({ length: 20_000 }, (_, index) => `/from/${index},/to\n`).join("");
  await expect(read(`${HEADER}${rows}/a,"/b"c\n${rows}`)).rejects.toThrow(
    "Line 20002: A quotation",
  );
});

test.each([
  [`${HEADER}/a,/b\n`, ",", "Line 3: The row is too long"],
  [`${HEADER}/a,/b\n`, ',"\n"', "Line 3: The row is too long"],
  [HEADER, '/a,"/b"x\n', /Line 2: A quotation mark is out of place.* More than 10,000 rows/],
  ["/a /b\n", "c", "Line 2: The row is too long"],
  ['{"redirects":[]', ',"a":1', "This is too large"],
  ['[\n{"source":"', "a", "Line 2: This is too large to be one redirect"],
  ["//", "\t", "Line 1: The redirects need a header row"],
])(
  "a file that starts with %j and goes on with %j for ever is refused early",
  async (start, rest, cause) => {
    let pieces = 0;
    function* endless() {
      yield Buffer.from(start);
      for (; ; pieces++) yield Buffer.alloc(60_000, rest);
    }
    await expect(incomingFile(endless(), "list")).rejects.toThrow(cause);
    expect(pieces).toBeLessThan(40);
  },
);

test("what the reader decided by itself is noted", async () => {
  const content = Buffer.from("source,destination,Owner\n/é,/b,Ann", "latin1");
  const { notes } = (await incomingFile([content])).report;
  expect(notes.sort()).toEqual([
    expect.stringContaining('"Owner"'),
    expect.stringContaining("Windows-1252"),
  ]);
});

test("a damaged file is read or refused, and never crashes the reader", async () => {
  const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(CLEAN, JSON.stringify(EXPECTED), ...Object.values(SAMPLES)),
      damage,
      async (text, edits) => {
        const bytes = Buffer.from(text);
        for (const [at, byte] of edits) bytes[at % bytes.length] = byte;
        await incomingFile([bytes], "list", { patterns: "rules", refusedFile: true }).catch(
          (error) => {
            if (!isSelvedgeError(error)) throw error;
          },
        );
      },
    ),
    runs(1000),
  );
});
