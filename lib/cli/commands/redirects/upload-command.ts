import { createReadStream } from "node:fs";
import { stat, writeFile } from "node:fs/promises";
import { basename } from "node:path";
import { errorMessage } from "@/lib/protocol/errors";
import {
  COLUMN_OPTIONS,
  type FileReport,
  FORMAT_NAMES,
  type ImportSummary,
  lacksColumns,
  PATTERN_CHOICES,
  placeName,
  type RefusedRows,
} from "@/lib/protocol/redirects/import-report";
import { REDIRECT_STATUSES } from "@/lib/protocol/redirects/redirect";
import type { RedirectsVersion } from "@/lib/protocol/redirects/views";
import { formatCount, plural } from "@/lib/protocol/text/counts";
import type { CommandSpec, Invocation } from "../../invocation";
import { CliError, invalidArguments, type Suggestion } from "../../outcome";
import { listing, showProgress } from "../../output";
import { NAME_OPTION, RedirectsApi, redirectLines } from "./redirects-api";

/** The file's content, with its progress shown as it is taken. */
function withProgress(file: string, size: number): ReadableStream<Uint8Array> {
  const source = createReadStream(file);
  const chunks = source[Symbol.asyncIterator]();
  return new ReadableStream({
    async pull(controller) {
      const { done, value } = await chunks.next();
      showProgress(
        done
          ? "Checking and saving…"
          : `Uploading: ${Math.floor((source.bytesRead / size) * 100)}%`,
      );
      if (done) controller.close();
      else controller.enqueue(value);
    },
    cancel: () => void source.destroy(),
  });
}

function describe(summary: ImportSummary): string {
  const { rows, added, changed, removed, unchanged, duplicates, rules, refused } = summary;
  const counts = Object.entries({ added, changed, removed, unchanged, repeated: duplicates })
    .filter(([, count]) => count > 0)
    .map(([what, count]) => `${formatCount(count)} ${what}`);
  return [
    `${plural(rows, "row")}${counts.length > 0 ? `: ${counts.join(", ")}` : ""}.`,
    rules > 0 && `Also ${plural(rules, "routing rule")}.`,
    refused.count > 0 && `${plural(refused.count, "bad row")} left out.`,
  ]
    .filter(Boolean)
    .join(" ");
}

function refusedLines({ count, rows }: RefusedRows): string[] {
  const more = count > rows.length ? [`  and ${plural(count - rows.length, "more row")}`] : [];
  return [...rows.map((row) => `  ✗ ${placeName(row)}: ${row.reason}`), ...more];
}

/** Writes the refused rows where `--refused` says, and takes them out of the report. */
async function saveRefused(path: string | undefined, { refused }: FileReport): Promise<string[]> {
  const text = refused.file?.text;
  refused.file = undefined;
  if (!path || !text) return [];
  // The import may have taken effect, so this must not make it look like a failure.
  return writeFile(path, text).then(
    () => [`  Saved the refused rows to ${path}`],
    (error: unknown) => [`  Warning: Could not save ${path}: ${errorMessage(error)}`],
  );
}

function offerRules(invocation: Invocation, { patterns }: FileReport): Suggestion[] {
  if (patterns.count === 0 || invocation.text("patterns")) return [];
  const when = `Stage ${plural(patterns.count, "row")} as routing rules`;
  return [invocation.retry(["--patterns rules"], when)];
}

/** The server's refusal of a file, with its bad rows or its columns, and the ways on. */
async function explain(invocation: Invocation, error: unknown, path?: string): Promise<unknown> {
  if (!(error instanceof CliError)) return error;
  const { report } = (error.extra.data ?? {}) as { report?: FileReport };
  if (!report) return error;
  const saved = await saveRefused(path, report);
  const fail = (lines: string[], next: Suggestion[]) =>
    new CliError(error.reason, error.message, { data: { report }, lines, next });
  if (lacksColumns(report)) {
    const columns = report.columns?.map(({ id, name, example }) => [id, name, example]) ?? [];
    const flags = ["--source-column <column>", "--destination-column <column>"];
    return fail(listing(["Column", "Name", "First row"], columns), [
      invocation.retry(flags, "Choose the columns, by name or number"),
    ]);
  }
  const maySkip = report.refused.count > 0 && !invocation.flag("skipBadRows");
  const flags = ["--skip-bad-rows", ...(path ? [] : ["--refused <file>"])];
  return fail(
    [...refusedLines(report.refused), ...saved],
    [
      ...(maySkip ? [invocation.retry(flags, "Import the rest, and save the refused rows")] : []),
      ...offerRules(invocation, report),
    ],
  );
}

