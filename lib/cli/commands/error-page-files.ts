import { readFileSync, statSync } from "node:fs";
import {
  ERROR_PAGE_KEYS,
  type ErrorPages,
  PAGES_TOO_LARGE,
} from "@/lib/protocol/cache/error-pages";
import { errorMessage } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import { decodeFileText } from "@/lib/protocol/text/file-text";
import type { Invocation } from "../invocation";
import { fileErrors, invalidArguments } from "../outcome";

function readPage(path: string, name: string): string {
  const complain = fileErrors(name);
  let bytes: Buffer | undefined;
  try {
    if (statSync(path).size <= LIMITS.errorPagesBytes) bytes = readFileSync(path);
  } catch (error) {
    throw complain(`It could not be read: ${errorMessage(error)}`);
  }
  if (bytes) return decodeFileText(bytes, complain);
  throw complain(PAGES_TOO_LARGE);
}

/** Reads the files that `--error-pages` names, each as `STATUS=FILE`. */
export function readErrorPages(invocation: Invocation, pairs?: string[]): ErrorPages | undefined {
  if (!pairs) return undefined;
  const pages: ErrorPages = {};
  for (const pair of pairs) {
    const [, status, name] = /^(\w+)=(.+)$/.exec(pair) ?? [];
    const key = ERROR_PAGE_KEYS.find((known) => known === status);
    if (!key || !name) {
      const rule = `STATUS=FILE, with one of ${ERROR_PAGE_KEYS.join(", ")}`;
      throw invalidArguments(`Each of --error-pages must be ${rule}, not "${pair}".`);
    }
    if (pages[key] !== undefined) throw invalidArguments(`--error-pages names ${key} twice.`);
    pages[key] = readPage(invocation.path(name), name);
  }
  return pages;
}
