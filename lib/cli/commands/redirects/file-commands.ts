import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { basename, extname, resolve } from "node:path";
import { saveDownload } from "@/lib/cli/api-client";
import type { CommandSpec, Invocation } from "@/lib/cli/invocation";
import { CliError } from "@/lib/cli/outcome";
import { showProgress } from "@/lib/cli/output";
import {
  EXPORT_FORMATS,
  type ImportSummary,
  type RedirectsVersion,
} from "@/lib/protocol/redirects/views";
import { plural } from "@/lib/protocol/text/counts";
import {
  connect,
  findVersion,
  LONG_MS,
  NAME_OPTION,
  redirectLines,
  stagedResult,
} from "./redirects-api";

async function needFile(invocation: Invocation, question: string): Promise<string> {
  const [file] = await invocation.need({ usage: "<file>", question, value: invocation.operand(0) });
  return resolve(invocation.text("cwd") ?? ".", file);
}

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

function describe({ added, changed, removed, unchanged, duplicates }: ImportSummary): string {
  return Object.entries({
    added,
    changed,
    removed,
    unchanged,
    "replaced by a later row": duplicates,
  })
    .filter(([, count]) => count > 0)
    .map(([what, count]) => `${count.toLocaleString("en")} ${what}`)
    .join(", ");
}

export const redirectFileCommands: CommandSpec[] = [
  {
    path: "redirects upload",
    aliases: ["import"],
    summary: "Stage the redirects of a CSV, JSON or JSONL file",
    operands: ["[file]"],
    options: [
      ["--overwrite", "remove every redirect that is not in the file"],
      ["--dry-run", "check the file and show what would change"],
      NAME_OPTION,
    ],
    examples: ["redirects upload redirects.csv", "redirects upload all.jsonl --overwrite --yes"],
    async run(invocation) {
      const file = await needFile(invocation, "Which file?");
      const [overwrite, dryRun] = [invocation.flag("overwrite"), invocation.flag("dryRun")];
      const found = await stat(file).catch(() => undefined);
      if (!found?.isFile()) throw new CliError("file_not_found", `There is no file ${file}.`);
      if (overwrite && !dryRun)
        await invocation.confirm(
          "This stages the removal of every redirect that is not in the file.",
        );

      const connection = await connect(invocation);
      const { summary, version } = await connection.api
        .request<{ summary: ImportSummary; version?: RedirectsVersion }>(
          "POST",
          `${connection.path}/import`,
          {
            query: { overwrite, dryRun, name: invocation.text("name"), fileName: basename(file) },
            upload: withProgress(file, found.size),
            timeoutMs: LONG_MS,
          },
        )
        .finally(() => showProgress());
      const result = {
        message: `${version ? "Staged" : "Would stage"} ${plural(summary.rows, "row")}: ${describe(summary)}.`,
        data: { summary },
        lines: [...redirectLines(summary.sample), ...summary.notes.map((note) => `  ${note}`)],
      };
      return version ? stagedResult(invocation, connection, version, result) : result;
    },
  },
  {
    path: "redirects export",
    summary: "Save the redirects to a file",
    operands: ["[file]"],
    options: [
      ["--format <format>", "csv, json or jsonl (default: by the file's name, or csv)"],
      ["--staging", "the staged version instead of the live one"],
      ["--version <version>", "the version with this id or name"],
    ],
    examples: ["redirects export redirects.csv", "redirects export staged.jsonl --staging"],
    async run(invocation) {
      const file = await needFile(invocation, "Save to which file?");
      const format =
        invocation.choice("format", EXPORT_FORMATS) ??
        EXPORT_FORMATS.find((name) => extname(file).toLowerCase() === `.${name}`);
      if (await stat(file).catch(() => undefined))
        await invocation.confirm(`This replaces ${file}.`);
      const connection = await connect(invocation);
      const named = invocation.text("version");
      const version =
        named || invocation.flag("staging")
          ? await findVersion(invocation, connection, named)
          : undefined;
      const response = await connection.api.send("GET", `${connection.path}/export`, {
        query: { format, versionId: version?.id },
        timeoutMs: LONG_MS,
      });
      await saveDownload(response, file);
      return { message: `Saved the redirects to ${file}.`, data: { file } };
    },
  },
];
