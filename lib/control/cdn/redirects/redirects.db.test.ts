import fc from "fast-check";
import { expect, test } from "vitest";
import { deferred } from "@/test/support/http";
import { many, row, start } from "@/test/support/redirects";
import { purgeCache } from "../cache/purge-cache";
import { commitRedirects } from "./commit-redirects";
import { deleteRedirects, patchRedirect, revertRedirects, saveRedirect } from "./edit-redirects";
import {
  getRedirectsStaging,
  listRedirects,
  listRedirectsVersions,
  sampleSources,
} from "./list-redirects";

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

test("a wildcard is refused in the editor, and staged with a note over the API", async () => {
  const { put, run } = await start();
  const fields = {
    source: expect.stringContaining("routing rule"),
    destination: expect.stringContaining("as it is"),
  };
  await expect(run(saveRedirect, { redirect: row("/j/*", "/k/*") })).rejects.toMatchObject({
    details: { fields },
  });
  const { summary } = await put([row("/a", "/k/:splat"), row("/b", "/find?q=*")]);
  expect(summary.notes).toEqual([expect.stringMatching(/^1 row kept with .*"\/a"/)]);
  const patched = await run(patchRedirect, { redirect: row("/b", "/k/$1") });
  expect(patched.value.notes).toEqual([fields.destination]);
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
      const [before, draft] = [live, staged ?? live];
      const carried = paths.map((one) => [
        one,
        (before.get(one) === draft.get(one) ? pastRows : draft).get(one),
      ]);
      [live, staged] = [pastRows, new Map(carried.filter(([, to]) => to))];
      if (changes(live, staged).length === 0) staged = undefined;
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

test("quotes, braces and backslashes stay text in SQL", async () => {
  const { put, publish, list } = await start();
  const odd = String.raw`/');DELETE FROM "Project";--{a,"b\"},$1\N`;
  await put([row(odd, odd), row("/plain", "/b")]);
  await publish();
  expect(await list({ q: odd })).toEqual([`${odd} ${odd}`]);
  expect(await list({ q: "' OR '1'='1" })).toEqual([]);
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
