import { z } from "zod";
import { requireProject } from "@/lib/control/accounts/teams/access";
import type { Live } from "@/lib/control/base/changes/commit-changes";
import type { Context } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import { parseInput } from "@/lib/control/base/parse-input";
import { buildTable } from "@/lib/protocol/redirects/build-table";
import { entries, entryCount } from "@/lib/protocol/redirects/table";
import type { ImportSummary, RedirectsVersion } from "@/lib/protocol/redirects/views";
import { commitRedirects } from "./commit-redirects";
import type { Incoming } from "./incoming";
import { type Plan, planImport, twinKey } from "./plan-change";
import { countAfter, stageChange, versionInput } from "./stage-redirects";
import { rowsByKey } from "./storage/read-rows";
import { claimTables, readTables } from "./storage/tables";
import { currentVersions, type Version } from "./storage/versions";

/** Up to this many rows are looked up in the database, which spares reading a large table. */
const FEW_ROWS = 1000;

export const importInput = z.object({
  ...versionInput,
  overwrite: z.union([z.boolean(), z.stringbool()], { error: "Use true or false." }).default(false),
});

/** Reads the upload. It is called only after the caller has been authorised. */
type Read = () => Incoming | Promise<Incoming>;

async function planAgainst(
  { stores }: Context,
  db: Transaction,
  base: Version | undefined,
  { table }: Incoming,
  overwrite: boolean,
): Promise<Plan> {
  if (!base?.redirectCount) return planImport(table, [], overwrite);
  if (overwrite || entryCount(table) > FEW_ROWS)
    return planImport(table, await readTables(stores.redirectTables, base.tables), overwrite);
  const keys = [...entries([table])].flatMap(({ key, redirect }) =>
    redirect ? [key, twinKey(redirect)] : [],
  );
  return planImport(table, [await buildTable(await rowsByKey(db, base, keys))], false);
}

function summarise(
  { table, rows, notes }: Incoming,
  { added, changed, removed, sample }: Plan,
): ImportSummary {
  const distinct = entryCount(table);
  const unchanged = distinct - added - changed;
  return { rows, added, changed, removed, unchanged, duplicates: rows - distinct, sample, notes };
}

/** Stages redirects, each in the place of any with its source. `overwrite` removes all the others. */
export async function importRedirects(
  ctx: Context,
  raw: unknown,
  read: Read,
): Promise<Live<{ version: RedirectsVersion; summary: ImportSummary }>> {
  const input = parseInput(importInput, raw);
  const project = await requireProject(ctx, input, "routes:stage");
  const incoming = await read();
  const { value, pending } = await stageChange(ctx, project, input.name, (tx, { staged, live }) =>
    planAgainst(ctx, tx, staged ?? live, incoming, input.overwrite),
  );
  return { value: { version: value.version, summary: summarise(incoming, value.plan) }, pending };
}

/** What `importRedirects` would do. It changes nothing. */
export async function previewImport(
  ctx: Context,
  raw: unknown,
  read: Read,
): Promise<ImportSummary> {
  const input = parseInput(importInput, raw);
  const project = await requireProject(ctx, input, "routes:stage");
  const incoming = await read();
  const { staged, live } = await currentVersions(ctx.db, project.id);
  let base = staged ?? live;
  if (base && !(await claimTables(ctx.stores.redirectTables, base.tables)))
    base = (
      await commitRedirects(ctx, project.id, async (_, rebuilt) => rebuilt.staged ?? rebuilt.live)
    ).value;
  const plan = await planAgainst(ctx, ctx.db, base, incoming, input.overwrite);
  countAfter(base?.redirectCount ?? 0, plan);
  return summarise(incoming, plan);
}
