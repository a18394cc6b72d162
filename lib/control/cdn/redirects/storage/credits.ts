/** Who changed which redirect. A credit counts only while its row differs from the version's base. */
import type { Transaction } from "@/lib/control/base/db/client";
import { Prisma } from "@/lib/control/base/db/generated/client";
import type { Author } from "@/lib/protocol/staging/authors";
import { changesOf, from } from "./read-rows";
import { hasKey, keyLines, type Lineage, lines, madeBy } from "./row-sql";
import { openerOf, type Version } from "./versions";
import { batches } from "./write-rows";

/** Whether all of a version's changes are the author's, with no credit to say so. */
export async function isSoleAuthor(
  tx: Transaction,
  version: Version,
  author: Author,
): Promise<boolean> {
  const { setId, revision } = version;
  return (
    openerOf(version).id === author.id &&
    !(await tx.redirectCredit.findFirst({ where: { setId, revision }, select: { setId: true } }))
  );
}

/**
 * Credits a table of changes to `author`, before it is written. Editing a staged row adds to its authors. A removal
 * or its undoing leaves nothing of the earlier change.
 */
export async function writeCredits(
  tx: Transaction,
  staged: Version,
  live: Lineage | undefined,
  delta: Uint8Array,
  author: Author,
): Promise<void> {
  const alone = Prisma.sql`${JSON.stringify([author])}::text::jsonb`;
  for (const batch of batches(delta)) {
    const keys = batch.map(({ key }) => key);
    const removals = lines(batch.map(({ redirect }) => !redirect));
    await tx.$executeRaw`INSERT INTO "RedirectCredit" ("setId", revision, key, authors)
      SELECT ${staged.setId}::int, ${staged.revision}::int, convert_to(given.key, 'UTF8'),
        CASE WHEN removal OR authors IS NULL THEN ${alone}
          WHEN ${madeBy(author.id ?? "")} THEN authors ELSE authors || ${alone} END
      FROM unnest(${keyLines(keys)}, ${removals}::boolean[]) AS given (key, removal)
      -- Every earlier key is a given one. A full join is always hashed, however old the statistics are.
      FULL JOIN (SELECT key, authors ${from(changesOf(staged, live), hasKey(keys))} WHERE action <> '-') earlier
        ON earlier.key = convert_to(given.key, 'UTF8')
      ON CONFLICT ("setId", revision, key) DO UPDATE SET authors = excluded.authors`;
  }
}

/** Hands a version's credits to the one that takes over its changes, but for those of `exceptId`. */
export async function moveCredits(
  tx: Transaction,
  { setId, revision }: Lineage,
  heir: Lineage,
  exceptId = "",
): Promise<void> {
  await tx.$executeRaw`UPDATE "RedirectCredit" SET revision = ${heir.revision}
    WHERE "setId" = ${setId} AND revision = ${revision} AND NOT ${madeBy(exceptId)}`;
}
