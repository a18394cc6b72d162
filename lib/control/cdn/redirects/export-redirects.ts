import { z } from "zod";
import type { Context } from "@/lib/control/base/context";
import { csvUrl } from "@/lib/control/base/csv-text";
import { parseInput } from "@/lib/control/base/parse-input";
import type { Redirect } from "@/lib/protocol/redirects/redirect";
import { EXPORT_FORMATS, type ExportFormat } from "@/lib/protocol/redirects/views";
import { streamRedirects } from "./list-redirects";

const COLUMNS = [
  "source",
  "destination",
  "statusCode",
  "caseSensitive",
  "preserveQueryParams",
  "query",
] as const;

export const exportInput = z.looseObject({
  format: z
    .enum(EXPORT_FORMATS, { error: `Use one of ${EXPORT_FORMATS.join(", ")}.` })
    .default("csv"),
});

/**
 * An address starts with a slash or with http, so no cell begins a formula. A spreadsheet that splits at
 * semicolons heeds only the quotes that start a row, and could find one inside the destination.
 */
function csvCell(redirect: Redirect, column: (typeof COLUMNS)[number]): string {
  if (column === "source") return `"${redirect.source.replaceAll('"', '""')}"`;
  return column === "destination" ? csvUrl(redirect.destination) : `${redirect[column]}`;
}

interface Layout {
  contentType: string;
  start: string;
  row(redirect: Redirect, isFirst: boolean): string;
  end: string;
}

const LAYOUTS: Record<ExportFormat, Layout> = {
  csv: {
    contentType: "text/csv; charset=utf-8",
    // Excel reads UTF-8 only behind a byte order mark.
    start: `\ufeff${COLUMNS.join()}\r\n`,
    row: (redirect) => `${COLUMNS.map((column) => csvCell(redirect, column)).join()}\r\n`,
    end: "",
  },
  json: {
    contentType: "application/json",
    start: "[",
    row: (redirect, isFirst) => `${isFirst ? "" : ","}\n  ${JSON.stringify(redirect)}`,
    end: "\n]\n",
  },
  jsonl: {
    contentType: "application/jsonl",
    start: "",
    row: (redirect) => `${JSON.stringify(redirect)}\n`,
    end: "",
  },
};

async function* writeRedirects(batches: AsyncIterable<Redirect[]>, format: ExportFormat) {
  const { start, row, end } = LAYOUTS[format];
  let written = 0;
  yield start;
  for await (const batch of batches)
    yield batch.map((redirect) => row(redirect, written++ === 0)).join("");
  yield end;
}

/** A version as a file that imports back to the same redirects. */
export async function exportRedirects(ctx: Context, raw: unknown) {
  const { format, ...input } = parseInput(exportInput, raw);
  const { batches } = await streamRedirects(ctx, { ...input, diff: undefined });
  const { contentType } = LAYOUTS[format];
  return { fileName: `redirects.${format}`, contentType, text: writeRedirects(batches, format) };
}
