import { expect, test } from "vitest";
import { entries } from "@/lib/protocol/redirects/table";
import { findMistakes } from "@/lib/protocol/routing/find-mistakes";
import { resolve } from "@/lib/protocol/routing/resolve";
import { listDeploymentRoutes, listRules } from "@/lib/protocol/routing/route-list";
import { SAMPLES } from "@/test/support/redirect-files";
import { incomingFile } from "./incoming";

const read = (text, options = {}) => incomingFile([Buffer.from(text)], "list", options);
const refusal = (text, options = {}) =>
  read(text, options).then(expect.unreachable, (error) => error);
const rowsOf = ({ table }) =>
  [...entries([table])].map(
    ({ redirect: row }) => `${row.source} ${row.destination} ${row.statusCode}`,
  );
const linesOf = ({ rows }) => rows.map(({ line }) => line);
const ALL = { patterns: "rules", skipBadRows: true };

/** What the edge answers with the file's redirects and rules. */
function answer({ table, rules }, address, headers = {}) {
  const { hostname, pathname, search } = new URL(address, "https://web.test");
  const { destination: to } = resolve(
    { method: "GET", host: hostname, hostname, target: pathname + search, headers },
    {
      rules: listRules(rules),
      routes: listDeploymentRoutes([]),
      redirects: [table],
      deploymentRedirects: [],
      variables: new Map(),
    },
  );
  if (to.kind === "proxy") return to.origin ? `proxy ${to.origin}${to.target}` : "untouched";
  return [to.status, to.location].filter(Boolean).join(" ");
}

test.each([
  [
    "wordpress-csv",
    SAMPLES.wordPressCsv,
    {
      "/café/": "301 /menu/",
      "/sale": "302 https://shop.test/sale",
      "/off": "untouched",
      "/2019/a/b": "308 /archive/2019/a/b",
      "/gone": "410",
      "/?p=12&x=1": "301 /hello?x=1",
      "/?p=123": "untouched",
      "/wiki/a": "301 /help/a",
    },
  ],
  [
    "wordpress-json",
    SAMPLES.wordPressJson,
    {
      "/CAFÉ?a=1": "301 /menu/?a=1",
      "/café/": "301 /menu/",
      "/Case": "307 /case",
      "/case": "untouched",
      "/off": "untouched",
      "/grouped": "untouched",
      "/tag/a/b": "301 /topics/a/b",
      "/in": "untouched",
    },
  ],
  [
    "shopify",
    SAMPLES.shopify,
    {
      "/products/café": "301 /products/coffee",
      "/item.php?id=5": "301 /products/five",
      "/item.php": "untouched",
    },
  ],
  [
    "netlify",
    SAMPLES.netlify,
    {
      "/café?a=1": "301 /menu?a=1",
      "/café/": "301 /menu",
      "/sale": "302 https://shop.test/sale",
      "/blog": "301 /journal/",
      "/blog/a/b/": "301 /journal/a/b/",
      "/blogs": "untouched",
      "/news/2020/7/": "301 /n/2020-7",
      "/store?id=4": "301 /items/4",
      "/store": "301 /items",
      "/": "untouched",
      "/api/v1/a": "proxy https://api.test/v1/a",
      "/gone": "410",
      "https://old.test/x": "301 https://web.test/x",
      "/admin/a": "untouched",
    },
  ],
  [
    "cloudflare",
    SAMPLES.cloudflare,
    {
      "/café?a=1": "301 https://web.test/menu",
      "https://other.test/café": "untouched",
      "/sale?a=1": "302 https://shop.test/sale?a=1",
      "/docs/a/b": "308 https://docs.test/a/b",
      "/docs/v1/a": "301 https://docs.test/old",
      "/docsx": "untouched",
      "https://www.old.test/": "301 https://web.test/",
      "https://bold.test/": "untouched",
    },
  ],
  [
    "csv",
    "from,to,regex\n/blog/*,/news/*,\n/docs/:path*,/d/:path*,\n/u/:id(\\d+),/m/:id,\n/p/(.*),/q/$1,\n/x.+,/y,1",
    {
      "/blog/a/b": "307 /news/a/b",
      "/docs/a/b": "307 /d/a/b",
      "/u/7": "307 /m/7",
      "/u/x": "untouched",
      "/p/a": "307 /q/a",
      "/xyz": "307 /y",
    },
  ],
])(
  "a file in the format %s answers as it did where it came from",
  async (format, text, expected) => {
    const incoming = await read(text, ALL);
    expect(incoming.report.format).toBe(format);
    const answers = Object.keys(expected).map((address) => [address, answer(incoming, address)]);
    expect(Object.fromEntries(answers)).toEqual(expected);
    expect(incoming.rules.flatMap((rule) => findMistakes(rule))).toEqual([]);
    const bytes = [...Buffer.from(text)].map((byte) => Uint8Array.of(byte));
    expect(await incomingFile(bytes, "list", ALL)).toEqual(incoming);
  },
);

