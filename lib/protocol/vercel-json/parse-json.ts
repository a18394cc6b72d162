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
