import { changeSchema, type LogPosition, type NumberedChange } from "@/lib/protocol/log/changes";
import type { Database } from "../db/client";
import { newId } from "../ids";
import { COUNTER } from "./commit-changes";

/** An edge that is further behind than this takes a snapshot and starts with an empty cache. */
const KEPT_CHANGES = 10_000;

export async function openLog(db: Database): Promise<void> {
  await db.changeCounter.createMany({
    data: [{ ...COUNTER, epoch: newId("epoch") }],
    skipDuplicates: true,
  });
}

export async function readHead(db: Database): Promise<LogPosition> {
  const { epoch, sequence } = await db.changeCounter.findUniqueOrThrow({ where: COUNTER });
  return { epoch, sequence: Number(sequence) };
}

/** All changes after a position, or nothing if that is of another epoch or has been trimmed away. */
export async function readChanges(
  db: Database,
  after: LogPosition,
): Promise<NumberedChange[] | undefined> {
  const head = await readHead(db);
  if (head.epoch !== after.epoch || head.sequence - after.sequence > KEPT_CHANGES) return undefined;
  return readRange(db, after.sequence, head.sequence);
}

/** The changes after one number and up to another, or nothing if the log lacks any of them. */
export async function readRange(
  db: Database,
  after: number,
  last: number,
): Promise<NumberedChange[] | undefined> {
  const rows = await db.change.findMany({
    where: { sequence: { gt: after, lte: last } },
    orderBy: { sequence: "asc" },
  });
  if (rows.length !== last - after) return undefined;
  return rows.map((row) => ({
    sequence: Number(row.sequence),
    change: changeSchema.parse(row.payload),
  }));
}

export async function trimLog(db: Database, kept = KEPT_CHANGES): Promise<void> {
  const { sequence } = await readHead(db);
  await db.change.deleteMany({ where: { sequence: { lte: sequence - kept } } });
}
