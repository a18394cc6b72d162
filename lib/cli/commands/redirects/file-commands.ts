import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { basename, extname } from "node:path";
import {
  EXPORT_FORMATS,
  type ImportSummary,
  type RedirectsVersion,
} from "@/lib/protocol/redirects/views";
import { plural } from "@/lib/protocol/text/counts";
import type { CommandSpec, Invocation } from "../../invocation";
import { CliError } from "../../outcome";
import { showProgress } from "../../output";
import { NAME_OPTION, RedirectsApi, redirectLines } from "./redirects-api";

async function needFile(invocation: Invocation, question: string): Promise<string> {
  return invocation.path(await invocation.needOperand("<file>", question));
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

      const client = await RedirectsApi.open(invocation);
      const { summary, version } = await client
        .write<{ summary: ImportSummary; version?: RedirectsVersion }>("POST", "/import", {
          query: { overwrite, dryRun, name: invocation.text("name"), fileName: basename(file) },
          upload: withProgress(file, found.size),
        })
        .finally(showProgress);
      const result = {
        message: `${version ? "Staged" : "Would stage"} ${plural(summary.rows, "row")}: ${describe(summary)}.`,
        data: { summary },
        lines: [...redirectLines(summary.sample), ...summary.notes.map((note) => `  ${note}`)],
      };
      return version ? client.staged(version, result) : result;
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
      await invocation.confirmOverwrite(file);
      const client = await RedirectsApi.open(invocation);
      await client.download(file, { format, versionId: await client.chosenVersionId() });
      return { message: `Saved the redirects to ${file}.`, data: { file } };
    },
  },
];
