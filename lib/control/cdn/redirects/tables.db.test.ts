import { readdir, rm } from "node:fs/promises";
import { expect, test } from "vitest";
import { entryCount } from "@/lib/protocol/redirects/table";
import { brief, many, row, start } from "@/test/support/redirects";
import { deleteProject } from "../projects/write-projects";
import { rebuildMissingTables, sweepTables } from "./commit-redirects";
import { streamRedirects } from "./list-redirects";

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
