import { z } from "zod";
import { requireProject } from "@/lib/control/accounts/teams/access";
import type { Live } from "@/lib/control/base/changes/commit-changes";
import type { Context } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import { parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import { buildTable } from "@/lib/protocol/redirects/build-table";
import {
  type ImportSummary,
  PATTERN_CHOICES,
  type ReadOptions,
} from "@/lib/protocol/redirects/import-report";
import { REDIRECT_STATUSES } from "@/lib/protocol/redirects/redirect";
import { entries, entryCount, findEntry } from "@/lib/protocol/redirects/table";
import type { ListedRedirect, RedirectsVersion } from "@/lib/protocol/redirects/views";
import { plainText } from "@/lib/protocol/text/plain-text";
import { type Current, changedMeanwhile } from "../config/version-transitions";
import { commitRedirects } from "./commit-redirects";
import type { Incoming } from "./incoming";
import { compareRows, type Plan, planImport, twinKey, withYields } from "./plan-change";
import { countAfter, stageChange, versionInput } from "./stage-redirects";
import { rowsByKey } from "./storage/read-rows";
import { claimTables, readTables } from "./storage/tables";
import { currentVersions, type Version } from "./storage/versions";

/** Up to this many rows are looked up in the database, which spares reading a large table. */
const FEW_ROWS = 1000;
const UNPUBLISHED_LISTED = 20;
/** Stands for the version of a project that has no redirects yet. */
const NO_VERSION = "none";

const flag = z.union([z.boolean(), z.stringbool()], { error: "Use true or false." }).default(false);
const column = z.string().max(256).optional();

export const importInput = z.object({ ...versionInput, overwrite: flag });

export const importFileInput = importInput.extend({
  /** The `baseVersionId` of a preview. The import is refused if the redirects have changed since. */
  versionId: z.string().optional(),
  sourceColumn: column,
  destinationColumn: column,
  statusColumn: column,
  defaultStatus: z
    .union([z.int(), z.string().transform(Number)])
    .pipe(z.literal(REDIRECT_STATUSES, `Use one of ${REDIRECT_STATUSES.join(", ")}.`))
    .optional(),
  patterns: z.enum(PATTERN_CHOICES).optional(),
  skipBadRows: flag,
  refusedFile: flag,
});

/** Reads the upload. It is called only after the caller has been authorised. */
export type Read = (options: ReadOptions) => Incoming | Promise<Incoming>;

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
  { table, rows, duplicates, rules, report }: Incoming,
  { added, changed, removed, sample }: Plan,
  base?: Version,
): ImportSummary {
  return {
    ...{ rows, added, changed, removed, duplicates, sample },
    unchanged: entryCount(table) - added - changed,
    rules: rules.length,
    baseVersionId: base?.id ?? NO_VERSION,
    ...report,
  };
}

/** The staged version, or else the live one, which must be the one that the caller has seen. */
async function requireBase(
  db: Transaction,
  projectId: string,
  { staged, live }: Current<Version>,
  seenId?: string,
): Promise<Version | undefined> {
  const base = staged ?? live;
  if (seenId === undefined || seenId === (base?.id ?? NO_VERSION)) return base;
  throw await changedMeanwhile(db, "redirects", projectId);
}

/** Stages redirects, each in the place of any with its source. `overwrite` removes all the others. */
export async function importRedirects(
  ctx: Context,
  raw: unknown,
  read: Read,
): Promise<Live<{ version: RedirectsVersion; summary: ImportSummary }>> {
  const input = parseInput(importFileInput, raw);
  const project = await requireProject(ctx, input, "routes:stage");
  const incoming = await read(input);
  const { fileName, rows, rules, report } = incoming;
  if (input.overwrite && rows + rules.length === 0 && report.patterns.count > 0) {
    const message =
      "Every row is left out, so replacing would only remove all the redirects. Import the patterns as routing rules.";
    throw new SelvedgeError("bad_request", message, { report });
  }
  const name =
    input.name || (fileName && `Import of ${plainText(fileName)}`.slice(0, 256).toWellFormed());
  let base: Version | undefined;
  const { value, pending } = await stageChange(ctx, project, name, async (tx, current) => {
    base = await requireBase(tx, project.id, current, input.versionId);
    return planAgainst(ctx, tx, base, incoming, input.overwrite);
  });
  const summary = summarise(incoming, value.plan, base);
  return { value: { version: value.version, summary }, pending };
}

/** The changes of a plan that fall on rows which are staged and not yet published. The latest come first. */
async function unpublishedIn(
  { stores }: Context,
  { staged, live }: Current<Version>,
  { delta, changed, removed }: Plan,
): Promise<ImportSummary["unpublished"]> {
  if (!staged || changed + removed === 0) return undefined;
  const own = staged.tables.filter((hash) => !live?.tables.includes(hash));
  const liveTables = await readTables(stores.redirectTables, live?.tables ?? []);
  const sample: ListedRedirect[] = [];
  let count = 0;
  for await (const { key, redirect } of withYields(
    entries(await readTables(stores.redirectTables, own)),
  )) {
    const planned = redirect && findEntry([delta], key);
    if (!planned || !compareRows(findEntry(liveTables, key)?.redirect, redirect)) continue;
    const change = compareRows(redirect, planned.redirect);
    if (change && ++count <= UNPUBLISHED_LISTED) sample.push(change);
  }
  return count > 0 ? { count, sample } : undefined;
}

/** What `importRedirects` would do. It changes nothing. */
export async function previewImport(
  ctx: Context,
  raw: unknown,
  read: Read,
): Promise<ImportSummary> {
  const input = parseInput(importFileInput, raw);
  const project = await requireProject(ctx, input, "routes:stage");
  const incoming = await read(input);
  let current: Current<Version> = await currentVersions(ctx.db, project.id);
  const tables = [current.staged, current.live].flatMap((version) => version?.tables ?? []);
  if (!(await claimTables(ctx.stores.redirectTables, tables)))
    current = (await commitRedirects(ctx, project.id, async (_, rebuilt) => rebuilt)).value;
  const base = await requireBase(ctx.db, project.id, current, input.versionId);
  const plan = await planAgainst(ctx, ctx.db, base, incoming, input.overwrite);
  countAfter(base?.redirectCount ?? 0, plan);
  const unpublished = input.overwrite ? await unpublishedIn(ctx, current, plan) : undefined;
  return { ...summarise(incoming, plan, base), unpublished };
}
