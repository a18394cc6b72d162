import { createHash } from "node:crypto";
import { Prisma } from "@/lib/control/base/db/generated/client";
import type { Version } from "./versions";

export type Lineage = Pick<Version, "setId" | "revision" | "skipped">;

export const FIELDS = Prisma.raw(
  'source, destination, "statusCode", "caseSensitive", "preserveQueryParams", query',
);

/** An index entry has at most 2,704 bytes, and a character here takes up to three. */
const LONGEST_KEY = 600;

function storedKey(key: string): string {
  if (key.length <= LONGEST_KEY) return key;
  return key.slice(0, LONGEST_KEY).toWellFormed() + createHash("sha256").update(key).digest("hex");
}

/** Many values as one parameter, which is far cheaper to send than a list. None holds a line break. */
export function lines(values: (string | number | boolean)[]): Prisma.Sql {
  return Prisma.sql`string_to_array(${values.join("\n")}::text, chr(10))`;
}

export function keyLines(keys: string[]): Prisma.Sql {
  return lines(keys.map(storedKey));
}

export function hasKey(keys: string[]): Prisma.Sql {
  return Prisma.sql`key = ANY(ARRAY(SELECT convert_to(k, 'UTF8') FROM unnest(${keyLines(keys)}) k))`;
}

/** True where the person is among a row's `authors`. */
export function madeBy(userId: string): Prisma.Sql {
  return Prisma.sql`authors @> ${JSON.stringify([{ id: userId }])}::text::jsonb`;
}

function integers(values: number[]): Prisma.Sql {
  return Prisma.sql`${`{${values.join()}}`}::text::int[]`;
}

/** The revisions that a version descends from, itself included, in order. */
function ancestry(version?: Lineage): number[] {
  const skipped = new Set(version?.skipped);
  return Array.from({ length: version?.revision ?? 0 }, (_, index) => index + 1).filter(
    (revision) => !skipped.has(revision),
  );
}

/** True of the rows that make up a version. */
export function belongsTo(version?: Lineage): Prisma.Sql {
  if (!version) return Prisma.sql`FALSE`;
  return Prisma.sql`("setId" = ${version.setId} AND since <= ${version.revision}
    AND since <> ALL(${integers(version.skipped)})
    AND (touched = since OR NOT ended && ${integers(ancestry(version))}))`;
}

/** True of the rows in `version` and not in `other`. Only rows touched since their common ancestor can be. */
export function onlyIn(version?: Lineage, other?: Lineage): Prisma.Sql {
  const theirs = new Set(ancestry(other));
  const parted = (ancestry(version).findLast((revision) => theirs.has(revision)) ?? 0) + 1;
  return Prisma.sql`touched >= ${parted} AND ${belongsTo(version)} AND NOT ${belongsTo(other)}`;
}
