import { readdir, rm } from "node:fs/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import { deleteProject } from "@/lib/projects/delete-project";
import { findRedirect } from "@/lib/protocol/redirects/find-redirect";
import { entryCount } from "@/lib/protocol/redirects/table";
import { purgeCache } from "@/lib/purge/purge-cache";
import { startControlPlane } from "@/test/support/control-plane";
import { deferred } from "@/test/support/http";
import { commitRedirects } from "./commit-redirects";
import { readRedirectsConfigs } from "./edge-config";
import { deleteRedirects, patchRedirect, revertRedirects, saveRedirect } from "./edit-redirects";
import { exportRedirects } from "./export-redirects";
import { importRedirects, previewImport } from "./import-redirects";
import { incomingFile, incomingList } from "./incoming";
import { listRedirects, streamRedirects } from "./list-redirects";
import { rebuildMissingTables, sweepTables } from "./maintain-tables";
import { getRedirectsStaging, listRedirectsVersions } from "./read-versions";
import { sampleSources } from "./sample-sources";
import { updateRedirectsVersion } from "./update-version";

const row = (source, destination, more = {}) => ({ source, destination, ...more });
const many = (count) => Array.from({ length: count }, (_, n) => row(`/from/${n}`, `/to/${n}`));
const brief = ({ action = "", source, destination }) => `${action}${source} ${destination}`;

async function start() {
  const plane = await startControlPlane();
  const { ctx, db, project } = plane;
  const store = ctx.stores.redirectTables;
  const run = (operation, input = {}, ...rest) =>
    operation(ctx, { project: project.id, ...input }, ...rest);
  const act = async (action, id) => (await run(updateRedirectsVersion, { action, id })).value;
  const config = async () => (await readRedirectsConfigs(db, project.id))[0];
  return {
    ...plane,
    store,
    run,
    act,
    config,
    put: async (rows, input) => (await run(importRedirects, input, () => incomingList(rows))).value,
    upload: (text, input) =>
      run(importRedirects, input, () => incomingFile([Buffer.from(text)], "list.csv")),
    publish: async () => act("promote", (await run(getRedirectsStaging)).version.id),
    list: async (input) => (await run(listRedirects, input)).redirects.map(brief),
    rowCount: () => db.redirectRow.count({ where: { set: { projectId: project.id } } }),
    /** What the tables that the edges were told of say to a path. */
    async answer(path, which = "live") {
      const { live, staged } = await config();
      const tables = (which === "live" ? live : (staged?.tables ?? live)).map((hash) =>
        store.readSync(hash),
      );
      const match = findRedirect(tables, { hostname: "any.test", path, query: "" });
      return match && `${match.status} ${match.location}`;
    },
  };
}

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

test("a staged redirect answers only at its own host name until it is published", async () => {
  const { put, get, act, origin } = await start();
  origin.reply("/a", { body: "page" });
  const { version } = await put([row("/a", "/b")]);
  const statuses = async () => [
    (await get("/a")).status,
    (await get("/a", { host: version.hostname })).status,
  ];
  expect(await statuses()).toEqual([200, 307]);
  await act("promote", version.id);
  expect((await get("/a")).status).toBe(307);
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
  expect((await put(rows, { overwrite: true })).summary).toEqual(preview);
  expect(await list({ versionId: "staging" })).toEqual(["+/changed /2", "+/NEW /2", "+/same /1"]);
});

test("changing one row of many writes one row and one tiny table, and a restore writes none", async () => {
  const { put, publish, config, rowCount, store, act, answer, run } = await start();
  const rows = many(12_000);
  await put(rows);
  const first = await publish();
  const [base] = (await config()).live;
  await put(rows.with(7, row("/from/7", "/else")), { overwrite: true });
  await publish();
  const [top, ...below] = (await config()).live;
  expect([await rowCount(), entryCount(store.readSync(top)), below]).toEqual([12_001, 1, [base]]);
  await act("restore", first.id);
  await put([row("/from/8", "/other")]);
  expect([await rowCount(), await answer("/from/7", "staged")]).toEqual([12_002, "307 /to/7"]);

  const all = [];
  for await (const batch of (await run(streamRedirects, { versionId: "staging", diff: true }))
    .batches)
    all.push(...batch);
  expect([all.length, all.filter(({ action }) => action).map(brief)]).toEqual([
    12_000,
    ["~/from/8 /other"],
  ]);
});

test("many small edits keep the layers few", async () => {
  const { put, config, answer } = await start();
  await put(many(3000));
  for (let edit = 0; edit < 40; edit++) {
    await put(many(10).map(({ source }) => row(`${source}/${edit}`, "/x")));
    expect((await config()).staged.tables.length).toBeLessThanOrEqual(3);
  }
  expect([await answer("/from/9/0", "staged"), await answer("/from/2999", "staged")]).toEqual([
    "307 /x",
    "307 /to/2999",
  ]);
});

