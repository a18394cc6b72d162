import type { Transaction } from "@/lib/control/base/db/client";
import { Prisma } from "@/lib/control/base/db/generated/client";
import type { Redirect } from "@/lib/protocol/redirects/redirect";
import type { ListedRedirect, SortField } from "@/lib/protocol/redirects/views";
import { belongsTo, FIELDS, hasKey, type Lineage, onlyIn } from "./row-sql";

const { sql, raw } = Prisma;
const SCAN_ROWS = 5000;

/** Which rows to read, and in what order. */
export interface View {
  version: Lineage;
  /** Compares with `base`, which is absent for an empty one. `only` drops the rows that are equal. */
  diff?: { base?: Lineage; only: boolean };
  search?: string;
  sortBy?: SortField;
  descending?: boolean;
}

type Row = Redirect & { action?: ListedRedirect["action"] | null; previous?: string | null };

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

function from({ version, diff, search }: View, range = sql`TRUE`): Prisma.Sql {
  const rows = diff ? compared(version, diff, range) : rowsWhere(belongsTo(version), range);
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
  >`SELECT ${FIELDS} ${raw(view.diff ? ", action, previous" : "")}
    ${from(view, range)} ORDER BY ${raw(`${first} key ${direction}`)} ${tail}`;
  return rows.map(
    ({ action, previous, ...redirect }): ListedRedirect => ({
      ...redirect,
      ...(action && { action }),
      ...(previous && { previous: JSON.parse(previous) as Redirect }),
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

export function pageOfRows(db: Transaction, view: View, limit: number, offset = 0) {
  return select(db, view, sql`LIMIT ${limit} OFFSET ${offset}`);
}

export function rowsByKey(
  db: Transaction,
  version: Lineage | undefined,
  keys: string[],
): Promise<Redirect[]> {
  return version ? select(db, { version }, Prisma.empty, hasKey(keys)) : Promise.resolve([]);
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
