import { expect, test } from "vitest";
import { JobRunner } from "@/lib/control/base/job-runner";
import { DAY_MS, startInstalled } from "@/test/support/marketplace";
import { JOB_SOURCES } from "../jobs/due-jobs";
import { changeInstallation } from "../model/installation";
import { removeResource } from "../resources/remove-resource";
import { getBalances } from "./balances";
import { getBillingAccount, setCard } from "./billing-account";
import { buyCredit, cancelPurchase, retryCredit } from "./buy-credit";
import { createPurchase } from "./prepaid";
import { setThreshold } from "./top-up";

const CREDIT = /billing\/provision/;

async function startPrepaid() {
  const market = await startInstalled();
  const { ctx, provider, installation, api } = market;
  const resource = await market.provision("prepaid");
  const named = { installation: installation.id, resource: resource.id };
  // So that a second call would show as a second credit.
  provider.faults.add("ignores-idempotency-key");
  return {
    ...market,
    resource,
    named,
    buy: (amount, requestKey) => buyCredit(ctx, { ...named, amount, requestKey }),
    outstanding: async () => (await getBalances(ctx, named)).outstanding,
    /** What the team has paid, and what the provider has credited. */
    async books() {
      const { paid, refunded } = await getBillingAccount(ctx, {});
      return [Number(paid) - Number(refunded), provider.state.stores[0].creditCents / 100];
    },
    report: (currencyValueInCents, time = ++provider.state.lastTimestamp) =>
      api("POST", "/billing/balance", {
        timestamp: new Date(time).toISOString(),
        balances: [{ resourceId: resource.partnerId, currencyValueInCents }],
      }),
  };
}

test("a purchase keeps to the plan's bounds, and a double click makes one", async () => {
  const { ctx, named, provider, buy, books, settle } = await startPrepaid();
  await expect(buy("4.99")).rejects.toThrow("at least $5.00");
  await expect(buy("500.01")).rejects.toThrow("at most $500.00");
  const [first, second] = await Promise.all([buy("12", "click"), buy("12", "click"), settle()]);
  await settle();
  expect(second.invoiceId).toBe(first.invoiceId);
  await expect(buy("13", "click")).rejects.toMatchObject({ code: "conflict" });
  expect(await books()).toEqual([12, 12]);
  expect(provider.seen(CREDIT)).toMatchObject([{ headers: { "x-vercel-auth": "user" } }]);
  expect((await getBalances(ctx, named)).balances).toMatchObject([{ currencyValueInCents: 1200 }]);
});

test("after a crash between paying and crediting, one of two servers sends the credit", async () => {
  const { services, installation, resource, books } = await startPrepaid();
  const prepaid = { partnerId: resource.partnerId, plan: resource.billingPlan };
  await changeInstallation(services, installation.id, (locked) =>
    createPurchase(locked, prepaid, "10"),
  );
  expect(await books()).toEqual([10, 0]);
  await Promise.all([
    new JobRunner(services, JOB_SOURCES).settle(),
    new JobRunner(services, JOB_SOURCES).settle(),
  ]);
  expect(await books()).toEqual([10, 10]);
});

test("a credit whose fate is unknown is shown, and is sent again only when asked, under the same key", async () => {
  const { ctx, db, provider, buy, books, outstanding, advance } = await startPrepaid();
  provider.script(CREDIT, {
    status: 500,
    body: { error: { user: { message: "The ledger is down." } } },
  });
  const { invoiceId, ...failed } = await buy("10");
  expect(failed).toMatchObject({ state: "failed", problem: "The ledger is down." });

  // As a server that died during the call leaves it.
  await db.purchase.update({
    where: { invoiceId },
    data: { credit: "sending", leasedUntil: new Date(0) },
  });
  await advance(DAY_MS);
  expect(await outstanding()).toMatchObject([
    { state: "failed", problem: expect.stringContaining("stopped") },
  ]);
  expect(await books()).toEqual([10, 0]);

  await Promise.all([1, 2, 3].map(() => retryCredit(ctx, { invoice: invoiceId })));
  expect(await books()).toEqual([10, 10]);
  const [first, ...later] = provider.seen(CREDIT).map(({ headers }) => headers["idempotency-key"]);
  expect(later).toEqual([first]);
  await expect(cancelPurchase(ctx, { invoice: invoiceId })).rejects.toMatchObject({
    code: "conflict",
  });

  provider.script(CREDIT, { status: 503 });
  await cancelPurchase(ctx, { invoice: (await buy("7")).invoiceId });
  expect([await books(), await outstanding()]).toEqual([[10, 10], []]);
});

test("a declined purchase is credited once it is paid, and dropped with its resource", async () => {
  const { ctx, resource, buy, books, outstanding, advance } = await startPrepaid();
  await setCard(ctx, { card: "fails_once" });
  expect(await buy("10")).toMatchObject({ state: "unpaid" });
  expect(await books()).toEqual([0, 0]);
  await advance(2 * DAY_MS);
  expect(await books()).toEqual([10, 10]);

  await buy("20");
  await removeResource(ctx, { resource: resource.id });
  await advance(2 * DAY_MS);
  expect(await outstanding()).toEqual([]);
  expect(await getBillingAccount(ctx, {})).toMatchObject({ paid: "10.00", unpaid: "0.00" });
});

test("a low balance is topped up once, as the system, within the month's cap", async () => {
  const { ctx, named, provider, buy, books, report, advance, settle, now } = await startPrepaid();
  const today = new Date(await now());
  await advance(Date.UTC(today.getUTCFullYear(), today.getUTCMonth() + 1, 2) - today.getTime());
  await buy("5");
  const threshold = { ...named, minimumAmountInCents: 300, purchaseAmountInCents: 1000 };
  await expect(
    setThreshold(ctx, { ...threshold, maximumAmountPerPeriodInCents: 20_001 }),
  ).rejects.toThrow("$200.00");
  await setThreshold(ctx, { ...threshold, maximumAmountPerPeriodInCents: 2500 });
  const paidAfter = async (...reports) => {
    await Promise.all(reports);
    await settle();
    return (await books())[0];
  };
  expect(await paidAfter(report(300))).toBe(5);
  expect(await paidAfter(report(0, 1000))).toBe(5);
  expect(await paidAfter(report(299), report(200), report(100))).toBe(15);
  expect(provider.seen(CREDIT).at(-1).headers["x-vercel-auth"]).toBe("system");
  expect(await paidAfter(report(0))).toBe(25);
  expect(await paidAfter(report(0))).toBe(25);
  await advance(31 * DAY_MS);
  await paidAfter(report(0));
  expect(await books()).toEqual([35, 35]);
});