test("Netlify's conditions are kept, and what no rule can do is refused or named", async () => {
  const incoming = await read(SAMPLES.netlify, ALL);
  expect(answer(incoming, "/", { "x-vercel-ip-country": "AT" })).toBe("302 /de");
  expect(linesOf(incoming.report.refused)).toEqual([14, 15]);
  expect(incoming.report.notes).toEqual(
    expect.arrayContaining([
      '1 row left out for a repeated source: line 11 "/café" in favour of line 2.',
      expect.stringMatching(/http to https.*line 12/),
    ]),
  );
});

test("a trailing slash is added only where it neither loops nor replaces a row", async () => {
  const incoming = await read("/a /a/\n/b /x\n/b/ /y\n/c.html /x\n/d/ /x");
  expect(rowsOf(incoming).sort()).toEqual(
    ["/a /a/", "/b /x", "/b/ /y", "/c.html /x", "/d /x", "/d/ /x"].map((row) => `${row} 301`),
  );
  expect(incoming.duplicates).toBe(0);
});

test("a rule that a bulk redirect hides is named", async () => {
  const { report } = await read("from,to\n/a,/b\n/a?x=1,/c", ALL);
  expect(report.notes).toEqual([expect.stringMatching(/^1 row hidden.*line 3/)]);
});

const FAULTY = 'source,destination,status\n/a,/b\nx,/b\n/c,/d\n/e,\n/f,/g,200\n/h,"/i"j\n/k,/l\n';

test("all bad rows are listed at once, and the rest can be imported", async () => {
  const { message, details } = await refusal(FAULTY);
  expect(message).toMatch(/^list: Line 3: The source.* Also refused: line 5, line 6, line 7\.$/);
  expect(linesOf(details.report.refused)).toEqual([3, 5, 6, 7]);
  expect(rowsOf(await read(FAULTY, ALL))).toEqual(["/a /b 307", "/c /d 307", "/k /l 307"]);
});

test("a hundred bad rows are listed, and all of them are in the file", async () => {
  const text = `from,to\n/a,/b\n${"=1+1,/b\n".repeat(250)}`;
  const { refused } = (await read(text, { ...ALL, refusedFile: true })).report;
  expect([refused.count, refused.rows.length]).toEqual([250, 100]);
  expect(refused.file.text.match(/,"'=1\+1",/g)).toHaveLength(250);
});

test.each([
  ["csv", "from;to;code\n/a;/b\n/c;BAD;302", "/c /ok 302"],
  ["shopify", "Redirect from,Redirect to\n/a,/b\n/c,BAD", "/c /ok 301"],
  ["cloudflare", "a.test/a,https://b.test\na.test/c,BAD", "https://a.test/c /ok 301"],
  ["wordpress-csv", "source,target,regex,code\n/a,/b,0,301\n/c,BAD,0,302", "/c /ok 302"],
  ["netlify", "/a /b\n/c.html BAD 302", "/c.html /ok 302"],
  ["jsonl", '[{"from":"/a","to":"/b"},{"from":"/c","to":"BAD"}]', "/c /ok 307"],
])("refused rows import as %s once they are mended", async (format, text, row) => {
  const { file } = (await read(text, { ...ALL, refusedFile: true })).report.refused;
  const mended = await read(file.text.replaceAll("BAD", "/ok"));
  expect([mended.report.format, ...rowsOf(mended)]).toEqual([format, row]);
});

test("rows that are left out are named with their lines, and remarks are not", async () => {
  const { report, duplicates } = await read(
    "from,to,enabled\n# Spring\n/a,/1\n#N/A,/2\n#REF!,#REF!\n/A,/3\n#/b,/4\n/c,/5,0",
  );
  expect(duplicates).toBe(1);
  expect(report.notes).toEqual([
    `2 rows left out for a spreadsheet's error in the first cell: line 4 "#N/A", line 5 "#REF!".`,
    '1 row left out for a repeated source: line 3 "/A" in favour of line 6.',
    '1 row left out for starting with #: line 7 "#/b".',
    '1 row left out as disabled: line 8 "/c".',
  ]);
});

test("a repeat far into a file names both lines", async () => {
  const rows = Array.from({ length: 5000 }, (_, n) => `/${n},/to\n`).join("");
  const { notes } = (await read(`from,to\n${rows}/3210,/x`)).report;
  expect(notes[0]).toContain('line 3212 "/3210" in favour of line 5002');
});

