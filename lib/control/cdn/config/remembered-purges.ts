import type { Transaction } from "@/lib/control/base/db/client";
import { EVERY_TAG } from "@/lib/protocol/cache/tags";
import { TAGGED_IMAGE } from "@/lib/protocol/images/source";
import type { Layer, NumberedPurge, PurgeOrder, RuntimeHistory } from "@/lib/protocol/log/changes";

/** A project's budget in a snapshot, for purges by tag and again for the others. A typical purge counts for 150. */
const REMEMBERED_CHARACTERS = 1_000_000;
const CHARACTERS_PER_PURGE = 120;

interface Row extends Pick<PurgeOrder, "projectId" | "environment" | "selector" | "values"> {
  sequence: bigint;
  mode: string;
  deadlineSeconds: number;
  createdAt: Date;
  /** Reaches only the copies that have tags. */
  isByTag: boolean;
  /** Marks the newest purge that is over the budget. It becomes one deletion that covers it and all older ones. */
  isOver: boolean;
}

function toOrder(row: Row, layer: Layer): PurgeOrder {
  const { projectId, environment, selector, values, mode, deadlineSeconds } = row;
  const common = { projectId, layers: [layer] };
  if (row.isOver) {
    const all = { ...common, environment: null, deleteAtMs: 0 };
    return row.isByTag
      ? { ...all, selector: "tags", values: [TAGGED_IMAGE] }
      : { ...all, selector: "all", values: [] };
  }
  // Under a test clock that has been advanced this deadline comes early, which is the safe side.
  const deadlineMs = deadlineSeconds > 0 ? row.createdAt.getTime() + deadlineSeconds * 1000 : 0;
  const deleteAtMs = mode === "delete" ? deadlineMs : null;
  return { ...common, environment, selector, values, deleteAtMs };
}

/**
 * The purges that an edge needs to judge a layer's copies on its disk, oldest first. They come from the
 * history, which outlasts the log. Those too old to send become one that deletes all they could reach,
 * which is the project's floor.
 */
export async function readRememberedPurges(
  tx: Transaction,
  layer: Layer,
  rememberedCharacters = REMEMBERED_CHARACTERS,
): Promise<NumberedPurge[]> {
  const rows = await tx.$queryRaw<Row[]>`
    WITH sized AS (
      SELECT "projectId", environment::text, selector, "values", sequence, mode, "deadlineSeconds", "createdAt",
        selector = 'tags' AND NOT ${EVERY_TAG}::text = ANY("values") AS "isByTag",
        length(array_to_string("values", '')) + ${CHARACTERS_PER_PURGE}::int AS size
      FROM "Purge" WHERE ${layer}::text = ANY(layers)
    ), summed AS (
      SELECT *, sum(size) OVER (PARTITION BY "projectId", "isByTag" ORDER BY sequence DESC) AS total
      FROM sized
    )
    SELECT *, total > ${rememberedCharacters}::int AS "isOver" FROM summed
    WHERE total - size <= ${rememberedCharacters}::int ORDER BY sequence`;
  return rows.map((row) => ({ sequence: Number(row.sequence), purge: toOrder(row, layer) }));
}

/** Removals of single items are in the log alone, so they are known only as far back as that reaches. */
export async function readRuntimeHistory(tx: Transaction, head: number): Promise<RuntimeHistory> {
  const oldest = await tx.change.findFirst({
    orderBy: { sequence: "asc" },
    select: { sequence: true },
  });
  const removals = await tx.$queryRaw<{ sequence: bigint; entry: string }[]>`
    SELECT sequence, payload->>'entry' AS entry FROM "Change"
    WHERE payload->>'kind' = 'runtime-entry-removed' ORDER BY sequence`;
  return {
    purges: await readRememberedPurges(tx, "runtime"),
    removals: removals.map((row) => ({
      sequence: Number(row.sequence),
      entry: JSON.parse(row.entry),
    })),
    removalsAfter: oldest ? Number(oldest.sequence) - 1 : head,
  };
}
