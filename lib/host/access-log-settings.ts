import { accessSync, constants, existsSync, statSync } from "node:fs";
import { dirname } from "node:path";
import type { Invocation } from "@/lib/cli/invocation";
import { invalidArguments } from "@/lib/cli/outcome";
import { errorMessage } from "@/lib/protocol/errors";

/** A file's whole path, or `-`. It is not opened to be checked, since the reader of a named pipe would take that for the end. */
export function readAccessLog(invocation: Invocation): string | undefined {
  const given = invocation.parsed(
    "accessLog",
    "a file, or - for stdout",
    (text) => text || undefined,
  );
  if (given === undefined) return undefined;
  if (invocation.flag("edge") === false)
    throw invalidArguments("--access-log is the edge's, so leave it out with --no-edge.");
  if (given === "-" || given === "/dev/stdout") return "-";
  const file = invocation.path(given);
  const folder = dirname(file);
  // A first start makes the data folder.
  if (!existsSync(folder) && folder === invocation.path(invocation.text("data") || ".selvedge"))
    return file;
  try {
    const found = statSync(file, { throwIfNoEntry: false });
    if (found?.isDirectory()) throw new Error("It is a folder. Name a file in it.");
    accessSync(found ? file : folder, constants.W_OK);
  } catch (error) {
    throw invalidArguments(`--access-log cannot write to ${file}. ${errorMessage(error)}`);
  }
  return file;
}
