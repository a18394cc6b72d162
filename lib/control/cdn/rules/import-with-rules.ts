import { requireProject } from "@/lib/control/accounts/teams/access";
import type { Live } from "@/lib/control/base/changes/commit-changes";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { isSelvedgeError, SelvedgeError } from "@/lib/protocol/errors";
import type { ImportSummary } from "@/lib/protocol/redirects/import-report";
import type { RedirectsVersion } from "@/lib/protocol/redirects/views";
import {
  importFileInput,
  importRedirects,
  previewImport,
  type Read,
} from "../redirects/import-redirects";
import { putRules } from "./edit-rules";

/**
 * Stages a file's redirects, and then the routing rules that its other rows were read as. The two have
 * versions of their own, so a file of nothing but rules stages no version of the redirects.
 */
export async function importWithRules(
  ctx: Context,
  raw: unknown,
  read: Read,
): Promise<Live<{ version?: RedirectsVersion; summary: ImportSummary }>> {
  const input = parseInput(importFileInput, raw);
  const project = await requireProject(ctx, input, "routes:stage");
  const incoming = await read(input);
  if (incoming.rules.length === 0) return importRedirects(ctx, input, () => incoming);

  const hasRedirects = incoming.rows > 0 || input.overwrite;
  const { value, pending } = hasRedirects
    ? await importRedirects(ctx, input, () => incoming)
    : { value: { summary: await previewImport(ctx, input, () => incoming) }, pending: [] };
  try {
    const rules = await putRules(ctx, { project: project.id, routes: incoming.rules });
    return { value, pending: [...new Set([...pending, ...rules.pending])] };
  } catch (error) {
    if (!hasRedirects || !isSelvedgeError(error)) throw error;
    const message = `The redirects are staged, but the routing rules are not. ${error.message}`;
    throw new SelvedgeError(error.code, message);
  }
}
