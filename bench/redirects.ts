/** Bulk redirects at full size, through the built product on a real PostgreSQL. Memory is read from /proc. */
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import pg from "pg";
import { Pool } from "undici";
import { buildTable } from "@/lib/protocol/redirects/build-table";
import { findRedirect } from "@/lib/protocol/redirects/find-redirect";
import { parseRedirect } from "@/lib/protocol/redirects/parse-redirect";
import { startInstance } from "@/test/support/instance";
import { startOrigin } from "@/test/support/origin";
import { startPostgres } from "@/test/support/postgres";

const ROWS = Number(process.argv[2] ?? 1_000_000);
const FEW = 10;
const ROUNDS = 7;
const REQUESTS = 10_000;
const LOOKUPS = 200_000;
const CONNECTIONS = 8;

/** Scattered, so that neither the file nor the requests follow the order of any index. */
const source = (n: number) =>
  `/catalogue/${(Math.imul(n, 0x9e_37_79_b1) >>> 0).toString(36)}/item-${n}`;
const destination = (n: number) => `/products/item-${n}`;
const anyOf = (count: number) => Math.floor(Math.random() * count);
const megabytes = (bytes: number) => `${(bytes / 1024 ** 2).toFixed(0)} MB`;
const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1] ?? 0;
const report = (what: string, figure: string) => console.log(`${what.padEnd(44)} ${figure}`);

function memory(pid: number, field: "VmRSS" | "VmHWM"): string {
  const kilobytes = new RegExp(`${field}:\\s*(\\d+)`).exec(
    readFileSync(`/proc/${pid}/status`, "utf8"),
  )?.[1];
  return megabytes(Number(kilobytes) * 1024);
}

async function milliseconds(work: () => unknown): Promise<number> {
  const began = performance.now();
  await work();
  return performance.now() - began;
}

async function timed(what: string, work: () => unknown): Promise<void> {
  report(what, `${Math.round(await milliseconds(work)).toLocaleString("en")} ms`);
}

/** Rounds alternate between the two sizes, so that a busy spell of the machine hits both. */
async function compare(
  what: string,
  times: number,
  round: (count: number) => unknown,
): Promise<void> {
  const [few, many]: [number[], number[]] = [[], []];
  for (let index = 0; index < ROUNDS; index++) {
    few.push(await milliseconds(() => round(FEW)));
    many.push(await milliseconds(() => round(ROWS)));
  }
  const each = (rounds: number[]) => `${((median(rounds) * 1000) / times).toFixed(2)} µs`;
  report(what, `${each(few)} with ${FEW}, ${each(many)} with ${ROWS.toLocaleString("en")}`);
}

const folder = mkdtempSync(join(tmpdir(), "selvedge-bench-"));
const [postgres, origin] = [await startPostgres({ syncs: true }), await startOrigin()];
const instance = await startInstance(join(folder, "data"), [], {
  SELVEDGE_DATABASE_URL: postgres.url,
});
const sql = new pg.Client(postgres.url);
const visitors = new Pool(instance.edgeUrl, { connections: CONNECTIONS });

async function api(method: string, path: string, body?: object) {
  const { status, json, text } = await instance.api(method, path, body);
  if (status !== 200) throw new Error(`${method} ${path}: ${text}`);
  return json;
}

async function cli(count: number, ...words: string[]) {
  const { json } = await instance.cli("redirects", ...words, "--project", `rows-${count}`, "--yes");
  if (json.status !== "ok") throw new Error(json.message);
  return json;
}

async function visit(count: number, n: number, expected = destination(n)): Promise<void> {
  const { headers, body } = await visitors.request({
    method: "GET",
    path: source(n),
    headers: { host: `rows-${count}.localhost` },
  });
  await body.dump();
  if (headers.location !== expected) throw new Error(`${source(n)} went to ${headers.location}`);
}

async function prepare(count: number): Promise<string> {
  await instance.cli("project", "add", `rows-${count}`, "--origin", origin.url);
  const file = join(folder, `${count}.csv`);
  const rows = Array.from({ length: count }, (_, n) => `${source(n)},${destination(n)},301\n`);
  writeFileSync(file, `source,destination,statusCode\n${rows.join("")}`);
  return file;
}

async function measureImport(): Promise<string> {
  await cli(FEW, "upload", await prepare(FEW));
  await cli(FEW, "promote");
  const [file, edge] = [await prepare(ROWS), await instance.edgePid()];
  const before = [memory(instance.pid, "VmRSS"), memory(edge, "VmRSS")];
  await timed(
    `Import ${ROWS.toLocaleString("en")} rows (${megabytes(statSync(file).size)} of CSV)`,
    () => cli(ROWS, "upload", file, "--name", "first"),
  );
  report(
    "Control plane's memory",
    `${before[0]} before, ${memory(instance.pid, "VmHWM")} at the peak`,
  );
  await cli(ROWS, "promote");
  await visit(ROWS, 0);
  report("Edge's memory", `${before[1]} before, ${memory(edge, "VmRSS")} once it is live`);
  return file;
}

