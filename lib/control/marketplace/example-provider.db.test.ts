import { expect, test } from "vitest";
import { DAY_MS, startInstalled } from "@/test/support/marketplace";
import { getBalances } from "./billing/balances";
import { setCard } from "./billing/billing-account";
import { buyCredit } from "./billing/buy-credit";
import { listInvoices } from "./billing/read-invoices";
import { getUsage } from "./billing/read-usage";
import { getInstallation } from "./installations/read-installations";
import { uninstallIntegration } from "./installations/uninstall";
import { listCalls } from "./log/read-calls";
import { removeResource } from "./resources/remove-resource";
import { runRepl } from "./resources/update-resource";

test("the example invoices each month, reports what was used, and breaks no rule on the way", async () => {
  const { ctx, integration, installation, provider, provision, advance, settle } =
    await startInstalled();
  const named = { installation: installation.id };
  const [pro, prepaid] = [await provision("pro"), await provision("prepaid")];
  await buyCredit(ctx, { ...named, resource: prepaid.id, amount: "5" });
  await provider.tick();
  for (const resource of [pro.id, prepaid.id])
    for (const input of ["SET a 1", "SET flag:dark on", "GET a"])
      await runRepl(ctx, { resource, input });
  await provider.tick();
  expect(await getUsage(ctx, { ...named, resource: pro.id })).toMatchObject({
    metrics: [
      { name: "Commands", periodValue: 3 },
      { name: "Keys", dayValue: 2, planValue: 100 },
    ],
    total: "20.03",
  });
  expect((await getBalances(ctx, named)).balances).toMatchObject([{ currencyValueInCents: 497 }]);

  await setCard(ctx, { card: "fails_once" });
  await advance(30 * DAY_MS);
  await provider.tick();
  await settle();
  const invoices = async () =>
    (await listInvoices(ctx, {})).items.map(({ total, state }) => `${total} ${state}`);
  expect(await invoices()).toEqual(["20.03 notpaid", "20.00 paid", "5.00 paid"]);
  expect((await getInstallation(ctx, named)).notification?.title).toBe("An invoice is unpaid");
  await advance(2 * DAY_MS);
  expect((await invoices())[0]).toBe("20.03 paid");
  expect((await getInstallation(ctx, named)).notification).toBeNull();

  const { items } = await listCalls(ctx, { integration: integration.id, limit: 1000 });
  expect(items.flatMap(({ problems, warnings }) => [...problems, ...warnings])).toEqual([]);
});

test("the example renews an expired token, and forgets an installation whose end it missed", async () => {
  const { ctx, db, installation, provider, provision, advance } = await startInstalled({
    shortLivedTokens: true,
  });
  const named = {
    installation: installation.id,
    resource: (await provision("pro")).id,
    force: true,
  };
  await db.installationToken.updateMany({
    where: { installationId: installation.id },
    data: { expiresAt: new Date() },
  });
  await provider.tick();
  expect((await listInvoices(ctx, {})).items).toHaveLength(1);

  provider.script(/DELETE/, { status: 503 }, 2);
  await removeResource(ctx, named);
  await uninstallIntegration(ctx, named);
  await advance(DAY_MS);
  await provider.tick();
  expect(provider.state).toMatchObject({ installations: [], stores: [] });
});
