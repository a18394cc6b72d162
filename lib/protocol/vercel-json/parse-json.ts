import { fieldError, type SelvedgeError } from "../errors";
import { decodeFileText } from "../text/file-text";
import { parseJsonText } from "../text/json-text";

const MAX_CONFIG_CHARACTERS = 1_000_000;

export function configProblem(message: string, line?: number): SelvedgeError {
  return fieldError(
    "bad_request",
    "config",
    `vercel.json${line ? `, line ${line}` : ""}: ${message}`,
  );
}

export function decodeConfig(bytes: Uint8Array): string {
  return decodeFileText(bytes, configProblem);
}

export function parseConfig(text: string): ReturnType<typeof parseJsonText> {
  if (text.length > MAX_CONFIG_CHARACTERS) {
    throw configProblem(
      "The file is larger than 1 MB. Long lists of redirects go in bulkRedirectsPath.",
    );
  }
  return parseJsonText(text, configProblem);
}

/** Where a value is in the file, such as `["redirects", 2, "source"]`. */
export type JsonPath = (string | number)[];

/** A fault at a place in the file. `readVercelJson` adds the line. */
export class ConfigError extends Error {
  constructor(
    readonly path: JsonPath,
    message: string,
  ) {
    super(message);
  }
}

/** `redirects[2].source` */
export function formatPath(path: JsonPath): string {
  return path
    .map((step) => (typeof step === "number" ? `[${step}]` : `.${step}`))
    .join("")
    .slice(1);
}