test("any history of edits, publishing, discarding and restoring agrees with plain copies", async () => {
  const paths = ["/a", "/b", "/c", "/d"];
  const rows = fc.array(fc.tuple(fc.constantFrom(...paths), fc.constantFrom("/1", "/2")), {
    maxLength: 3,
  });
  const kinds = [
    "put",
    "put",
    "overwrite",
    "delete",
    "revert",
    "promote",
    "promote",
    "discard",
    "restore",
    "restore",
  ];
  const steps = fc.sample(fc.tuple(fc.constantFrom(...kinds), rows, fc.nat(99)), {
    seed: 3,
    numRuns: 150,
  });
  const { put, publish, act, run, list, answer } = await start();
  const past = new Map();
  let [live, staged] = [new Map(), undefined];
  const changes = (from, to) =>
    paths
      .filter((path) => from.get(path) !== to.get(path))
      .map(
        (path) =>
          `${!from.has(path) ? "+" : to.has(path) ? "~" : "-"}${path} ${to.get(path) ?? from.get(path)}`,
      );

  for (const [kind, pairs, pick] of steps) {
    const path = paths[pick % paths.length];
    const [pastId, pastRows] = [...past][pick % past.size] ?? [];
    if (kind === "put" || kind === "overwrite") {
      await put(
        pairs.map((pair) => row(...pair)),
        { overwrite: kind === "overwrite" },
      );
      staged = new Map([...(kind === "put" ? (staged ?? live) : []), ...pairs]);
    } else if (kind === "delete" && (staged ?? live).has(path)) {
      await run(deleteRedirects, { redirects: [path] });
      staged = new Map([...(staged ?? live)].filter(([source]) => source !== path));
    } else if (kind === "revert" && staged) {
      await run(revertRedirects, { redirects: [path] });
      if (live.has(path)) staged.set(path, live.get(path));
      else staged.delete(path);
    } else if (kind === "promote" && staged) {
      past.set((await publish()).id, staged);
      [live, staged] = [staged, undefined];
    } else if (kind === "discard" && staged) {
      await act("discard", (await run(getRedirectsStaging)).version.id);
      staged = undefined;
    } else if (kind === "restore" && pastId && pastRows !== live) {
      await act("restore", pastId);
      if (staged && changes(live, staged).length === 0) staged = undefined;
      live = pastRows;
    } else continue;

    expect(await list({ versionId: "staging", diff: "only" })).toEqual(
      changes(live, staged ?? live),
    );
    const to = (model) => model.get(path) && `307 ${model.get(path)}`;
    expect([await answer(path), await answer(path, "staged")]).toEqual([
      to(live),
      to(staged ?? live),
    ]);
  }
  expect(past.size).toBeGreaterThan(10);
  for (const [versionId, model] of past) {
    expect(await list({ versionId })).toEqual([...model].map((pair) => pair.join(" ")).sort());
    expect(await list({ versionId, diff: "only" })).toEqual(changes(live, model));
  }
});

