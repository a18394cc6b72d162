/**
 * The host names that projects no longer have. A running edge learns of them from the changes that
 * remove them, and this record is for the snapshot with which an edge starts.
 */
import { LIMITS } from "@/lib/protocol/limits";
import { isOwnHostname, wasOwnHostname } from "@/lib/protocol/log/front-door";
import {
  isStagedHostname,
  RETIRED_KINDS,
  type RetiredHostnames,
  type RetiredKind,
  wildcardsOver,
} from "@/lib/protocol/log/hostnames";
import type { Transaction } from "../db/client";
import { Prisma } from "../db/generated/client";
import { NOW } from "../db/sql";
import { readFrontDoor } from "./front-door";

export async function retireHostnames(
  tx: Transaction,
  kind: RetiredKind,
  names: string[],
): Promise<void> {
  await tx.$executeRaw`
    INSERT INTO "RetiredHostname" (name, kind, "retiredAt")
    SELECT name, ${kind}::text::"RetiredKind", ${Prisma.raw(NOW)} FROM unnest(${names}::text[]) name
    ON CONFLICT (name) DO UPDATE SET kind = excluded.kind, "retiredAt" = excluded."retiredAt"`;
}

/** Retires all the names of projects that are locked and about to be deleted. */
export async function retireProjects(
  tx: Transaction,
  project: { id: string } | { teamId: string },
): Promise<void> {
  const where = { project };
  const domains = await tx.domain.findMany({ where, select: { name: true } });
  const deployments = await tx.deployment.findMany({ where, select: { hostname: true } });
  await retireHostnames(
    tx,
    "domain",
    domains.map(({ name }) => name),
  );
  await retireHostnames(
    tx,
    "deployment",
    deployments.map(({ hostname }) => hostname),
  );
}

/** Of a name that no project has now, whether one had it, or a wildcard over it. The installation's own names count too. */
export async function wasRetired(db: Transaction, name: string): Promise<boolean> {
  const door = await readFrontDoor(db);
  if (isOwnHostname(door, name) || wasOwnHostname(door, name)) return true;
  const where = { name: { in: [name, ...wildcardsOver(name)] } };
  return isStagedHostname(name) || (await db.retiredHostname.count({ where })) > 0;
}

export async function readRetiredHostnames(tx: Transaction): Promise<RetiredHostnames> {
  async function newest(kind: RetiredKind) {
    const rows = await tx.retiredHostname.findMany({
      where: { kind },
      orderBy: { retiredAt: "desc" },
      take: LIMITS.retiredHostnames,
      select: { name: true },
    });
    return rows.map(({ name }) => name).reverse();
  }
  return { domain: await newest("domain"), deployment: await newest("deployment") };
}

/** Removes the names that no snapshot would carry. */
export async function trimRetiredHostnames(db: Transaction): Promise<void> {
  for (const kind of RETIRED_KINDS) {
    await db.$executeRaw`
      DELETE FROM "RetiredHostname" WHERE (name, "retiredAt") IN (
        SELECT name, "retiredAt" FROM "RetiredHostname" WHERE kind = ${kind}::text::"RetiredKind"
        ORDER BY "retiredAt" DESC OFFSET ${LIMITS.retiredHostnames}::int
      )`;
  }
}
