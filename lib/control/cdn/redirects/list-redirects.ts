import { z } from "zod";
import {
  projectInput,
  projectScopeInput,
  requireProject,
} from "@/lib/control/accounts/teams/access";
import type { Context, Services } from "@/lib/control/base/context";
import { csvUrl, exportFile } from "@/lib/control/base/export-file";
import { parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import { redirectKey } from "@/lib/protocol/redirects/key";
import type { Redirect } from "@/lib/protocol/redirects/redirect";
import {
  EXPORT_FORMATS,
  type ListedRedirect,
  type RedirectsPage,
  type RedirectsVersion,
  SORT_FIELDS,
} from "@/lib/protocol/redirects/views";
import { mineInput } from "../config/version-transitions";
import {
  changesOf,
  countChanges,
  countRows,
  lookUp,
  pageOfRows,
  scanRows,
  type View,
} from "./storage/read-rows";
import { currentVersions, describeVersion, openerOf, requireVersion } from "./storage/versions";

export const listRedirectsInput = z.object({
  ...projectInput,
  /** An id, or `staging` for the staged version if there is one. The default is the live version. */
  versionId: z.string().min(1).optional(),
  diff: z
    .preprocess(String, z.enum(["true", "false", "only"], { error: "Use true, false or only." }))
    .optional(),
  /** What a diff compares with: the live version, or the one that this version replaced. */
  against: z.enum(["live", "previous"]).default("live"),
  /** Only the redirects that the caller changed. */
  mine: mineInput,
  q: z.string().trim().max(LIMITS.redirectCharacters).optional(),
  page: z.coerce.number().int().min(1).max(LIMITS.redirects).default(1),
  per_page: z.coerce.number().int().min(1).max(250).default(50),
  sort_by: z.enum(SORT_FIELDS).optional(),
  sort_order: z.enum(["asc", "desc"]).optional(),
});

async function openView(ctx: Context, raw: unknown) {
  const input = parseInput(listRedirectsInput, raw);
  const { id: projectId } = await requireProject(ctx, input, "team:read");
  const { live, staged } = await currentVersions(ctx.db, projectId);
  const version =
    input.versionId && input.versionId !== "staging"
      ? await requireVersion(ctx.db, projectId, input.versionId)
      : (input.versionId && staged) || live;
  if (!version) return { input };

  const previous = async () =>
    version.previousId ? requireVersion(ctx.db, projectId, version.previousId) : undefined;
  const view: View = {
    version,
    search: input.q,
    sortBy: input.sort_by,
    descending: input.sort_order === "desc",
  };
  const diff = input.mine ? "only" : (input.diff ?? "false");
  if (diff !== "false") {
    view.diff = { base: input.against === "live" ? live : await previous(), only: diff === "only" };
    // Credits say how a version differs from the one that it was made from, and from no other.
    const isCredited = input.against === (version.state === "staged" ? "live" : "previous");
    if (isCredited)
      view.credit = { opener: openerOf(version), by: input.mine ? ctx.actor.userId : undefined };
    else if (input.mine) return { input };
  }
  return { input, opened: { projectId, version, live, view } };
}

/** Reads one page. A page in the second half is read from the far end, because skipped rows cost time. */
async function readPage({ db }: Context, view: View, start: number, size: number, total: number) {
  const end = Math.min(start + size, total);
  if (start >= end) return [];
  if (start <= total - end) return pageOfRows(db, view, end - start, start);
  const backwards = { ...view, descending: !view.descending };
  return (await pageOfRows(db, backwards, end - start, total - end)).reverse();
}

/** One page of a version's redirects. Those of a staged version say how they differ from the live ones. */
export async function listRedirects(ctx: Context, raw: unknown): Promise<RedirectsPage> {
  const { input, opened } = await openView(ctx, raw);
  const { page, per_page: perPage } = input;
  if (!opened) return { redirects: [], version: null, total: 0, page, perPage };

  const { version, live, view } = opened;
  const total = view.diff || view.search ? await countRows(ctx.db, view) : version.redirectCount;
  let redirects = await readPage(ctx, view, (page - 1) * perPage, perPage, total);
  if (version.state === "staged" && !view.diff) {
    const changes = await lookUp(ctx.db, changesOf(version, live), redirects.map(redirectKey));
    redirects = redirects.map((row) => changes.get(redirectKey(row)) ?? row);
  }
  return { redirects, version: describeVersion(ctx.settings, version), total, page, perPage };
}

export interface AllRedirects {
  version: RedirectsVersion | null;
  batches: AsyncIterable<ListedRedirect[]>;
}

/** Every row that `listRedirects` would page through, read as it is consumed. */
export async function streamRedirects(ctx: Context, raw: unknown): Promise<AllRedirects> {
  const { opened } = await openView(ctx, raw);
  async function* batches() {
    if (!opened) return;
    yield* scanRows(ctx.db, opened.view);
    // A published version never changes. A staged one can, and a mixture of two must not pass as whole.
    if (!(await ctx.db.redirectVersion.count({ where: { id: opened.version.id } })))
      throw new SelvedgeError(
        "conflict",
        "The staged redirects changed while they were being read.",
      );
  }
  return {
    version: opened ? describeVersion(ctx.settings, opened.version) : null,
    batches: batches(),
  };
}

/** Sources worth checking for loops: those of staged changes first. The caller checks the permission. */
export async function sampleSources(
  { db }: Services,
  projectId: string,
  limit: number,
): Promise<string[]> {
  const { live, staged } = await currentVersions(db, projectId);
  const version = staged ?? live;
  if (!version) return [];
  const changed =
    staged && live
      ? await pageOfRows(db, { version, diff: { base: live, only: true } }, limit)
      : [];
  const rows = [...changed, ...(await pageOfRows(db, { version }, limit))];
  return [...new Set(rows.map(({ source }) => source))].slice(0, limit);
}

/** The staged version, then the live one, then the others by when they were last live. */
export async function listRedirectsVersions(
  ctx: Context,
  raw: unknown,
): Promise<RedirectsVersion[]> {
  const project = await requireProject(ctx, parseInput(projectScopeInput, raw), "team:read");
  const versions = await ctx.db.redirectVersion.findMany({
    where: { set: { projectId: project.id } },
    orderBy: [{ state: "asc" }, { liveAt: "desc" }, { revision: "desc" }],
  });
  return versions.map((version) => describeVersion(ctx.settings, version));
}

export interface Staging {
  version: RedirectsVersion;
  changeCount: number;
}

/** The staged version and how many of its rows differ from the live one, if there is one. */
export async function getRedirectsStaging(ctx: Context, raw: unknown): Promise<Staging | null> {
  const project = await requireProject(ctx, parseInput(projectScopeInput, raw), "team:read");
  const { staged, live } = await currentVersions(ctx.db, project.id);
  if (!staged) return null;
  return {
    version: describeVersion(ctx.settings, staged),
    changeCount: live ? await countChanges(ctx.db, staged, live) : staged.redirectCount,
  };
}

export const exportInput = z.looseObject({
  format: z
    .enum(EXPORT_FORMATS, { error: `Use one of ${EXPORT_FORMATS.join(", ")}.` })
    .default("csv"),
});

/**
 * The cells of a CSV export. An address starts with a slash or with http, so no cell begins a formula. The
 * destination is escaped all the same, since a spreadsheet that splits at semicolons ignores its quotes.
 */
const COLUMNS: Record<string, (redirect: Redirect) => string> = {
  source: ({ source }) => `"${source.replaceAll('"', '""')}"`,
  destination: ({ destination }) => csvUrl(destination),
  statusCode: ({ statusCode }) => `${statusCode}`,
  caseSensitive: ({ caseSensitive }) => `${caseSensitive}`,
  preserveQueryParams: ({ preserveQueryParams }) => `${preserveQueryParams}`,
  query: ({ query }) => `${query}`,
};

/** A version as a file that imports back to the same redirects. */
export async function exportRedirects(ctx: Context, raw: unknown) {
  const { format, ...input } = parseInput(exportInput, raw);
  const { batches } = await streamRedirects(ctx, { ...input, diff: undefined, mine: undefined });
  return exportFile("redirects", format, COLUMNS, batches);
}