test.each([
  [
    undefined,
    ["/a /b 307", "/blog/* /news 307"],
    0,
    /kept for one exact.*line 3.*left out.*line 4/,
  ],
  ["skip", ["/a /b 307"], 0, /^2 rows left out.*line 3 "\/blog\/\*", line 4/],
  ["rules", ["/a /b 307"], 2, /^$/],
])("with patterns set to %s", async (patterns, rows, rules, notes) => {
  const incoming = await read("from,to,regex\n/a,/b,0\n/blog/*,/news,0\n/x.+,/y,1", { patterns });
  expect([rowsOf(incoming), incoming.rules.length]).toEqual([rows, rules]);
  expect(linesOf(incoming.report.patterns)).toEqual([3, 4]);
  expect(incoming.report.notes.join(" ")).toMatch(notes);
});

test.each([
  ["^/(a)\\1$,/b", "This cannot be a routing rule."],
  ["^/a\\?id=(\\d+),/b", "matches a query"],
  ["^/a\0$,/b", "NUL character"],
  ["old$,/b", "start the pattern"],
  ["^/a$,/u/[userid]", "Only WordPress"],
  ["^/a$,/unknown", "depends on a condition"],
])("the regex row %s is refused with its cause", async (row, cause) => {
  const { message } = await refusal(`source,target,regex,code\n${row},1,301`, {
    patterns: "rules",
  });
  expect(message).toContain(cause);
});

test("columns with other names are offered, and read once chosen", async () => {
  const { message, details } = await refusal(`Plan\n\n${SAMPLES.spreadsheet}`);
  expect(message).toMatch(/^list: Line 3: Choose which columns.*"Old WordPress URL"/);
  expect(details.report.columns[1]).toEqual({
    id: "2",
    name: "Old WordPress URL",
    example: "/café",
  });
  const rest = { defaultStatus: 301 };
  for (const [sourceColumn, destinationColumn] of [
    ["2", "4"],
    ["old wordpress url", "New Docs URL"],
  ]) {
    const incoming = await read(SAMPLES.spreadsheet, { sourceColumn, destinationColumn, ...rest });
    expect(rowsOf(incoming)).toEqual(["/café /menu 301", "/faq https://help.test/ 301"]);
  }
  const fault = async (options) => (await refusal(SAMPLES.spreadsheet, options)).message;
  expect(await fault({ sourceColumn: "2", destinationColumn: "9" })).toContain('no column "9"');
  expect(await fault({ sourceColumn: "2", destinationColumn: "2" })).toContain("chosen twice");
});

test.each([
  ["/a,/b\n/c,/d,302", {}, ["/a /b 307", "/c /d 302"]],
  ["7\t/a\t/b", {}, ["/a /b 307"]],
  ["/a;/b", { sourceColumn: "2", destinationColumn: "1" }, ["/b /a 307"]],
  ["/a,/b,3.01E+02", {}, ["/a /b 301"]],
  ["source,target,regex,code\n/a,/b,0.0,302.0\n/c,/d,1.00E+00,301", {}, ["/a /b 302"]],
  ["/a,/b,0,302", {}, ["/a /b 302"]],
  ["source,from,to\n/a,/b,/c", { sourceColumn: "from" }, ["/b /c 307"]],
  ['[{"was":"/a","is":"/b"}]', { sourceColumn: "was", destinationColumn: "is" }, ["/a /b 307"]],
  ['{"redirects":[{"source":"/a","destination":"/b","permanent":true}]}', {}, ["/a /b 308"]],
])("%j is read with %j", async (text, options, rows) => {
  expect(rowsOf(await read(text, options))).toEqual(rows);
});

test("chosen columns drop no status unless that is chosen too, and no choice is ignored", async () => {
  const [text, chosen] = ["Was,Is,Kind\n/a,/b,302", { sourceColumn: "1", destinationColumn: "2" }];
  expect((await refusal(text, chosen)).message).toContain('"Kind" holds "302"');
  expect(rowsOf(await read(text, { ...chosen, statusColumn: "Kind" }))).toEqual(["/a /b 302"]);
  expect(rowsOf(await read(text, { ...chosen, statusColumn: "none" }))).toEqual(["/a /b 307"]);
  const objects = '{"from":"/a","to":"/b"}\n{"from":"/c","to":"/d","kind":302}';
  expect(rowsOf(await read(objects, { statusColumn: "kind" }))).toEqual(["/a /b 307", "/c /d 302"]);
  for (const other of [objects, SAMPLES.netlify])
    expect((await refusal(other, { statusColumn: "sort" })).message).toContain('no column "sort"');
});
