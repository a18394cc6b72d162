import { z } from "zod";
import { type ProjectAccess, projectInput } from "@/lib/control/accounts/teams/access";
import type { Live } from "@/lib/control/base/changes/commit-changes";
import type { Context } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import { SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import { entryCount } from "@/lib/protocol/redirects/table";
import type { RedirectsVersion } from "@/lib/protocol/redirects/views";
import { formatCount } from "@/lib/protocol/text/counts";
import { authorOf, authorsOf, stageVersion } from "../config/version-transitions";
import { commitRedirects, type Locked } from "./commit-redirects";
import type { Plan } from "./plan-change";
import { isSoleAuthor, writeCredits } from "./storage/credits";
import { readShares } from "./storage/read-rows";
import { addLayer, LAYER_RATIO } from "./storage/tables";
import { describeVersion, nextVersionId, openerOf, type Version } from "./storage/versions";
import { writeRows } from "./storage/write-rows";

/** After a write this large, the planner's statistics would mislead it until they are next renewed. */
const ANALYZE_ROWS = 2000;

/** Spread into the schema of an operation that makes or names a version. */
export const versionInput = {
  ...projectInput,
  name: z
    .string()
    .trim()
    .max(256, "Use at most 256 characters.")
    .regex(/^\P{Cc}*$/u, "Use one line, with no control characters.")
    .nullish(),
};

/** The number of redirects after a plan, which must be within the limit. */
export function countAfter(before: number, { added, removed }: Plan): number {
  const count = before + added - removed;
  if (count <= LIMITS.redirects) return count;
  throw new SelvedgeError(
    "bad_request",
    `A project has at most ${formatCount(LIMITS.redirects)} redirects, and this would make ${formatCount(count)}.`,
  );
}

/** The next revision. It descends from `parent`, so any made since then are listed as skipped. */
export async function branchFrom(tx: Transaction, setId: number, parent?: Version) {
  const { _max } = await tx.redirectVersion.aggregate({
    where: { setId },
    _max: { revision: true },
  });
  const [base, highest] = [parent?.revision ?? 0, _max.revision ?? 0];
  const passed = Array.from({ length: highest - base }, (_, index) => base + index + 1);
  return { setId, revision: highest + 1, skipped: [...(parent?.skipped ?? []), ...passed] };
}

/** The count and the tables of `base` with a plan applied. */
export async function contentAfter({ stores }: Context, base: Version | undefined, plan: Plan) {
  const { delta, whole } = plan;
  const redirectCount = countAfter(base?.redirectCount ?? 0, plan);
  const startsAfresh = whole && entryCount(delta) * LAYER_RATIO >= redirectCount;
  const tables = await (startsAfresh
    ? addLayer(stores.redirectTables, whole, [])
    : addLayer(stores.redirectTables, delta, base?.tables ?? []));
  return { redirectCount, tables };
}

export function writePlan(tx: Transaction, version: Version, plan: Plan): Promise<void> {
  return writeRows(tx, version, plan.delta, plan.changed + plan.removed > 0);
}

/** Applies a plan to the staged version, which it first opens if there is none. All or nothing. */
export async function stageChange(
  ctx: Context,
  project: ProjectAccess,
  name: string | null | undefined,
  makePlan: (tx: Transaction, locked: Locked) => Promise<Plan>,
): Promise<Live<{ version: RedirectsVersion; plan: Plan }>> {
  const committed = await commitRedirects(ctx, project.id, async (tx, locked) => {
    const plan = await makePlan(tx, locked);
    const { added, changed, removed } = plan;
    const { setId, staged, live } = locked;
    const author = authorOf(ctx);
    const content = {
      id: nextVersionId(staged),
      name: name || new Date().toISOString(),
      openedBy: staged ? openerOf(staged) : author,
      ...(await contentAfter(ctx, staged ?? live, plan)),
    };
    const scope = { tx, ctx, project, current: locked };
    const details = { versionId: content.id, added, changed, removed };
    const version = await stageVersion("redirects", scope, details, async (columns) => {
      const data = { ...content, ...columns };
      const row = staged
        ? await tx.redirectVersion.update({ where: { id: staged.id }, data })
        : await tx.redirectVersion.create({
            data: { ...data, ...(await branchFrom(tx, setId, live)) },
          });
      const isShared = !(await isSoleAuthor(tx, row, author));
      if (isShared) await writeCredits(tx, row, live, plan.delta, author);
      await writePlan(tx, row, plan);
      if (!isShared) return row;
      const authors = authorsOf(await readShares(tx, row, live));
      return tx.redirectVersion.update({ where: { id: row.id }, data: { authors } });
    });
    return { version: describeVersion(ctx.settings, version), plan };
  });

  if (entryCount(committed.value.plan.delta) >= ANALYZE_ROWS) {
    // The change is committed, so this must not make it look like a failure.
    await ctx.db.$executeRaw`ANALYZE "RedirectRow", "RedirectCredit"`.catch((error: unknown) =>
      ctx.log.warn({ err: error }, "Could not renew the statistics of redirects"),
    );
  }
  return committed;
}
