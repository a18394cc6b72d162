import { extname } from "node:path";
import { EXPORT_FORMATS } from "@/lib/protocol/redirects/views";
import type { CommandSpec } from "../../invocation";
import { RedirectsApi } from "./redirects-api";
import { uploadCommand } from "./upload-command";

export const redirectFileCommands: CommandSpec[] = [
  uploadCommand,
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
      const file = invocation.path(await invocation.needOperand("<file>", "Save to which file?"));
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
