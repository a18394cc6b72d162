import { z } from "zod";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import {
  getInvoice,
  type Invoice,
  invoiceInput,
  listInvoices,
  listInvoicesInput,
} from "../billing/read-invoices";
import { invoiceLinesCsv, invoicesCsv } from "./csv";
import { invoicePdf } from "./pdf";

const CSV = "text/csv; charset=utf-8";
const PAGE_SIZE = 1000;

function download(body: string | Buffer, contentType: string, fileName: string): Response {
  return new Response(typeof body === "string" ? body : new Uint8Array(body), {
    headers: {
      "content-type": contentType,
      "content-disposition": `attachment; filename="${fileName}"`,
      "cache-control": "private, no-store",
    },
  });
}

export const exportInvoiceInput = z.object({
  ...invoiceInput,
  format: z.enum(["pdf", "csv"], "Use pdf or csv.").default("pdf"),
});

export async function exportInvoice(ctx: Context, raw: unknown): Promise<Response> {
  const { format, ...input } = parseInput(exportInvoiceInput, raw);
  const invoice = await getInvoice(ctx, input);
  const fileName = `${invoice.number ?? invoice.id}.${format}`;
  return format === "pdf"
    ? download(await invoicePdf(invoice), "application/pdf", fileName)
    : download(invoiceLinesCsv(invoice), CSV, fileName);
}

export const exportInvoicesInput = listInvoicesInput.omit({ limit: true, until: true });

/** Every invoice that the filters match, newest first. */
export async function exportInvoices(ctx: Context, raw: unknown): Promise<Response> {
  const filters = parseInput(exportInvoicesInput, raw);
  const invoices: Invoice[] = [];
  for (let until: number | null | undefined; until !== null; ) {
    const page = await listInvoices(ctx, { ...filters, until, limit: PAGE_SIZE });
    invoices.push(...page.items);
    until = page.next;
  }
  return download(invoicesCsv(invoices), CSV, "invoices.csv");
}