export const uploadCommand: CommandSpec = {
  path: "redirects upload",
  aliases: ["import"],
  summary: "Stage the redirects of a CSV, JSON, JSONL or _redirects file",
  operands: ["[file]"],
  options: [
    ["--overwrite", "remove every redirect that is not in the file"],
    ["--dry-run", "check the file and show what would change"],
    [
      "--base-version <id>",
      "fail if the redirects have changed since the dry run that gave this id",
    ],
    ["--skip-bad-rows", "import the other rows"],
    ["--refused <file>", "save the bad rows, with their reasons"],
    ["--patterns <choice>", "rules, skip or exact: for rows such as /blog/* (default: exact)"],
    ["--source-column <column>", "by name or number"],
    ["--destination-column <column>", "by name or number"],
    ["--status-column <column>", "by name or number, or none"],
    ["--default-status <code>", "for rows that have none (default: the format's own, or 307)"],
    NAME_OPTION,
  ],
  examples: [
    "redirects upload redirects.csv",
    "redirects upload all.jsonl --overwrite --yes",
    "redirects upload _redirects --patterns rules --skip-bad-rows --refused refused.txt",
    "redirects upload plan.csv --source-column 2 --destination-column 3 --default-status 301",
  ],
  async run(invocation) {
    const file = invocation.path(await invocation.needOperand("<file>", "Which file?"));
    const [overwrite, dryRun] = [invocation.flag("overwrite"), invocation.flag("dryRun")];
    const refusedName = invocation.text("refused");
    const refusedPath = refusedName ? invocation.path(refusedName) : undefined;
    const query = {
      ...{ overwrite, dryRun, fileName: basename(file) },
      ...invocation.texts("name", ...Object.keys(COLUMN_OPTIONS)),
      versionId: invocation.text("baseVersion"),
      patterns: invocation.choice("patterns", PATTERN_CHOICES),
      defaultStatus: invocation.choice("defaultStatus", REDIRECT_STATUSES.map(String)),
      skipBadRows: invocation.flag("skipBadRows"),
      refusedFile: refusedPath && true,
    };
    const found = await stat(file).catch(() => undefined);
    if (!found?.isFile()) throw new CliError("file_not_found", `There is no file ${file}.`);
    if (refusedPath === file) throw invalidArguments("--refused must name another file.");
    if (refusedPath) await invocation.confirmOverwrite(refusedPath);
    if (overwrite && !dryRun)
      await invocation.confirm(
        "This stages the removal of every redirect that is not in the file.",
      );

    const client = await RedirectsApi.open(invocation);
    const { summary, version } = await client
      .write<{ summary: ImportSummary; version?: RedirectsVersion }>("POST", "/import", {
        query,
        upload: withProgress(file, found.size),
      })
      .finally(showProgress)
      .catch(async (error: unknown) => {
        throw await explain(invocation, error, refusedPath);
      });
    const { format = "csv", sample, notes, refused, unpublished, baseVersionId } = summary;
    const result = {
      message: `${dryRun ? "Would stage" : "Staged"} ${describe(summary)}`,
      data: { summary },
      lines: [
        `  Format: ${FORMAT_NAMES[format]}`,
        ...redirectLines(sample),
        ...notes.map((note) => `  ${note}`),
        ...refusedLines(refused),
        ...(await saveRefused(refusedPath, summary)),
        ...(unpublished
          ? [
              `  Warning: It undoes ${plural(unpublished.count, "staged change")} not yet published:`,
              ...redirectLines(unpublished.sample),
            ]
          : []),
        ...(overwrite && dryRun
          ? [`  To stage just this, add --base-version ${baseVersionId}`]
          : []),
      ],
    };
    const staged = version ? client.staged(version, result) : { ...result, next: [] };
    const publishRules =
      !dryRun && summary.rules > 0
        ? [invocation.suggest("routes publish", "Publish the routing rules")]
        : [];
    return {
      ...staged,
      next: [...(staged.next ?? []), ...publishRules, ...offerRules(invocation, summary)],
    };
  },
};
