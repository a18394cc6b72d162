import { extname } from "node:path";
import { plural } from "@/lib/protocol/text/counts";
import type { Query } from "../../api-client";
import { type CommandSpec, FORMAT_OPTION, type Invocation } from "../../invocation";
import { invalidArguments, type Success } from "../../outcome";
import { isoDay, listing, table } from "../../output";
import { at, MarketplaceApi } from "./marketplace-api";
import type { Purchase } from "./shapes";

const CARDS = ["succeeds", "fails_once", "declines"];

interface Invoice {
  id: string;
  number: string | null;
  state: string;
  integration: { name: string };
  invoiceDate: number;
  period: { start: number; end: number };
  total: string;
  refundTotal: string;
  credit: Pick<Purchase, "state" | "problem"> | null;
}

interface InvoiceDetail extends Invoice {
  items: {
    name: string;
    resourceName: string | null;
    quantity: number;
    price: string;
    total: string;
  }[];
  discounts: { name: string; resourceName: string | null; amount: string }[];
  events: { state: string; note: string; at: number }[];
}

const nameOf = ({ number, id }: Invoice) => number ?? id;

function invoiceNeed(invocation: Invocation) {
  return invocation.operandNeed(0, "<invoice>", "Which invoice? Give its number or id.", {
    next: invocation.suggest("invoices list", "See the invoices"),
  });
}

async function download(
  invocation: Invocation,
  name: string,
  path: string,
  query: Query,
): Promise<Success> {
  const file = invocation.path(name);
  await invocation.confirmOverwrite(file);
  await new MarketplaceApi(invocation).download(path, file, { query });
  return { message: `Saved ${file}.`, data: { file } };
}

const listCommand: CommandSpec = {
  path: "invoices list",
  aliases: ["ls"],
  summary: "List the team's invoices, newest first",
  options: [
    ["--state <state>", "such as paid, notpaid, overdue or refunded"],
    ["-i, --integration <slug>", "only this integration's"],
    ["--month <month>", "of the invoice date, such as 2030-01"],
    ["--limit <count>", "invoices on a page, up to 1000 (default: 100)"],
    ["--next <cursor>", "go on from an earlier page"],
    ["--export <file>", "save all that match, as CSV"],
    FORMAT_OPTION,
  ],
  examples: ["invoices ls --state notpaid", "invoices ls --month 2030-01 --export january.csv"],
  async run(invocation) {
    const filters = invocation.texts("state", "integration", "month");
    const file = invocation.text("export");
    if (file) return download(invocation, file, at`/invoices/export`, filters);
    const query = { ...filters, limit: invocation.text("limit"), until: invocation.text("next") };
    const { invoices, next } = await new MarketplaceApi(invocation).get<{
      invoices: Invoice[];
      next: number | null;
    }>(at`/invoices`, query);
    const rows = invoices.map((invoice) => [
      nameOf(invoice),
      isoDay(invoice.invoiceDate),
      invoice.integration.name,
      invoice.credit?.state === "failed" ? `${invoice.state}, not credited` : invoice.state,
      `$${invoice.total}`,
    ]);
    return {
      message: `${plural(invoices.length, "invoice")}.`,
      data: { invoices, pagination: { next } },
      lines: listing(["Invoice", "Date", "From", "State", "Total"], rows),
      next: invocation.olderPage(next),
    };
  },
};

function describe(invoice: InvoiceDetail): string[] {
  const { period, items, discounts, events, total, refundTotal } = invoice;
  const lines = [
    ...items.map((item) => [
      item.name,
      item.resourceName ?? "",
      `${item.quantity} × $${item.price}`,
      `$${item.total}`,
    ]),
    ...discounts.map((one) => [one.name, one.resourceName ?? "", "", `-$${one.amount}`]),
    ["Total", "", "", `$${total}`],
    ...(Number(refundTotal) > 0 ? [["Refunded", "", "", `-$${refundTotal}`]] : []),
  ];
  return [
    `  For ${isoDay(period.start)} to ${isoDay(period.end)}`,
    "",
    ...table(lines),
    "",
    ...table(events.map((event) => [isoDay(event.at), event.state, event.note])),
  ];
}

