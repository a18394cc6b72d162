import type { Transaction } from "@/lib/control/base/db/client";
import { Prisma } from "@/lib/control/base/db/generated/client";
import { redirectKey } from "@/lib/protocol/redirects/key";
import type { Redirect } from "@/lib/protocol/redirects/redirect";
import type { ListedRedirect, SortField } from "@/lib/protocol/redirects/views";
import type { Author } from "@/lib/protocol/staging/authors";
import type { Share } from "../../config/version-transitions";
import { belongsTo, FIELDS, hasKey, type Lineage, madeBy, onlyIn } from "./row-sql";
import { openerOf, type Version } from "./versions";

const { sql, raw } = Prisma;
export const SCAN_ROWS = 5000;

/** Which rows to read, and in what order. */
export interface View {
  version: Lineage;
  /** Compares with `base`, which is absent for an empty one. `only` drops the rows that are equal. */
  diff?: { base?: Lineage; only: boolean };
  /** Gives each change its authors. `by` keeps only one person's, and `notBy` all the others. */
  credit?: { opener: Author; by?: string; notBy?: string };
  search?: string;
  sortBy?: SortField;
  descending?: boolean;
}

/** The changes that a version makes to the one that it was made from, with their authors. */
export function changesOf(
  version: Version,
  base?: Lineage,
  whose: { by?: string; notBy?: string } = {},
): View {
  return { version, diff: { base, only: true }, credit: { opener: openerOf(version), ...whose } };
}

type Row = Redirect & {
  action?: ListedRedirect["action"] | null;
  previous?: string | null;
  authors?: string;
};

function columnsOf(table: string): Prisma.Sql {
  return raw(FIELDS.sql.replace(/(^|, )/g, `$1${table}.`));
}

function rowsWhere(condition: Prisma.Sql, range: Prisma.Sql): Prisma.Sql {
  return sql`SELECT key, ${FIELDS} FROM "RedirectRow" WHERE ${condition} AND ${range}`;
}

function compared(version: Lineage, { base, only }: NonNullable<View["diff"]>, range: Prisma.Sql) {
  const differs = sql`(${columnsOf("mine")}) IS DISTINCT FROM (${columnsOf("old")})`;
  const either = FIELDS.sql
    .split(", ")
    .map((name) => `coalesce(mine.${name}, old.${name}) AS ${name}`);
  const [mine, old] = only
    ? [onlyIn(version, base), onlyIn(base, version)]
    : [belongsTo(version), belongsTo(base)];
  return sql`SELECT key, ${raw(either.join())},
      CASE WHEN old.key IS NULL THEN '+' WHEN mine.key IS NULL THEN '-' WHEN ${differs} THEN '~' END AS action,
      CASE WHEN old.key = mine.key AND ${differs} THEN (to_jsonb(old) - 'key')::text END AS previous
    FROM (${rowsWhere(mine, range)}) mine FULL JOIN (${rowsWhere(old, range)}) old USING (key)
    WHERE ${only ? differs : sql`TRUE`}`;
}

function credited(
  rows: Prisma.Sql,
  { setId, revision }: Lineage,
  { opener, by, notBy }: NonNullable<View["credit"]>,
  range: Prisma.Sql,
) {
  return sql`SELECT * FROM (
      SELECT changed.*, coalesce(credit.authors, ${JSON.stringify([opener])}::text::jsonb) AS authors
      FROM (${rows}) changed LEFT JOIN (
        SELECT key, authors FROM "RedirectCredit" WHERE "setId" = ${setId} AND revision = ${revision} AND ${range}
      ) credit USING (key)
    ) credited WHERE ${by ? madeBy(by) : notBy ? sql`NOT ${madeBy(notBy)}` : sql`TRUE`}`;
}

/** The `FROM` clause of a view's rows, with their keys. */
export function from({ version, diff, credit, search }: View, range = sql`TRUE`): Prisma.Sql {
  const plain = diff ? compared(version, diff, range) : rowsWhere(belongsTo(version), range);
  const rows = credit ? credited(plain, version, credit, range) : plain;
  if (!search) return sql`FROM (${rows}) listed`;
  return sql`FROM (${rows}) listed WHERE strpos(lower(source), lower(${search})) > 0
    OR strpos(lower(destination), lower(${search})) > 0`;
}

