import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { useFrontedSite } from "../support/fronted-site";
import { startInstance, TOKEN } from "../support/instance";
import { scratchDatabase, scratchFolder } from "../support/scratch";
import { thorough } from "../support/thorough";

const site = useFrontedSite();
const redirects = async (...words) => (await site.instance.cli("redirects", ...words)).json;
const goesTo = async (path) => (await site.instance.get(path)).headers.location;
const manyRows = (count) =>
  Array.from({ length: count }, (_, n) => `/from/${n},/to/${n}\n`).join("");

test("the CLI stages, lists, publishes, exports and restores", async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, "in.csv"), `source,destination\n${manyRows(60)}`);
  const upload = (...flags) => redirects("upload", "in.csv", "--cwd", folder, ...flags);
  expect(await upload("--dry-run")).toMatchObject({ status: "ok", summary: { added: 60 } });
  expect(await redirects("list")).toMatchObject({ status: "ok", redirects: [], version: null });
  expect(await upload("--overwrite")).toMatchObject({ reason: "confirmation_required" });
  await upload("--name", "first");
  await redirects("promote", "first", "--yes");
  expect(await goesTo("/from/59")).toBe("/to/59");
  expect((await redirects("list")).next[0].command).toBe("selvedge redirects list --page 2");

  const { version: outdated } = await redirects("add", "/a", "/b", "--preserve-query-params");
  await redirects("remove", "/from/59", "--yes");
  expect((await redirects("list", "--staging")).redirects).toMatchObject([
    { source: "/a", action: "+" },
    { source: "/from/59", action: "-" },
  ]);
  expect(await redirects("promote", outdated.id, "--yes")).toMatchObject({ status: "error" });
  expect(await redirects("promote", "--yes")).toMatchObject({ changeCount: 2, pending: [] });
  expect([await goesTo("/a?x=1"), await goesTo("/from/59")]).toEqual(["/b?x=1", undefined]);

  await redirects("export", "out.json", "--cwd", folder, "--version", "first");
  expect(JSON.parse(readFileSync(join(folder, "out.json"), "utf8"))).toHaveLength(60);
  await redirects("restore", "first", "--yes");
  expect(await goesTo("/from/59")).toBe("/to/59");
  expect(await redirects("restore", "first", "--yes")).toMatchObject({
    reason: "version_already_live",
  });
  await redirects("add", "/c", "/d");
  await redirects("discard", "--yes");
  expect((await redirects("list-versions")).versions.map(({ state }) => state)).toEqual([
    "live",
    "past",
  ]);
});

test("publishing a loop warns of it", async () => {
  await redirects("add", "/ping", "/pong");
  await redirects("add", "/pong", "/ping");
  expect((await redirects("promote", "--yes")).warnings).toContainEqual(
    expect.objectContaining({ kind: "loop" }),
  );
});

thorough("an early bad row of a large upload is reported by its line", async () => {
  const file = join(scratchFolder(), "big.csv");
  writeFileSync(file, `source,destination\nbad,/b\n${manyRows(400_000)}`);
  expect((await redirects("upload", file)).message).toMatch(/^big.csv: Line 2: /);
});

test("the CLI lists bad rows and columns, saves what it refused, and stages patterns as rules", async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, "in.csv"), "Was,Is\n/m1,/b\nx,/b\n/m2/*,/n/*\n/m3,y\n");
  const upload = (...flags) => redirects("upload", "in.csv", "--cwd", folder, ...flags);
  const unknown = await upload();
  expect(unknown.report.columns.map(({ name }) => name)).toEqual(["Was", "Is"]);
  expect(unknown.next[0].command).toContain("--source-column <column>");

  const columns = ["--source-column", "Was", "--destination-column", "2"];
  const refused = await upload(...columns);
  expect(refused.report.refused.rows.map(({ line }) => line)).toEqual([3, 5]);
  expect(refused.next[0].command).toContain("--skip-bad-rows");

  const rest = [...columns, "--skip-bad-rows", "--patterns", "rules", "--default-status", "301"];
  const { baseVersionId } = (await upload(...rest, "--dry-run")).summary;
  expect(await upload(...rest, "--refused", "bad.csv")).toMatchObject({
    summary: { added: 1, rules: 1, sample: [{ source: "/m1", statusCode: 301 }] },
  });
  expect(readFileSync(join(folder, "bad.csv"), "utf8")).toMatch(/\n3,.*"x","\/b"\r\n5,.*"y"\r\n$/);
  expect(await upload(...rest, "--base-version", baseVersionId)).toMatchObject({
    reason: "conflict",
  });
  await site.instance.cli("routes", "publish", "--yes");
  expect(await goesTo("/m2/a")).toBe("/n/a");
});

test("a malformed call is a 400 that names the cause", async () => {
  const url = `${site.instance.url}/v1/bulk-redirects?projectId=default`;
  async function put(body, headers = {}) {
    const response = await fetch(url, {
      method: "PUT",
      body,
      headers: { authorization: `Bearer ${TOKEN}`, ...headers },
    });
    return `${response.status} ${(await response.json()).error?.message}`;
  }
  function form(name, content) {
    const data = new FormData();
    data.append(name, new Blob([content]), "a.csv");
    return data;
  }
  const cut =
    '--x\r\nContent-Disposition: form-data; name="bulkRedirectsFile"; filename="a"\r\n\r\nsource,destination\n/a,/b';
  const multipart = { "content-type": "multipart/form-data; boundary=x" };
  expect(await put("")).toMatch(/^400 /);
  expect(await put("{")).toMatch(/^400 .*not valid JSON/);
  expect(await put("[".repeat(100_000))).toMatch(/^400 .*nested too deeply/);
  expect(await put('{"overwrite":true}')).toMatch(/^400 Send a list/);
  expect(await put('{"redirects":[{"source":"/a"}]}')).toMatch(/^400 Redirect 1: The destination/);
  expect(await put('{"redirects":[],"overwrite":"maybe"}')).toMatch(/^400 Invalid `overwrite`/);
  expect(await put(form("other", "x"))).toMatch(/^400 Send one file/);
  expect(
    await put(form("bulkRedirectsFile", `source,destination\n/a\n${manyRows(50_000)}`)),
  ).toMatch(/^400 a.csv: Line 2/);
  expect(await put(cut, multipart)).toMatch(/^400 .*not a valid form/);
  expect(await put("x", { "content-type": "multipart/form-data" })).toMatch(
    /^400 .*not a valid form/,
  );
  for (const query of ["page=0", "per_page=251", "sort_by=x", "diff=x", "q=%00"])
    expect(
      (await site.instance.api("GET", `/v1/bulk-redirects?projectId=default&${query}`)).status,
    ).toBe(400);
});

test("redirects come back from PostgreSQL when their tables are lost", async () => {
  const [data, env] = [scratchFolder(), { SELVEDGE_DATABASE_URL: await scratchDatabase() }];
  let instance = await startInstance(data, ["--origin", site.origin.url], env);
  onTestFinished(() => instance.stop());
  await instance.cli("redirects", "add", "/a", "/b");
  await instance.cli("redirects", "promote", "--yes");
  await instance.stop();
  rmSync(join(data, "redirect-tables"), { recursive: true });
  instance = await startInstance(data, [], env);
  expect((await instance.get("/a")).headers.location).toBe("/b");
});
