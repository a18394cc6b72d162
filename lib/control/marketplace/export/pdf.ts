import { setImmediate } from "node:timers/promises";
import {
  formatDay,
  formatMoment,
  formatMoney,
  formatPeriod,
  formatQuantity,
  invoiceName,
  type Line,
  lineNote,
  stateName,
  totalsOf,
} from "../billing/format";
import type { InvoiceDetail } from "../billing/read-invoices";
import { STATE_NAMES } from "../billing/states";
import { type Cell, Sheet } from "./pdf-sheet";

const SHARES = [0.44, 0.22, 0.16, 0.18];

/** A cell beside others cannot run over a page, so it is kept to one paragraph. */
const oneLine = (text: string) => text.replace(/\s+/g, " ");

function columns(style: Cell["style"], texts: string[]): Cell[] {
  return SHARES.map((share, index) => ({
    text: oneLine(texts[index] ?? ""),
    style,
    share,
    right: index > 0,
  }));
}

function writeFacts(sheet: Sheet, facts: [string, string][]): void {
  const cell = (text: string, style: Cell["style"]) => ({
    text: oneLine(text),
    style,
    share: 1 / 3,
  });
  sheet.row(
    facts.map(([label]) => cell(label, "note")),
    2,
  );
  sheet.row(
    facts.map(([, value]) => cell(value, "body")),
    14,
  );
}

function writeLine(sheet: Sheet, line: Line): void {
  const texts =
    "total" in line
      ? [
          line.name,
          `${formatQuantity(line.quantity)} ${line.units.replace(/(?<=^.{100}).+/su, "…")}`,
          formatMoney(line.price),
          formatMoney(line.total),
        ]
      : [line.name, "Discount", "", formatMoney(`-${line.amount}`)];
  const note = lineNote(line);
  sheet.needRoom(note ? 28 : 0);
  sheet.row(columns("body", texts), note ? 1 : 0);
  if (note) sheet.row([{ text: note, style: "note", share: 0.8 }]);
  sheet.rule();
}

/** Every word from a provider is drawn as text: the document has no links, scripts or form fields. */
export async function invoicePdf(invoice: InvoiceDetail): Promise<Buffer> {
  const { integration, externalId, memo, paidAt } = invoice;
  const name = invoiceName(invoice);
  const sheet = new Sheet(name);
  sheet.row(
    [
      { text: invoice.number ? `Invoice ${name}` : name, style: "title", share: 0.65 },
      { text: formatMoney(invoice.total), style: "title", share: 0.35, right: true },
    ],
    2,
  );
  sheet.row(
    [
      { text: invoice.id, style: "note", share: 0.65 },
      { text: stateName(invoice), style: "strong", share: 0.35, right: true },
    ],
    28,
  );
  writeFacts(sheet, [
    ["From", integration.name],
    ["Billed to", invoice.teamName],
    ["Provider's id", externalId ?? "None"],
  ]);
  writeFacts(sheet, [
    ["Date", formatDay(invoice.invoiceDate)],
    ["Period", formatPeriod(invoice.period)],
    ["Paid", paidAt === null ? "No" : formatDay(paidAt)],
  ]);
  if (memo) {
    sheet.row([{ text: "Memo", style: "note", share: 1 }], 2);
    sheet.row([{ text: memo, style: "body", share: 1 }], 14);
  }

  sheet.needRoom(80);
  sheet.rule();
  sheet.header = () => {
    sheet.row(columns("note", ["Description", "Quantity", "Unit price", "Amount"]));
    sheet.rule();
  };
  sheet.header();
  for (const line of [...invoice.items, ...invoice.discounts]) {
    writeLine(sheet, line);
    // A thousand lines take seconds, and the control plane has other work.
    await setImmediate();
  }
  sheet.header = undefined;
  for (const [index, [label, amount]] of totalsOf(invoice).entries())
    sheet.row(columns(index === 0 ? "strong" : "body", ["", "", label, formatMoney(amount)]), 4);

  sheet.needRoom(80);
  sheet.row([{ text: " ", style: "title", share: 1 }]);
  sheet.row([{ text: "Timeline", style: "strong", share: 1 }], 6);
  for (const { at, state, note } of invoice.events)
    sheet.row(
      [{ text: `${formatMoment(at)} · ${STATE_NAMES[state]} · ${note}`, style: "note", share: 1 }],
      3,
    );
  return sheet.finish(
    "Amounts are in US dollars, without tax. Selvedge simulates payments: no money moves.",
  );
}