async function select(db: Transaction, view: View, tail: Prisma.Sql, range?: Prisma.Sql) {
  const direction = view.descending ? "DESC" : "ASC";
  const first = {
    source: "",
    destination: `destination COLLATE "C" ${direction},`,
    statusCode: `"statusCode" ${direction},`,
  }[view.sortBy ?? "source"];
  const rows = await db.$queryRaw<
    Row[]
  >`SELECT ${FIELDS} ${raw(view.diff ? ", action, previous" : "")} ${raw(view.credit ? ", authors::text" : "")}
    ${from(view, range)} ORDER BY ${raw(`${first} key ${direction}`)} ${tail}`;
  return rows.map(
    ({ action, previous, authors, ...redirect }): ListedRedirect => ({
      ...redirect,
      ...(action && { action }),
      ...(previous && { previous: JSON.parse(previous) as Redirect }),
      ...(action && authors && { authors: JSON.parse(authors) as Author[] }),
    }),
  );
}

export async function countRows(db: Transaction, view: View): Promise<number> {
  const [row] = await db.$queryRaw<
    { total: number }[]
  >`SELECT count(*)::int AS total ${from(view)}`;
  return row?.total ?? 0;
}

/** How many rows differ between a version and its base. */
export function countChanges(db: Transaction, version: Lineage, base?: Lineage): Promise<number> {
  return countRows(db, { version, diff: { base, only: true } });
}

/** A version's changes, by who made them. */
export async function readShares(
  db: Transaction,
  version: Version,
  base?: Lineage,
): Promise<Share[]> {
  const rows = await db.$queryRaw<{ names: string; count: number; source: string }[]>`
    SELECT authors::text AS names, count(*)::int AS count, min(source COLLATE "C") AS source
    ${from(changesOf(version, base))} GROUP BY authors ORDER BY count DESC, source`;
  return rows.map(({ names, count, source }) => ({
    authors: JSON.parse(names) as Author[],
    count,
    example: `the redirect from ${source}`,
  }));
}

export function pageOfRows(db: Transaction, view: View, limit: number, offset = 0) {
  return select(db, view, sql`LIMIT ${limit} OFFSET ${offset}`);
}

/** The rows of a view that have one of the keys, by key. */
export async function lookUp(
  db: Transaction,
  view: View,
  keys: string[],
): Promise<Map<string, ListedRedirect>> {
  const rows = await select(db, view, Prisma.empty, hasKey(keys));
  return new Map(rows.map((row) => [redirectKey(row), row]));
}

export function rowsByKey(
  db: Transaction,
  version: Lineage | undefined,
  keys: string[],
): Promise<Redirect[]> {
  return version ? select(db, { version }, Prisma.empty, hasKey(keys)) : Promise.resolve([]);
}

/** `scanRows` for a diff. Most are short, and are then read without walking all the project's keys. */
export async function* scanChanges(db: Transaction, view: View): AsyncGenerator<ListedRedirect[]> {
  const first = await pageOfRows(db, view, SCAN_ROWS);
  if (first.length < SCAN_ROWS) yield first;
  else yield* scanRows(db, view);
}

/** All rows of a view, a batch at a time. In order of source each batch is one stretch of the index. */
export async function* scanRows(db: Transaction, view: View): AsyncGenerator<ListedRedirect[]> {
  if (view.descending || (view.sortBy ?? "source") !== "source") {
    const batch = SCAN_ROWS * 10;
    for (let offset = 0; ; offset += batch) {
      const rows = await pageOfRows(db, view, batch, offset);
      yield rows;
      if (rows.length < batch) return;
    }
  }
  for (let last: string | undefined = ""; last !== undefined; ) {
    const after: Prisma.Sql = sql`key > decode(${last}, 'hex')`;
    const [end] = await db.$queryRaw<
      { hex: string }[]
    >`SELECT encode(key, 'hex') AS hex FROM "RedirectRow"
      WHERE "setId" = ${view.version.setId} AND ${after} ORDER BY key OFFSET ${SCAN_ROWS} LIMIT 1`;
    const range = end ? sql`${after} AND key <= decode(${end.hex}, 'hex')` : after;
    yield await select(db, view, Prisma.empty, range);
    last = end?.hex;
  }
}
