import { z } from "zod";
import type { Context } from "@/lib/control/base/context";
import { csvUrl, exportFile } from "@/lib/control/base/export-file";
import { parseInput } from "@/lib/control/base/parse-input";
import type { Redirect } from "@/lib/protocol/redirects/redirect";
import { EXPORT_FORMATS } from "@/lib/protocol/redirects/views";
import { streamRedirects } from "./list-redirects";

export const exportInput = z.looseObject({
  format: z
    .enum(EXPORT_FORMATS, { error: `Use one of ${EXPORT_FORMATS.join(", ")}.` })
    .default("csv"),
});

/**
 * An address starts with a slash or with http, so no cell begins a formula. A spreadsheet that splits at
 * semicolons heeds only the quotes that start a row, and could find one inside the destination.
 */
const COLUMNS: Record<string, (redirect: Redirect) => string> = {
  source: ({ source }) => `"${source.replaceAll('"', '""')}"`,
  destination: ({ destination }) => csvUrl(destination),
  statusCode: ({ statusCode }) => `${statusCode}`,
  caseSensitive: ({ caseSensitive }) => `${caseSensitive}`,
  preserveQueryParams: ({ preserveQueryParams }) => `${preserveQueryParams}`,
  query: ({ query }) => `${query}`,
};

/** A version as a file that imports back to the same redirects. */
export async function exportRedirects(ctx: Context, raw: unknown) {
  const { format, ...input } = parseInput(exportInput, raw);
  const { batches } = await streamRedirects(ctx, { ...input, diff: undefined });
  return exportFile("redirects", format, COLUMNS, batches);
}
