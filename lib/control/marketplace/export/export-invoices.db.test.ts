import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { DAY_MS, invoiceFor, startInstalled } from "@/test/support/marketplace";
import { pdfPages } from "@/test/support/pdf";
import { getBillingAccount, setCard } from "../billing/billing-account";
import { getRevision } from "../installations/read-installations";
import { exportInvoice, exportInvoices } from "./export-invoices";

const rowsOf = async (response: Response) =>
  parse(await response.text(), { columns: true, bom: true });
const bytesOf = async (response: Response) => Buffer.from(await response.arrayBuffer());

async function startInvoicing() {
  const market = await startInstalled();
  const resource = await market.provision("pro", { name: "=cache" });
  const now = await market.now();
  async function submit(body: object) {
    const { json } = await market.api("POST", "/billing/invoices", body);
    await market.settle();
    return json.invoiceId;
  }
  async function refund(id: string, total: string, reason: string) {
    const body = { action: "refund", reason, total };
    await market.api("POST", `/billing/invoices/${id}/actions`, body);
    await market.settle();
  }
  return { ...market, resource, now, submit, refund };
}

test("an invoice's files hold its exact sums, and the provider's words as text", async () => {
  const { ctx, resource, now, submit, refund, newMember } = await startInvoicing();
  const body = invoiceFor(resource, ["1.10", "2.20"], now, {
    memo: "Zażółć, Привет\r\n) Tj /JavaScript (",
  });
  Object.assign(body.items[0], { name: "=SUM(A1:A9)", price: "0.000011", quantity: 100_000 });
  const invoice = await submit({
    ...body,
    discounts: [{ billingPlanId: "pro", name: "<b>Welcome</b>", amount: "0.30" }],
  });
  await refund(invoice, "1.00", "Outage");

  const csv = await exportInvoice(ctx, { invoice, format: "csv" });
  expect(csv.headers.get("content-disposition")).toBe('attachment; filename="INV-0001.csv"');
  expect(await rowsOf(csv)).toMatchObject([
    {
      kind: "item",
      name: "'=SUM(A1:A9)",
      resource: "'=cache",
      quantity: "100000",
      price: "0.000011",
      amount: "1.10",
    },
    { kind: "item", name: "Line 2", amount: "2.20" },
    { kind: "discount", name: "<b>Welcome</b>", price: "", amount: "-0.30" },
  ]);

  const pdf = await bytesOf(await exportInvoice(ctx, { invoice }));
  const words = [
    "Invoice INV-0001",
    "Partly refunded",
    "Zażółć, Привет",
    ") Tj /JavaScript (",
    "=SUM(A1:A9)",
    "<b>Welcome</b>",
  ];
  const sums = ["$0.000011", "$1.10", "-$0.30", "$3.00", "-$1.00"];
  expect(pdfPages(pdf)).toEqual([expect.arrayContaining([...words, ...sums, "Page 1 of 1"])]);
  expect(pdf.toString("latin1")).not.toMatch(/\/(Annots|JS|URI|AcroForm)\b/);

  const member = await newMember("MEMBER");
  await expect(exportInvoice(member, { invoice })).rejects.toMatchObject({ code: "forbidden" });
  await expect(exportInvoices(member, {})).rejects.toMatchObject({ code: "forbidden" });
});

test("a long invoice runs over pages under a repeated heading, and loses no line", async () => {
  const { ctx, resource, now, submit } = await startInvoicing();
  const body = invoiceFor(resource, Array(40).fill("1.00"), now);
  Object.assign(body.items[5], {
    details: `${"word ".repeat(1990)}END`,
    units: "unit ".repeat(200),
  });
  body.items[6].details = Array.from({ length: 1000 }, (_, index) => `é${index}`).join("");
  const pages = pdfPages(await bytesOf(await exportInvoice(ctx, { invoice: await submit(body) })));
  expect(pages.join().match(/é/g)).toHaveLength(1000);
  expect(pages.flat().filter((text) => /^Line \d+$/.test(text))).toEqual(
    body.items.map(({ name }) => name),
  );
  expect(
    pages
      .flat()
      .join(" ")
      .match(/word|END/g),
  ).toHaveLength(1991);
  expect(pages.find((page) => page.includes("Line 40"))?.[0]).toBe("Description");
  expect(pages.map((page) => page.at(-1))).toEqual(
    pages.map((_, index) => `Page ${index + 1} of ${pages.length}`),
  );
});

test("the list follows the filters, and counts no money for a cancelled invoice", async () => {
  const { ctx, resource, now, submit, refund } = await startInvoicing();
  await submit(invoiceFor(resource, ["5.00"], now, { externalId: "+1" }));
  await setCard(ctx, { card: "declines" });
  const before = await getRevision(ctx, {});
  expect(await getRevision(ctx, {})).toEqual(before);
  const later = await submit(invoiceFor(resource, ["7.00"], now + 40 * DAY_MS));
  expect(await getRevision(ctx, {})).not.toEqual(before);
  await refund(later, "7.00", "Sent in error");

  const paid = {
    number: "INV-0001",
    externalId: "'+1",
    state: "Paid",
    total: "5.00",
    paid: "5.00",
    refunded: "0.00",
  };
  const cancelled = {
    id: later,
    state: "Cancelled",
    total: "7.00",
    paid: "0.00",
    refunded: "0.00",
  };
  expect(await rowsOf(await exportInvoices(ctx, {}))).toMatchObject([cancelled, paid]);
  expect(await rowsOf(await exportInvoices(ctx, { state: "paid" }))).toMatchObject([paid]);
  const { months } = await getBillingAccount(ctx, {});
  expect(months).toHaveLength(2);
  expect(await rowsOf(await exportInvoices(ctx, { month: months[0] }))).toMatchObject([cancelled]);
});
