import { csvText } from "@/lib/control/base/export-file";
import { type Line, stateName } from "../billing/format";
import type { Invoice, InvoiceDetail } from "../billing/read-invoices";

/** Text is quoted and defused. A number is Selvedge's own or has passed a schema, and is written bare. */
type Cell = string | null | undefined | { number: string | number };

function csvCell(cell: Cell): string {
  if (cell === null || cell === undefined) return "";
  if (typeof cell === "object") return String(cell.number);
  return csvText(cell);
}

function toCsv<Row>(rows: Row[], columns: Record<string, (row: Row) => Cell>): string {
  const lines = rows.map((row) => Object.values(columns).map((read) => csvCell(read(row))));
  // Excel reads UTF-8 only behind a byte order mark.
  return `\ufeff${[Object.keys(columns), ...lines].map((cells) => `${cells.join()}\r\n`).join("")}`;
}

const time = (at: number | string | null) => (at === null ? null : new Date(at).toISOString());

/** A row for each invoice. `paid` less `refunded` is what it has cost. */
export function invoicesCsv(invoices: Invoice[]): string {
  return toCsv(invoices, {
    number: ({ number }) => number,
    id: ({ id }) => id,
    externalId: ({ externalId }) => externalId,
    integration: ({ integration }) => integration.name,
    state: stateName,
    invoiceDate: ({ invoiceDate }) => time(invoiceDate),
    periodStart: ({ period }) => time(period.start),
    periodEnd: ({ period }) => time(period.end),
    total: ({ total }) => ({ number: total }),
    paid: ({ paidAt, total }) => ({ number: paidAt === null ? "0.00" : total }),
    refunded: ({ paidAt, refundTotal }) => ({ number: paidAt === null ? "0.00" : refundTotal }),
    paidAt: ({ paidAt }) => time(paidAt),
    memo: ({ memo }) => memo,
  });
}

/** A row for each item and discount. A discount's amount is negative. */
export function invoiceLinesCsv(invoice: InvoiceDetail): string {
  return toCsv<Line>([...invoice.items, ...invoice.discounts], {
    invoice: () => invoice.number ?? invoice.id,
    integration: () => invoice.integration.name,
    kind: (line) => ("total" in line ? "item" : "discount"),
    name: ({ name }) => name,
    details: ({ details }) => details,
    resource: ({ resourceName }) => resourceName,
    plan: ({ billingPlanId }) => billingPlanId,
    start: ({ start }) => time(start ?? invoice.period.start),
    end: ({ end }) => time(end ?? invoice.period.end),
    quantity: (line) => ("total" in line ? { number: line.quantity } : null),
    units: (line) => ("total" in line ? line.units : null),
    price: (line) => ("total" in line ? { number: line.price } : null),
    amount: (line) => ({ number: "total" in line ? line.total : `-${line.amount}` }),
  });
}
