import { expect, test } from "vitest";
import { startInstalled } from "@/test/support/marketplace";
import { SUM_INVOICES } from "@/test/support/sum-invoices";
import { getBillingAccount } from "./billing-account";
import { updateSums } from "./move-invoice";

test("the migration sums invoices as they are summed when made, by month and without test invoices", async () => {
  const { ctx, db, installation } = await startInstalled();
  expect(await getBillingAccount(ctx, {})).toMatchObject({ paid: "0.00", integrations: [] });
  const paidAt = new Date();
  const invoices = [
    ["2030-01-31T23:59:59Z", { state: "paid", paidAt, total: "0.10" }],
    ["2030-02-01T00:00:00Z", { state: "paid", paidAt, total: "0.20" }],
    ["2030-02-02", { state: "refunded", paidAt, total: "5.00", refundTotal: "1.50" }],
    ["2030-02-03", { state: "notpaid", total: "7.00" }],
    ["2029-12-03", { state: "overdue", total: "11.00" }],
    ["2030-02-04", { state: "scheduled", total: "13.00" }],
    ["2031-01-01", { state: "paid", paidAt, total: "100.00", testResult: "paid" }],
  ];
  await db.invoice.createMany({
    data: invoices.map(([date, fields], index) => {
      const at = new Date(date);
      const times = {
        invoiceDate: at,
        periodStart: at,
        periodEnd: at,
        createdAt: at,
        updatedAt: at,
      };
      const id = `${installation.id}_${index}`;
      return { id, installationId: installation.id, items: [], discounts: [], ...times, ...fields };
    }),
  });
  const own = { where: { installationId: installation.id } };
  for (const invoice of await db.invoice.findMany(own)) await updateSums(db, invoice);
  const running = await getBillingAccount(ctx, {});
  await db.invoiceSum.deleteMany();
  await db.$executeRawUnsafe(SUM_INVOICES);
  expect(await getBillingAccount(ctx, {})).toEqual({ ...running, now: expect.any(Number) });
  expect(running).toMatchObject({
    paid: "5.30",
    refunded: "1.50",
    unpaid: "18.00",
    scheduled: "13.00",
    months: ["2030-02", "2030-01", "2029-12"],
    integrations: [{ name: installation.integration.name }],
  });
});
