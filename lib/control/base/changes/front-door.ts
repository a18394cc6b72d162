/** Stores the installation's own host names, which come from the flags of the control plane that started last. */
import { isSelvedgeError, SelvedgeError } from "@/lib/protocol/errors";
import { type FrontDoor, frontDoorSchema } from "@/lib/protocol/log/front-door";
import type { Database, Transaction } from "../db/client";
import { appendChanges, COUNTER } from "./commit-changes";
import { lockRequiredGuards, requireGuard } from "./require-guard";

const MAX_FORMER_NAMES = 20;

export async function readFrontDoor(db: Transaction): Promise<FrontDoor> {
  const row = await db.changeCounter.findUnique({ where: COUNTER, select: { frontDoor: true } });
  return frontDoorSchema.parse(row?.frontDoor ?? {});
}

function namesOf({ dashboardHostname, previewDomain }: FrontDoor): string[] {
  return [dashboardHostname ?? [], previewDomain ? `*.${previewDomain}` : []].flat();
}

function addRemedy(error: unknown): never {
  const remedy = "Until then, start with --no-edge-dashboard and no --preview-domain.";
  throw isSelvedgeError(error)
    ? new SelvedgeError(error.code, `${error.message} ${remedy}`)
    : error;
}

/**
 * Call it at start. One machine's edge then gets the names in its snapshot. A cluster's edges are running, and get
 * a change even if nothing differs, since their snapshots may have come from a release that leaves the names out.
 */
export function storeFrontDoor(db: Database, given: FrontDoor, isCluster: boolean): Promise<void> {
  return db.$transaction(async (tx) => {
    await lockRequiredGuards(tx);
    // An older edge would give these names to the project that answers for unknown hosts.
    if (namesOf(given).length > 0)
      await requireGuard(tx, { cluster: isCluster }, "domain").catch(addRemedy);
    const before = await readFrontDoor(tx);
    const formerNames = [...(before.formerNames ?? []), ...namesOf(before)]
      .filter((name) => !namesOf(given).includes(name))
      .slice(-MAX_FORMER_NAMES);
    const frontDoor = { ...given, formerNames };
    await tx.changeCounter.update({ where: COUNTER, data: { frontDoor } });
    if (isCluster)
      await appendChanges(tx, [{ kind: "deployment-removed", deploymentId: "", frontDoor }]);
  });
}
