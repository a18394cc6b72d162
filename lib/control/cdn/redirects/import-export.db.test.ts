import { Readable } from "node:stream";
import { expect, test } from "vitest";
import { SAMPLES } from "@/test/support/redirect-files";
import { incomingList, many, row, start } from "@/test/support/redirects";
import { getRules } from "../rules/read-rules";
import { previewImport } from "./import-redirects";
import { exportRedirects } from "./list-redirects";

test("B1: a spreadsheet's CSV redirects to exactly its destination, with commas or semicolons", async () => {
  const { upload, publish, get } = await start();
  for (const [delimiter, to] of [
    [",", "/b"],
    [";", "/c"],
  ]) {
    await upload(`\ufeffsource${delimiter}destination\r\n/a${delimiter}${to}\r\n`);
    await publish();
    expect(await get("/a")).toMatchObject({ status: 307, headers: { location: to } });
  }
});

test("B2: statusCode outranks permanent, and a column called status counts", async () => {
  const { upload, publish, get } = await start();
  await upload("source,destination,statusCode,permanent\n/a,/x,301,t\n/b,/x,303,f\n/c,/x,,t");
  await upload("source,destination,status\n/d,/x,301");
  await publish();
  const responses = await Promise.all(["/a", "/b", "/c", "/d"].map((path) => get(path)));
  expect(responses.map(({ status }) => status)).toEqual([301, 303, 308, 301]);
});

test("a preview says what an import then does, and a bad row imports nothing", async () => {
  const { put, run, upload, list } = await start();
  await put([row("/same", "/1"), row("/changed", "/1"), row("/gone", "/1")]);
  const rows = [row("/same", "/1"), row("/changed", "/2"), row("/new", "/1"), row("/NEW", "/2")];
  const preview = await run(previewImport, { overwrite: true }, () => incomingList(rows));
  expect(preview).toMatchObject({
    rows: 4,
    added: 1,
    changed: 1,
    removed: 1,
    unchanged: 1,
    duplicates: 1,
  });
  await expect(upload("source,destination\n/x,/y\nz,/y")).rejects.toThrow("list.csv: Line 3");
  await expect(upload("source,destination\n", { overwrite: true })).rejects.toThrow("no redirects");
  expect(await list({ versionId: "staging" })).toEqual(["+/changed /1", "+/gone /1", "+/same /1"]);
  const { unpublished: _, ...foreseen } = preview;
  expect((await put(rows, { overwrite: true })).summary).toEqual(foreseen);
  expect(await list({ versionId: "staging" })).toEqual(["+/changed /2", "+/NEW /2", "+/same /1"]);
});

test.each(["csv", "json", "jsonl"])("an export as %s imports back unchanged", async (format) => {
  const { put, run, upload } = await start();
  const long = `/${"語".repeat(2040)}`;
  await put([
    row('/a,"b";=1+1', "https://example.test/?x=1,2\\", {
      statusCode: 301,
      preserveQueryParams: true,
    }),
    row(`${long}1`, long, { caseSensitive: true }),
    row(`${long}2`, "/NULL", { query: true }),
  ]);
  let text = "";
  for await (const piece of (await run(exportRedirects, { format, versionId: "staging" })).text)
    text += piece;
  expect((await upload(text, { overwrite: true })).value.summary).toMatchObject({
    rows: 3,
    unchanged: 3,
  });
});

test.each(["=1+1", "+1", "-1", "@SUM(A1)", "\t=1"])(
  "%j cannot be stored, so no export holds a formula",
  async (cell) => {
    expect(() => incomingList([row(cell, "/b")])).toThrow("must be a path");
    expect(() => incomingList([row("/a", cell)])).toThrow("must be a path");
  },
);

test("nor does one that a spreadsheet splits at semicolons", async () => {
  const { put, run } = await start();
  await put([row("/a", "/b;=1+1")]);
  const { text } = await run(exportRedirects, { format: "csv", versionId: "staging" });
  expect((await Readable.from(text).toArray()).join("")).toContain('"/a","/b;%3D1+1"');
});

test("replacing all is refused once the redirects have changed since its preview, and the next lists the change", async () => {
  const { put, run, publish, list } = await start();
  const preview = () =>
    run(previewImport, { overwrite: true }, () => incomingList([row("/a", "/b")]));
  const replace = ({ baseVersionId }) =>
    put([row("/a", "/b")], { overwrite: true, versionId: baseVersionId });
  const ofNothing = await preview();
  await put(many(30));
  await expect(replace(ofNothing)).rejects.toMatchObject({ code: "conflict" });
  await publish();
  const seen = await preview();
  expect(seen).toMatchObject({ removed: 30, unpublished: undefined });

  await put([row("/theirs", "/x")]);
  await expect(replace(seen)).rejects.toMatchObject({ code: "conflict" });
  expect(await list({ versionId: "staging", q: "theirs" })).toEqual(["+/theirs /x"]);
  const again = await preview();
  expect(again.unpublished).toMatchObject({
    count: 1,
    sample: [{ source: "/theirs", action: "-" }],
  });
  expect((await replace(again)).summary.removed).toBe(31);
});

test("patterns are staged as rules once, however often their file is imported", async () => {
  const { upload, run } = await start();
  const options = { patterns: "rules", skipBadRows: "true" };
  expect((await upload("/blog/* /first/:splat", options)).value.version).toBeUndefined();
  const { version, summary } = (await upload(SAMPLES.netlify, options)).value;
  expect(version.name).toBe("Import of list.csv");
  await upload(SAMPLES.netlify.replace("/journal/", "/diary/"), options);
  const { routes } = await run(getRules);
  expect(routes).toHaveLength(summary.rules);
  expect(routes[0]).toMatchObject({
    name: "Imported: /blog/*",
    route: { dest: expect.stringContaining("/diary/"), status: 301 },
  });
});

test("a list that only looks like patterns is staged as exact paths, with a note", async () => {
  const { put, list } = await start();
  const { summary } = await put([row("/a", "/b"), row("/blog/*", "/news")]);
  expect(await list({ versionId: "staging" })).toEqual(["+/a /b", "+/blog/* /news"]);
  expect(summary.notes).toEqual([expect.stringMatching(/routing rule.*redirect 2 "\/blog\/\*"/)]);
});

test("a file whose every row is left out replaces nothing", async () => {
  const { put, upload, list } = await start();
  await put([row("/a", "/b")]);
  for (const [text, options] of [
    ["/blog/* /news/:splat", { patterns: "skip" }],
    ["/api/* https://api.example.test/:splat 200", {}],
  ]) {
    await expect(upload(text, { overwrite: true, ...options })).rejects.toThrow("Every row");
  }
  expect(await list({ versionId: "staging" })).toEqual(["+/a /b"]);
});
