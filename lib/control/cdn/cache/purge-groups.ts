/**
 * Group commit. A project has one statement under way at a time, and the purges that arrive meanwhile
 * share the next, with its sync to disk and its message to the edges. A lone purge waits for nothing.
 * No group spans projects, so a project whose row is locked holds up only itself, on one connection.
 */
import { announceChanges, appendChanges } from "@/lib/control/base/changes/commit-changes";
import type { Acknowledgement, Edges, Services } from "@/lib/control/base/context";
import { type Database, isDatabaseLost } from "@/lib/control/base/db/client";
import { Prisma, type Purge } from "@/lib/control/base/db/generated/client";
import type { Change } from "@/lib/protocol/log/changes";
import { namedValues } from "@/lib/protocol/purge/urls";
import { teamEventQuery } from "../deliveries/queue";

const GROUP = { purges: 200, characters: 1_000_000 };

interface Committed {
  sequence: number;
  pending: string[];
  acknowledgements: Acknowledgement[];
}

interface Group {
  records: PurgeRecord[];
  characters: number;
  /** Settles when the next group may begin, with this one's first number. */
  recorded: Promise<number | undefined>;
  live: Promise<Committed | undefined>;
  hasBegun: boolean;
}

/** For each control plane, the newest group of each project that has one waiting or being written. */
const newestGroups = new WeakMap<Edges, Map<string, Group>>();

async function announce(services: Services, records: PurgeRecord[], first: number) {
  const changes = records.map(({ change }, index) => ({ sequence: first + index, change }));
  const announced = await announceChanges(services, changes);
  // The purges are committed, so a failure to note their timings must not make them look like failures.
  await recordAcknowledgements(services.db, records, announced.acknowledgements).catch(
    (error: unknown) =>
      services.log.warn({ err: error }, "Could not save a purge's acknowledgements"),
  );
  return { sequence: first, ...announced };
}

function openGroup(services: Services, projectId: string, newest: Map<string, Group>): Group {
  const records: PurgeRecord[] = [];
  const recorded = Promise.allSettled([newest.get(projectId)?.recorded])
    .then(() => {
      group.hasBegun = true;
      return recordPurges(services, projectId, records);
    })
    .finally(() => newest.get(projectId) === group && newest.delete(projectId));
  const live = recorded.then((first) =>
    first === undefined ? undefined : announce(services, records, first),
  );
  const group: Group = { records, characters: 0, recorded, live, hasBegun: false };
  newest.set(projectId, group);
  return group;
}

function hasRoom({ hasBegun, records, characters }: Group): boolean {
  return !hasBegun && records.length < GROUP.purges && characters < GROUP.characters;
}

/** Commits a purge, sends it to the edges and waits for them. It gives nothing if the project has gone. */
export async function commitInGroup(
  services: Services,
  record: PurgeRecord,
): Promise<Committed | undefined> {
  const { projectId, values } = record.row;
  const newest = newestGroups.get(services.edges) ?? new Map<string, Group>();
  newestGroups.set(services.edges, newest);
  const last = newest.get(projectId);
  const group = last && hasRoom(last) ? last : openGroup(services, projectId, newest);
  const place = group.records.push(record) - 1;
  for (const value of values) group.characters += value.length;
  const first = await group.live;
  return first && { ...first, sequence: first.sequence + place };
}

/** A purge as the history, the change log and the activity log take it. */
interface PurgeRecord {
  row: Omit<Purge, "sequence">;
  change: Change;
  audited?: { teamId: string; address: string | undefined; details: object };
}

/** Inserts each purge into the history and, if it is audited, the activity log. */
function historyQueries(records: PurgeRecord[]): Prisma.Sql {
  const items = JSON.stringify(records.map(({ row, audited }) => ({ row, audited })));
  return Prisma.sql`
    given AS (
      SELECT sequence, item->'row' AS fields, item->'audited' AS audited
      FROM numbered JOIN jsonb_array_elements(${items}::text::jsonb) WITH ORDINALITY AS list (item, place) USING (place)
    ),
    purge AS (
      INSERT INTO "Purge"
      SELECT filled.* FROM given,
        jsonb_populate_record(NULL::"Purge", fields || jsonb_build_object('sequence', given.sequence)) filled
      RETURNING *
    ),
    audit AS (
      INSERT INTO "AuditEvent"
        ("teamId", "projectId", action, details, "actorId", "actorName", via, "tokenName", address, "createdAt")
      SELECT audited->>'teamId', "projectId", 'cache.' || mode, audited->'details',
        "actorId", "actorName", via, "tokenName", audited->>'address', "createdAt"
      FROM purge JOIN given USING (sequence) WHERE audited IS NOT NULL ORDER BY sequence
    )`;
}

/** Queues one event for the whole group, so that a burst of purges is few webhooks. */
function eventQuery(services: Services, projectId: string, records: PurgeRecord[]): Prisma.Sql {
  const purges = records.map(({ row }) => ({
    id: row.id,
    mode: row.mode,
    selector: row.selector,
    values: namedValues(row),
    layers: row.layers,
    environment: row.environment,
    actor: { name: row.actorName, via: row.via },
  }));
  const payload = { project: { id: projectId }, purges };
  const event = { type: "cache.purged" as const, about: { projectId }, payload };
  return Prisma.sql`event AS (${teamEventQuery(services, event, Prisma.sql`EXISTS (SELECT FROM numbered)`)})`;
}

/**
 * Commits purges of one project under consecutive numbers. Returns the first, or nothing if the project has
 * gone. The project's lock and the history share the change log's statement, since each statement adds milliseconds.
 */
async function recordPurges(
  services: Services,
  projectId: string,
  records: PurgeRecord[],
): Promise<number | undefined> {
  const { db } = services;
  const changes = records.map(({ change }) => change);
  return appendChanges(db, changes, {
    condition: Prisma.sql`EXISTS (SELECT FROM "Project" WHERE id = ${projectId} FOR UPDATE)`,
    alongside: Prisma.sql`${historyQueries(records)}, ${eventQuery(services, projectId, records)}`,
  }).catch(async (error: unknown) => {
    // It may be only the answer that was lost, and a committed purge is never reported as a failure.
    const id = records[0]?.row.id;
    const found = isDatabaseLost(error) && (await db.purge.findUnique({ where: { id } }));
    if (found) return Number(found.sequence);
    throw error;
  });
}

/** Only timings would be lost in a crash, so this waits for no sync to disk. */
async function recordAcknowledgements(
  db: Database,
  records: PurgeRecord[],
  acknowledgements: Acknowledgement[],
): Promise<void> {
  await db.$executeRaw`
    UPDATE "Purge" SET acknowledgements = ${JSON.stringify(acknowledgements)}::text::jsonb
    WHERE id = ANY(${records.map(({ row }) => row.id)}::text[])
      AND (SELECT set_config('synchronous_commit', 'off', true)) IS NOT NULL`;
}
