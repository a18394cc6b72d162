import fc from "fast-check";
import { expect, test } from "vitest";
import { JobRunner } from "@/lib/control/base/job-runner";
import { isSelvedgeError } from "@/lib/protocol/errors";
import { DAY_MS, invoiceFor, startInstalled } from "@/test/support/marketplace";
import { JOB_SOURCES } from "../jobs/due-jobs";
import { advanceTime } from "./advance-invoice";
import { getBillingAccount, setCard } from "./billing-account";
import { buyCredit, cancelPurchase, retryCredit } from "./buy-credit";
import { payInvoice, recordPayment } from "./pay-invoice";

// Written out, not imported, so that a slip in the table fails here.
const LEGAL =
  `start>draft start>pending pending>scheduled pending>invoiced scheduled>invoiced invoiced>paid
  invoiced>notpaid notpaid>notpaid notpaid>paid notpaid>overdue overdue>paid scheduled>refund_requested
  notpaid>refund_requested overdue>refund_requested paid>refund_requested refund_requested>refunded
  refunded>refund_requested`.split(/\s+/);
const WEBHOOKS = {
  invoiced: "created",
  paid: "paid",
  notpaid: "notpaid",
  overdue: "overdue",
  refunded: "refunded",
};

const text = (cents) => `${Math.trunc(cents / 100)}.${String(cents % 100).padStart(2, "0")}`;
const cents = (amount) => Number(String(amount.toFixed?.(2) ?? amount).replace(".", ""));
const total = (numbers) => numbers.reduce((sum, number) => sum + number, 0);

const KINDS =
  "submit submit submit card card wait wait refund refund pay record buy buy retry cancel fail jobs";
const step = fc.record({
  kind: fc.constantFrom(...KINDS.split(" ")),
  pick: fc.nat(999),
  lines: fc.array(fc.oneof(fc.nat(40), fc.nat(9999), fc.nat(9999)), { minLength: 1, maxLength: 3 }),
});
/** The steps of one round are taken at the same time. */
const history = fc.array(fc.array(step, { minLength: 1, maxLength: 4 }), {
  minLength: 30,
  maxLength: 30,
});
// Only PostgreSQL runs transactions side by side.
const numRuns = process.env.TEST_DATABASE === "postgres" ? 2 : 1;