test("a list is searched, sorted and paged", async () => {
  const { put, publish, list, run, ctx, project } = await start();
  await put([
    row("/B", "/x_1"),
    row("/a", "/z", { statusCode: 308 }),
    row("/c", "/y", { statusCode: 301 }),
  ]);
  await publish();
  expect(await list()).toEqual(["/a /z", "/B /x_1", "/c /y"]);
  expect(await list({ sort_by: "destination", sort_order: "desc" })).toEqual([
    "/a /z",
    "/c /y",
    "/B /x_1",
  ]);
  expect(await list({ sort_by: "statusCode", per_page: 2, page: 2 })).toEqual(["/a /z"]);
  expect([await list({ q: "_" }), await list({ q: "/b" }), await list({ q: "%" })]).toEqual([
    ["/B /x_1"],
    ["/B /x_1"],
    [],
  ]);
  await expect(run(listRedirects, { versionId: "x" })).rejects.toMatchObject({ code: "not_found" });
  await put([row("/c", "/new")]);
  expect(await sampleSources(ctx, project.id, 2)).toEqual(["/c", "/a"]);
  await publish();
  expect(await list({ diff: "only", against: "previous" })).toEqual(["~/c /new"]);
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

test("a patch keeps the fields that it does not name, and a source has one row whatever its case rule", async () => {
  const { put, run, answer, list } = await start();
  await put([row("/Docs", "/1", { statusCode: 301 })]);
  const patch = (fields) => run(patchRedirect, { redirect: { source: "/Docs", ...fields } });
  await patch({ destination: "/2", permanent: true, caseSensitive: true });
  expect([await answer("/Docs", "staged"), await answer("/docs", "staged")]).toEqual([
    "301 /2",
    undefined,
  ]);
  await patch({ permanent: false });
  expect(await answer("/Docs", "staged")).toBe("307 /2");
  await put([row("/Docs", "/3")]);
  expect(await list({ versionId: "staging" })).toEqual(["+/Docs /3"]);
  await expect(patch({ source: "/none" })).rejects.toMatchObject({ code: "not_found" });
  await expect(run(deleteRedirects, { redirects: ["/Docs", "/none"] })).rejects.toThrow("/none");
  expect(await answer("/docs", "staged")).toBe("307 /3");
});

test("people who work at once lose nothing, and overwrite nothing unseen", async () => {
  const { put, run, act, list } = await start();
  await Promise.all(many(6).map((redirect) => run(saveRedirect, { redirect })));
  expect(await list({ versionId: "staging" })).toHaveLength(6);
  const outcomes = async (attempts) =>
    (await Promise.allSettled(attempts)).map(({ reason }) => reason?.code ?? "ok").sort();
  const [previous] = many(1);
  const edit = (to) => run(saveRedirect, { previous, redirect: row(previous.source, to) });
  expect(await outcomes([edit("/x"), edit("/y")])).toEqual(["conflict", "ok"]);
  await expect(run(saveRedirect, { redirect: row("/FROM/1", "/x") })).rejects.toThrow(
    "already redirects",
  );

  const { version: seen } = await run(getRedirectsStaging);
  const { version } = await put([row("/late", "/x")]);
  await expect(act("promote", seen.id)).rejects.toMatchObject({ code: "conflict" });
  expect(await outcomes([act("promote", version.id), act("promote", version.id)])).toEqual([
    "conflict",
    "ok",
  ]);
  expect(await run(listRedirectsVersions)).toMatchObject([{ state: "live", redirectCount: 7 }]);
});

test.runIf(process.env.TEST_DATABASE === "postgres")(
  "a long import does not hold up a purge",
  async () => {
    const { ctx, project, run } = await start();
    const [begun, finish] = [deferred(), deferred()];
    const importing = commitRedirects(ctx, project.id, () => {
      begun.resolve();
      return finish.promise;
    });
    await begun.promise;
    expect((await run(purgeCache, { selector: "all", mode: "delete" })).pending).toEqual([]);
    finish.resolve();
    await importing;
  },
);

test("a Viewer reads, a Developer stages, a Member publishes, and a stranger does nothing", async () => {
  const { newMember, newUser, project, put } = await start();
  const file = () => incomingList([row("/a", "/b")]);
  async function allowed(ctx) {
    const attempts = {
      list: (scope) => listRedirects(ctx, scope),
      export: (scope) => exportRedirects(ctx, scope),
      versions: (scope) => listRedirectsVersions(ctx, scope),
      preview: (scope) => previewImport(ctx, scope, file),
      import: (scope) => importRedirects(ctx, scope, file),
      save: (scope) => saveRedirect(ctx, { ...scope, redirect: row("/a", "/c") }),
      patch: (scope) => patchRedirect(ctx, { ...scope, redirect: row("/a", "/c") }),
      delete: (scope) => deleteRedirects(ctx, { ...scope, redirects: ["/a"] }),
      revert: (scope) => revertRedirects(ctx, { ...scope, redirects: ["/a"] }),
      discard: (scope) => updateRedirectsVersion(ctx, { ...scope, action: "discard" }),
      promote: (scope) => updateRedirectsVersion(ctx, { ...scope, action: "promote" }),
      restore: (scope) => updateRedirectsVersion(ctx, { ...scope, action: "restore" }),
    };
    const names = [];
    for (const [name, attempt] of Object.entries(attempts)) {
      const { id } = (await put([row("/a", "/b")])).version;
      if ((await attempt({ project: project.id, id }).catch((error) => error)).code !== "forbidden")
        names.push(name);
    }
    return names.join(" ");
  }
  const reads = "list export versions";
  const stages = `${reads} preview import save patch delete revert discard`;
  expect(await allowed(await newUser("Stranger"))).toBe("");
  expect(await allowed(await newMember("VIEWER"))).toBe(reads);
  expect(await allowed(await newMember("DEVELOPER"))).toBe(stages);
  expect(await allowed(await newMember("MEMBER"))).toBe(`${stages} promote restore`);
});

test("another project's version cannot be read or restored", async () => {
  const [mine, theirs] = [await start(), await start()];
  const { id } = (await theirs.put([row("/secret", "/x")])).version;
  await expect(mine.list({ versionId: id })).rejects.toMatchObject({ code: "not_found" });
  await expect(mine.act("promote", id)).rejects.toMatchObject({ code: "not_found" });
});

test("lost tables are rebuilt from the database, and unused ones are swept", async () => {
  const { put, publish, act, ctx, store, answer, config, run, rowCount } = await start();
  await put([row("/a", "/lost-1")]);
  const first = await publish();
  const lost = [...(await config()).live];
  await put([row("/a", "/lost-2")]);
  await publish();
  await put([row("/a", "/lost-3")]);
  const { live, staged } = await config();
  for (const hash of [...lost, ...live, ...staged.tables]) await rm(store.path(hash));
  await rebuildMissingTables(ctx);
  expect([await answer("/a"), await answer("/a", "staged")]).toEqual([
    "307 /lost-2",
    "307 /lost-3",
  ]);
  await act("restore", first.id);
  await sweepTables(ctx, 0);
  expect([await answer("/a"), await answer("/a", "staged")]).toEqual([
    "307 /lost-1",
    "307 /lost-3",
  ]);

  const [used] = (await config()).live;
  await run(deleteProject);
  await sweepTables(ctx, 0);
  expect(await readdir(store.folder)).not.toContain(used);
  expect(await rowCount()).toBe(0);
});