const inspectCommand: CommandSpec = {
  path: "invoices inspect",
  summary: "Show an invoice's lines and history",
  operands: ["[invoice]"],
  options: [["--export <file>", "save it instead, as a .pdf or a .csv file"], FORMAT_OPTION],
  examples: ["invoices inspect INV-0001", "invoices inspect INV-0001 --export INV-0001.pdf"],
  async run(invocation) {
    const [named] = await invocation.need(invoiceNeed(invocation));
    const file = invocation.parsed("export", "a .pdf or a .csv file", (text) =>
      /.\.(pdf|csv)$/i.test(text) ? text : undefined,
    );
    if (file) {
      const format = extname(file).slice(1).toLowerCase();
      return download(invocation, file, at`/invoices/${named}/export`, { format });
    }
    const api = new MarketplaceApi(invocation);
    const invoice = await api.get<InvoiceDetail>(at`/invoices/${named}`);
    return {
      message: `${nameOf(invoice)} from ${invoice.integration.name}: ${invoice.state}.`,
      data: { invoice },
      lines: describe(invoice),
    };
  },
};

const payCommand: CommandSpec = {
  path: "invoices pay",
  summary: "Charge the team's card for an unpaid invoice, or record a payment made elsewhere",
  operands: ["[invoice]"],
  options: [
    ["--elsewhere <reference>", "charge nothing, and record it as paid under this reference"],
    FORMAT_OPTION,
  ],
  examples: ["invoices pay INV-0002", "invoices pay INV-0002 --elsewhere 'Transfer 4471' --yes"],
  async run(invocation) {
    const [named] = await invocation.need(invoiceNeed(invocation));
    const reference = invocation.text("elsewhere");
    if (reference !== undefined)
      await invocation.confirm(
        `The provider is told that ${named} is paid. This cannot be undone.`,
      );
    const api = new MarketplaceApi(invocation);
    const path =
      reference === undefined ? at`/invoices/${named}/pay` : at`/invoices/${named}/payment`;
    const invoice = await api.post<InvoiceDetail>(path, { reference });
    const { id: invoiceId, total: amount, credit } = invoice;
    if (credit) await api.outcomeOf({ invoiceId, amount, ...credit });
    return { message: `${nameOf(invoice)} for $${amount} is paid.`, data: { invoice } };
  },
};

const retryCreditCommand: CommandSpec = {
  path: "invoices retry-credit",
  summary: "Send a paid purchase's credit to the provider again; it charges nothing",
  operands: ["[invoice]"],
  examples: ["invoices retry-credit INV-0003"],
  async run(invocation) {
    const [named] = await invocation.need(invoiceNeed(invocation));
    const api = new MarketplaceApi(invocation);
    return api.outcomeOf(await api.post(at`/invoices/${named}/credit`));
  },
};

const cancelCommand: CommandSpec = {
  path: "invoices cancel",
  summary: "Give up a purchase that is unpaid or was never credited, and have back what was paid",
  operands: ["[invoice]"],
  examples: ["invoices cancel INV-0003 --yes"],
  async run(invocation) {
    const [named] = await invocation.need(invoiceNeed(invocation));
    await invocation.confirm(`The credit of ${named} will never be sent.`);
    const api = new MarketplaceApi(invocation);
    const purchase = await api.delete<Purchase>(at`/invoices/${named}/credit`);
    return { message: `Cancelled the purchase of $${purchase.amount}.`, data: { purchase } };
  },
};

const cardCommand: CommandSpec = {
  path: "invoices card",
  summary: `Show the team's test card and totals, or choose a card: ${CARDS.join(", ")}`,
  operands: ["[card]"],
  options: [FORMAT_OPTION],
  examples: ["invoices card", "invoices card declines"],
  async run(invocation) {
    const card = invocation.operand(0);
    if (card !== undefined && !CARDS.includes(card))
      throw invalidArguments(`The card must be one of ${CARDS.join(", ")}.`);
    const api = new MarketplaceApi(invocation);
    if (card) await api.patch(at`/billing`, { card });
    const totals = ["paid", "refunded", "unpaid", "scheduled"] as const;
    type Account = Record<"card" | (typeof totals)[number], string>;
    const billing = await api.get<Account>(at`/billing`);
    return {
      message: `The team's test card is "${billing.card}". No real money moves.`,
      data: { billing },
      lines: table(totals.map((name) => [name, `$${billing[name]}`])),
    };
  },
};

export const invoiceCommands = [
  listCommand,
  inspectCommand,
  payCommand,
  retryCreditCommand,
  cancelCommand,
  cardCommand,
];
