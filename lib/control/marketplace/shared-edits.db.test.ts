import { expect, test } from "vitest";
import { invoiceFor, startInstalled } from "@/test/support/marketplace";
import { getBalances } from "./billing/balances";
import { getBillingAccount, setCard } from "./billing/billing-account";
import { recordPayment } from "./billing/pay-invoice";
import { removeThreshold, setThreshold } from "./billing/top-up";
import { uninstallIntegration } from "./installations/uninstall";
import { updateInstallation } from "./installations/update-installation";
import { getOwnIntegration } from "./integrations/read-integrations";
import {
  deleteIntegration,
  removeProduct,
  rotateClientSecret,
  saveProduct,
  updateIntegration,
} from "./integrations/write-integrations";
import { removeResource } from "./resources/remove-resource";
import { updateResource } from "./resources/update-resource";
import { listOffers, offerResources, withdrawOffers } from "./transfers/offer-resources";

const refused = (write, current) =>
  expect(write).rejects.toMatchObject({
    code: "conflict",
    details: { reason: "changed", current },
  });

test("a provider's write from an old page is refused, and one to other members is merged", async () => {
  const { ctx, integration } = await startInstalled();
  const own = { integration: integration.id };
  const [kv] = integration.products;
  await updateIntegration(ctx, { ...own, name: "Spool" });
  await rotateClientSecret(ctx, { ...own, expected: { secretRotatedAt: null } });
  await saveProduct(ctx, { ...own, slug: "kv", description: "Theirs" });
  await saveProduct(ctx, { ...own, slug: "sql", name: "SQL" });

  const old = { ...own, expected: { name: "Bobbin" } };
  await refused(updateIntegration(ctx, { ...old, name: "Reel" }), { name: "Spool" });
  await refused(deleteIntegration(ctx, old), { name: "Spool" });
  await refused(rotateClientSecret(ctx, { ...own, expected: { secretRotatedAt: null } }), {
    secretRotatedAt: expect.any(Number),
  });
  const theirs = { description: "Theirs" };
  await refused(saveProduct(ctx, { ...own, slug: "kv", name: "KV", expected: kv }), theirs);
  await refused(removeProduct(ctx, { ...own, product: kv.id, expected: kv }), theirs);

  await saveProduct(ctx, { ...own, slug: "kv", name: "KV", expected: { name: kv.name } });
  await removeProduct(ctx, { ...own, product: "sql" });
  await expect(
    saveProduct(ctx, { ...own, slug: "sql", name: "Tables", expected: { name: "SQL" } }),
  ).rejects.toThrow("removed this product");
  expect((await getOwnIntegration(ctx, own)).products).toEqual([{ ...kv, ...theirs, name: "KV" }]);
});

test("a stale change to a resource or an installation never reaches the provider", async () => {
  const { ctx, installation, provider, provision } = await startInstalled();
  const named = { resource: (await provision("free")).id };
  await updateResource(ctx, { ...named, metadata: { maxKeys: 200 }, billingPlanId: "pro" });
  const calls = provider.seen(/PATCH|DELETE/).length;

  const expected = { "metadata.maxKeys": 100 };
  await refused(updateResource(ctx, { ...named, metadata: { maxKeys: 300 }, expected }), {
    "metadata.maxKeys": 200,
  });
  await refused(
    removeResource(ctx, { ...named, force: true, expected: { billingPlanId: "free" } }),
    {
      billingPlanId: "pro",
    },
  );
  expect(provider.seen(/PATCH|DELETE/)).toHaveLength(calls);

  await removeResource(ctx, { ...named, expected: { billingPlanId: "pro" } });
  const stale = { installation: installation.id, expected: { billingPlanId: "team" } };
  await refused(updateInstallation(ctx, { ...stale, disabled: true }), { disabled: false });
  await refused(uninstallIntegration(ctx, stale), { state: "active" });
  expect(provider.seen(/PATCH|DELETE/)).toHaveLength(calls + 1);
});

test("a colleague's top-up, card, payment and transfer link outlast a write that has not seen them", async () => {
  const { ctx, installation, provision, api, settle } = await startInstalled();
  const own = { installation: installation.id };
  const account = { ...own, resource: (await provision("prepaid")).id };
  const amounts = {
    minimumAmountInCents: 0,
    purchaseAmountInCents: 1000,
    maximumAmountPerPeriodInCents: 5000,
  };
  const off = { ...account, expected: { purchaseAmountInCents: null } };
  await setThreshold(ctx, { ...off, ...amounts });
  await refused(setThreshold(ctx, { ...off, ...amounts, purchaseAmountInCents: 2000 }), amounts);
  await refused(removeThreshold(ctx, off), amounts);
  expect((await getBalances(ctx, own)).thresholds).toMatchObject([amounts]);

  const pro = await provision("pro");
  const expected = { card: "succeeds" };
  await setCard(ctx, { card: "declines", expected });
  await refused(setCard(ctx, { card: "succeeds", expected }), { card: "declines" });
  expect((await getBillingAccount(ctx, {})).card).toBe("declines");

  const { json } = await api("POST", "/billing/invoices", invoiceFor(pro, ["5"]));
  await settle();
  const unpaid = { invoice: json.invoiceId, expected: { paidAt: null } };
  await recordPayment(ctx, { ...unpaid, reference: "Theirs" });
  await refused(recordPayment(ctx, { ...unpaid, reference: "Mine" }), { state: "paid" });

  await offerResources(ctx, { ...own, resources: [account.resource] });
  const seen = await listOffers(ctx, own);
  await offerResources(ctx, { ...own, resources: [pro.id] });
  const now = await listOffers(ctx, own);
  await refused(withdrawOffers(ctx, { ...own, expected: seen }), now);
  expect(await withdrawOffers(ctx, { ...own, expected: now })).toEqual({ count: 2 });
});