test.each(fc.sample(history, { seed: 5, numRuns, unbiased: true }).map((rounds) => [rounds]))(
  "in random history %#, every transition is legal and the books balance",
  async (rounds) => {
    const { ctx, db, services, api, installation, provider, provision, settle, now } =
      await startInstalled();
    const [pro, prepaid] = [await provision("pro"), await provision("prepaid")];
    provider.faults.add("ignores-idempotency-key");
    provider.script(/webhook/, { status: 200 }, Infinity);
    const otherServer = new JobRunner(services, JOB_SOURCES);
    const start = await now();
    const where = { installationId: installation.id };
    const submitted = new Map();
    const refunds = [];
    let [ids, purchases] = [[], []];

    const take = {
      async submit({ pick, lines: [first, ...rest] }, round) {
        const period = round + (pick % 4);
        const discounts = [{ billingPlanId: "pro", name: "Discount", amount: text(pick % 30) }];
        const body = invoiceFor(pro, [first, ...rest].map(text), start + period * 2 * DAY_MS, {
          discounts,
        });
        const { status, json } = await api("POST", "/billing/invoices", body);
        expect([200, 409]).toContain(status);
        if (status === 200)
          submitted.set(json.invoiceId, Math.max(0, first + total(rest) - (pick % 30)));
      },
      async refund({ pick, lines }) {
        const id = ids[pick % ids.length];
        const { status } = await api("POST", `/billing/invoices/${id}/actions`, {
          action: "refund",
          reason: "r",
          total: text(lines[0]),
        });
        expect([204, 400, 404, 409]).toContain(status);
        if (status === 204) refunds.push({ id, cents: lines[0] });
      },
      card: ({ pick }) =>
        setCard(ctx, { card: ["succeeds", "declines", "declines", "fails_once"][pick % 4] }),
      wait: ({ pick }) => advanceTime(ctx, { milliseconds: (1 + (pick % 12)) * DAY_MS }),
      pay: ({ pick }) => payInvoice(ctx, { invoice: ids[pick % ids.length] }),
      record: ({ pick }) => recordPayment(ctx, { invoice: ids[pick % ids.length] }),
      buy: ({ pick }, round) =>
        buyCredit(ctx, {
          installation: installation.id,
          resource: prepaid.id,
          amount: text(500 + round),
          requestKey: `${round}-${pick % 2}`,
        }),
      retry: ({ pick }) => retryCredit(ctx, { invoice: purchases[pick % purchases.length] }),
      cancel: ({ pick }) => cancelPurchase(ctx, { invoice: purchases[pick % purchases.length] }),
      fail: async () => provider.script(/billing\/provision/, { status: 500 }),
      jobs: () => Promise.all([settle(), otherServer.settle()]),
    };
    const refused = (error) => {
      if (!isSelvedgeError(error)) throw error;
    };
    const load = () =>
      db.invoice.findMany({
        where,
        include: { events: { orderBy: { id: "asc" } }, purchase: true },
        orderBy: { serial: "asc" },
      });
    for (const [round, steps] of rounds.entries()) {
      await Promise.all(steps.map((one) => take[one.kind](one, round).catch(refused)));
      const rows = await db.invoice.findMany({
        where,
        select: { id: true },
        orderBy: { serial: "asc" },
      });
      ids = rows.map(({ id }) => id).filter((id) => submitted.has(id));
      purchases = rows.map(({ id }) => id).filter((id) => !submitted.has(id));
    }
    await settle();

    const invoices = await load();
    for (const { id, events, purchase, paidAt, refundTotal, ...invoice } of invoices) {
      const states = events.map(({ state }) => state);
      for (const [index, state] of states.entries())
        expect(LEGAL).toContain(`${states[index - 1] ?? "start"}>${state}`);
      expect(states.at(-1)).toBe(invoice.state);
      const times = events.map(({ at }) => at.getTime());
      expect(times).toEqual(times.toSorted((a, b) => a - b));
      const heard = provider.events().filter(({ payload }) => payload.invoiceId === id);
      expect(heard.map(({ type }) => type.split(".")[2])).toEqual(
        states.flatMap((state) => WEBHOOKS[state] ?? []),
      );

      const moved = events.map(({ amount }) => cents(amount));
      expect(moved.filter((amount) => amount > 0)).toEqual(paidAt ? [cents(invoice.total)] : []);
      expect(total(moved)).toBe(paidAt ? cents(invoice.total) - cents(refundTotal) : 0);
      expect(total(moved)).toBeGreaterThanOrEqual(0);
      if (purchase) expect(["credited", "failed"].includes(purchase.credit)).toBe(total(moved) > 0);
      else expect(cents(invoice.total)).toBe(submitted.get(id));
      if (!purchase && paidAt)
        expect(cents(refundTotal)).toBe(
          total(refunds.filter((one) => one.id === id).map((one) => one.cents)),
        );
    }
    const periods = invoices
      .filter(({ purchase, state }) => !purchase && state !== "draft")
      .map(({ periodStart }) => +periodStart);
    expect(new Set(periods).size).toBe(periods.length);
    const numbers = invoices
      .flatMap(({ number }) => (number ? Number(number.slice(4)) : []))
      .sort((a, b) => a - b);
    expect(numbers).toEqual(numbers.map((_, index) => index + 1));
    expect(numbers.length).toBeGreaterThan(5);

    const credited = invoices.filter(({ purchase }) => purchase?.credit === "credited");
    expect(provider.state.stores[1].creditCents).toBe(
      total(credited.map((invoice) => cents(invoice.total))),
    );
    const { paid, refunded, unpaid, scheduled } = await getBillingAccount(ctx, {});
    const totalIn = (...states) =>
      total(invoices.filter(({ state }) => states.includes(state)).map((one) => cents(one.total)));
    expect([unpaid, scheduled].map(cents)).toEqual([
      totalIn("notpaid", "overdue"),
      totalIn("scheduled"),
    ]);
    expect(cents(paid) - cents(refunded)).toBe(
      total(invoices.flatMap(({ events }) => events.map(({ amount }) => cents(amount)))),
    );
  },
);