async function measureRequests(): Promise<void> {
  await compare("A redirect over HTTP", REQUESTS, (count) =>
    Promise.all(
      Array.from({ length: CONNECTIONS }, async () => {
        for (let sent = 0; sent < REQUESTS / CONNECTIONS; sent++) await visit(count, anyOf(count));
      }),
    ),
  );
  function* redirects(count: number) {
    for (let n = 0; n < count; n++)
      yield parseRedirect({ source: source(n), destination: destination(n) });
  }
  const tables = {
    [FEW]: [await buildTable(redirects(FEW))],
    [ROWS]: [await buildTable(redirects(ROWS))],
  };
  const paths = (count: number) => Array.from({ length: LOOKUPS }, () => source(anyOf(count)));
  const wanted = { [FEW]: paths(FEW), [ROWS]: paths(ROWS) };
  await compare("The lookup alone", LOOKUPS, (count) => {
    for (const path of wanted[count] ?? [])
      if (!findRedirect(tables[count] ?? [], { hostname: "shop.test", path, query: "" }))
        throw new Error(`${path} was not found`);
  });
}

async function measureOneRow(): Promise<void> {
  const query = `?projectId=rows-${ROWS}`;
  const tables = join(folder, "data/redirect-tables");
  const number = async (text: string, ...values: unknown[]) =>
    Number((await sql.query(text, values)).rows[0].n);
  const known = new Set(readdirSync(tables));
  const sequence = await number('SELECT max(sequence) AS n FROM "Change"');
  const transaction = await number("SELECT pg_current_xact_id()::text AS n");
  const edge = await instance.edgePid();
  const before = [memory(instance.pid, "VmRSS"), memory(edge, "VmRSS")];

  await timed("Change one row and publish it", async () => {
    const { version } = await api("PATCH", `/v1/bulk-redirects${query}`, {
      redirect: { source: source(5), destination: "/changed" },
    });
    await api("POST", `/v1/bulk-redirects/versions${query}`, { id: version.id, action: "promote" });
  });
  await visit(ROWS, 5, "/changed");
  const rows = await number(
    'SELECT count(*) AS n FROM "RedirectRow" WHERE xmin::text::bigint > $1',
    transaction,
  );
  const logBytes = await number(
    'SELECT sum(length(payload::text)) AS n FROM "Change" WHERE sequence > $1',
    sequence,
  );
  const tableBytes = readdirSync(tables)
    .filter((name) => !known.has(name))
    .reduce((sum, name) => sum + statSync(join(tables, name)).size, 0);
  report("  redirect rows inserted or updated", `${rows}`);
  report("  sent to the edges", `${tableBytes} B of new tables, ${logBytes} B of changes`);
  report("  control plane's memory", `${before[0]} before, ${memory(instance.pid, "VmRSS")} after`);
  report("  edge's memory", `${before[1]} before, ${memory(edge, "VmRSS")} after`);

  const { id } = (await api("GET", `/v1/bulk-redirects/versions${query}`)).versions[1];
  await timed("Restore the version before", () =>
    api("POST", `/v1/bulk-redirects/versions${query}`, { id, action: "restore" }),
  );
  await visit(ROWS, 5);
}

async function measureReads(file: string): Promise<void> {
  const list = (query: string) => () =>
    api("GET", `/v1/bulk-redirects?projectId=rows-${ROWS}&${query}`);
  await timed("List the first page", list("page=1"));
  await timed("List the middle page", list(`page=${Math.ceil(ROWS / 100)}`));
  await timed("List by destination", list("sort_by=destination"));
  await timed("Search", list("q=item-4242"));
  await timed("Export as CSV", () => cli(ROWS, "export", join(folder, "export.csv")));
  await timed("Import the same file with --overwrite", () =>
    cli(ROWS, "upload", file, "--overwrite"),
  );
  report("Control plane's memory", `${memory(instance.pid, "VmHWM")} at the peak of the whole run`);
}

try {
  await sql.connect();
  const file = await measureImport();
  await measureRequests();
  await measureOneRow();
  await measureReads(file);
} finally {
  await Promise.all([visitors.close(), sql.end(), instance.stop(), origin.stop()]);
  await postgres.stop();
  rmSync(folder, { recursive: true, force: true });
}
