import { createWriteStream } from "node:fs";
import { rename, rm } from "node:fs/promises";
import { pipeline } from "node:stream/promises";
import { errorMessage } from "@/lib/protocol/errors";
import { CliError } from "./outcome";

/** Writes a response's body to a file, whole or not at all: a download that breaks off must not pass for a short one. */
export async function saveDownload({ body }: Response, file: string): Promise<void> {
  const draft = `${file}.${process.pid}.part`;
  try {
    await pipeline(body?.values() ?? [], createWriteStream(draft));
    await rename(draft, file);
  } catch (error) {
    await rm(draft, { force: true });
    throw new CliError("export_failed", `Could not save ${file}: ${errorMessage(error)}`);
  }
}
