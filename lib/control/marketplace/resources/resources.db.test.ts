import { expect, test } from "vitest";
import { addVariables } from "@/lib/control/cdn/variables/write-variables";
import { unseal } from "@/lib/net/sealing";
import { invoiceFor, startInstalled, startMarketplace } from "@/test/support/marketplace";
import { getBalances } from "../billing/balances";
import { setCard } from "../billing/billing-account";
import { buyCredit } from "../billing/buy-credit";
import { getInstallation } from "../installations/read-installations";
import { updateInstallation } from "../installations/update-installation";
import { finishImport, startImport } from "../sso/open-provider";
import { connectProject, disconnectProject } from "./connections";
import { followDeployLink } from "./deploy-link";
import { autoProvision } from "./provision";
import { getResource } from "./read-resources";
import { removeResource } from "./remove-resource";
import { rotateSecrets, updateResource } from "./update-resource";

const PROVISION = /POST .*\/resources$/;

const bill = (api, resource, total) =>
  api("POST", "/billing/invoices", invoiceFor(resource, [total]));

test("secrets become a project's variables, follow every change and never replace its own", async () => {
  const { ctx, db, api, project, provider, provision } = await startInstalled();
  const { id: resource, partnerId } = await provision();
  const named = { resource, project: project.id };
  const variables = async (target) => {
    const rows = await db.variable.findMany({
      where: { projectId: project.id, targets: { has: target } },
    });
    return Object.fromEntries(
      rows.map(({ key, sealedValue }) => [key, unseal(ctx.settings.sealingKey, sealedValue)]),
    );
  };
  const add = (key, upsert) =>
    addVariables(ctx, {
      ...named,
      upsert,
      variables: [{ key, value: "own", target: ["production"] }],
    });
  await add("BOBBIN_URL");
  await expect(connectProject(ctx, named)).rejects.toThrow("already has BOBBIN_URL");
  await connectProject(ctx, { ...named, prefix: "KV_", targets: ["production", "preview"] });
  await expect(add("KV_BOBBIN_URL", true)).rejects.toThrow("Marketplace resource");
  await rotateSecrets(ctx, { resource, delayHours: 2 });
  expect(provider.seen(/rotate/)[0].json).toEqual({ delayOldSecretsExpirationHours: 2 });
  expect((await variables("preview")).KV_BOBBIN_TOKEN).toBe(provider.state.stores[0].token);

  provider.script(/rotate/, { status: 202, body: { sync: false } });
  expect(await rotateSecrets(ctx, { resource })).toEqual({ done: false });
  const put = (body) => api("PUT", `/resources/${partnerId}/secrets`, body);
  await put({
    secrets: [{ name: "A", value: "a", prefix: "OLD", environmentOverrides: { preview: "p" } }],
  });
  await add("KV_C");
  await put({
    secrets: [
      { name: "B", value: "b" },
      { name: "C", value: "c" },
    ],
    partial: true,
  });
  expect(await variables("production")).toEqual({
    BOBBIN_URL: "own",
    KV_A: "a",
    KV_B: "b",
    KV_C: "own",
  });
  expect([await variables("preview"), await variables("development")]).toEqual([
    { KV_A: "p", KV_B: "b", KV_C: "c" },
    {},
  ]);
  await disconnectProject(ctx, { resource });
  expect(await variables("production")).toEqual({ BOBBIN_URL: "own", KV_C: "own" });
});

test("settings and plans are checked before the provider is asked for anything", async () => {
  const { ctx, provider, provision, newMember } = await startInstalled();
  await expect(provision("free", { metadata: { region: "moon" } })).rejects.toThrow(
    "iad1, fra1, sin1",
  );
  await expect(provision("free", { metadata: { maxKeys: 101 } })).rejects.toThrow(
    "cannot be chosen",
  );
  await expect(provision("gold")).rejects.toThrow("free, pro, prepaid");
  await setCard(ctx, { card: "declines" });
  const plans = [{ id: "pro", name: "Pro", type: "subscription", preauthorizationAmount: 5 }];
  provider.script(/plans/, { status: 200, body: { plans } });
  await expect(provision("pro")).rejects.toThrow("preauthorization of $5.00");
  expect(provider.seen(PROVISION)).toEqual([]);

  const { id: resource } = await provision("free", { name: "main", externalId: "ext-7" });
  const metadata = { region: "iad1", maxKeys: 100, eviction: false };
  expect(provider.seen(PROVISION)[0].json).toEqual({
    productId: "kv",
    name: "main",
    metadata,
    billingPlanId: "free",
    externalId: "ext-7",
  });
  await expect(updateResource(ctx, { resource, metadata: { region: "fra1" } })).rejects.toThrow(
    "cannot be changed",
  );
  await expect(
    updateResource(await newMember("DEVELOPER"), { resource, name: "x" }),
  ).rejects.toMatchObject({ code: "forbidden" });
  expect(
    await updateResource(ctx, { resource, metadata: { maxKeys: 500 }, billingPlanId: "pro" }),
  ).toMatchObject({
    metadata: { ...metadata, maxKeys: 500 },
    billingPlan: { id: "pro" },
  });
});

test("an event or an invoice that overtakes the answer to provisioning or to a change of plan is not lost", async () => {
  const { ctx, api, provider, provision, settle } = await startInstalled();
  let early;
  provider.script(PROVISION, async (_call, next) => {
    const { body } = await next();
    early = Promise.all([
      api("POST", "/events", { event: { type: "resource.updated", resourceId: body.id } }),
      bill(api, { partnerId: body.id, billingPlan: body.billingPlan }, "20"),
    ]);
    await api("GET", "/account");
    return { status: 201, body: { ...body, status: "pending" } };
  });
  const { id: resource, status } = await provision("pro");
  expect((await early).map((answer) => answer.status)).toEqual([201, 200]);
  await settle();
  expect([status, (await getResource(ctx, { resource })).status]).toEqual(["pending", "ready"]);

  const free = await provision("free");
  provider.script(/PATCH/, async (_call, next) => {
    early = bill(api, { ...free, billingPlan: { id: "pro" } }, "20");
    await api("GET", "/account");
    return next();
  });
  await updateResource(ctx, { resource: free.id, billingPlanId: "pro" });
  expect((await early).status).toBe(200);
});

test("with installation-level billing, one plan and one balance cover every resource", async () => {
  const { ctx, provider, install, settle } = await startMarketplace({ installationBilling: true });
  const plan = (id, type) => ({ id, name: id, type, scope: "installation" });
  const [team, credits] = [plan("team", "subscription"), plan("credits", "prepayment")];
  provider.script(/PUT/, async (_call, next) => ({
    ...(await next()),
    status: 200,
    body: { billingPlan: team },
  }));
  provider.script(/plans/, { status: 200, body: { plans: [team, credits] } }, Infinity);
  const made = { id: "r", productId: "kv", name: "r", metadata: {}, status: "ready", secrets: [] };
  provider.script(PROVISION, { status: 200, body: made });
  const { api, installation, provision } = await install();
  const named = { installation: installation.id };
  const resource = await provision("team");
  expect(resource.billingPlan).toMatchObject(team);
  expect((await bill(api, resource, "30")).status).toBe(200);

  provider.script(/PATCH/, { status: 204 });
  await updateInstallation(ctx, { ...named, billingPlanId: "credits" });
  await expect(
    updateInstallation(ctx, {
      ...named,
      billingPlanId: "team",
      expected: { billingPlanId: "team" },
    }),
  ).rejects.toMatchObject({ details: { current: { billingPlanId: "credits" } } });
  const balances = [{ currencyValueInCents: 900, credit: "90 tokens" }];
  provider.script(/billing\/provision/, { status: 200, body: { timestamp: new Date(), balances } });
  expect(await buyCredit(ctx, { ...named, resource: resource.id, amount: "9" })).toMatchObject({
    state: "credited",
  });
  expect((await getBalances(ctx, named)).balances).toMatchObject([
    { ...balances[0], resourceId: undefined },
  ]);

  provider.script(/GET/, { status: 200, body: { billingPlan: team } });
  await api("POST", "/events", { event: { type: "installation.updated" } });
  await settle();
  expect((await getInstallation(ctx, named)).billingPlan).toMatchObject(team);
});

test("an imported resource that is only linked is not billed, and not deleted at the provider", async () => {
  const { ctx, url, api, team, installation, provider } = await startInstalled({
    importUrl: "http://127.0.0.1/import?a=1",
  });
  const started = await startImport(ctx, { installation: installation.id, product: "kv" });
  const { state, ...query } = Object.fromEntries(new URL(started.url).searchParams);
  expect(query).toEqual({
    a: "1",
    installation_id: installation.id,
    product_id: "kv",
    return: `${url}/sso/imported`,
  });
  const billingPlan = { id: "pro", name: "Pro", type: "subscription" };
  await api("PUT", "/resources/old", {
    productId: "kv",
    name: "old",
    status: "ready",
    ownership: "linked",
    billingPlan,
  });
  const back = { installation_id: installation.id, resource_id: "old", state };
  const resource = await getResource(ctx, { resource: "old" });
  expect(await finishImport(ctx, back)).toEqual({
    url: `/dashboard/${team.slug}/~/resources/${resource.id}`,
  });
  await expect(finishImport(ctx, back)).rejects.toThrow("has been used");

  expect((await bill(api, resource, "5")).status).toBe(400);
  await removeResource(ctx, { resource: resource.id });
  expect(provider.seen(/DELETE/)).toEqual([]);
});

test("what cannot be provisioned by defaults is handed to a deploy link, which keeps the external id", async () => {
  const { ctx, team, integration } = await startMarketplace();
  const input = { integration: integration.slug, product: "kv", name: "auto", externalId: "a&b" };
  const { kind, url } = await autoProvision(ctx, input);
  const form = `/dashboard/${team.slug}/~/marketplace/${integration.slug}/kv?external-id=a%26b`;
  expect([
    kind,
    await followDeployLink(ctx, Object.fromEntries(new URL(url).searchParams)),
  ]).toEqual(["install", { url: form }]);
  const products = JSON.stringify([
    { type: "blob" },
    { type: "integration", integrationSlug: integration.slug, productSlug: "kv" },
  ]);
  expect(await followDeployLink(ctx, { products, "external-id": "a&b" })).toEqual({ url: form });
  await expect(followDeployLink(ctx, { products: "[" })).rejects.toThrow("JSON list");

  const acceptedPolicies = { eula: new Date().toISOString(), privacy: new Date().toISOString() };
  expect(
    await autoProvision(ctx, { ...input, acceptedPolicies, metadata: { maxKeys: 500 } }),
  ).toMatchObject({ kind: "plan" });
  expect(await autoProvision(ctx, input)).toMatchObject({
    kind: "provisioned",
    billingPlan: { id: "free" },
  });
});

test("a paid-only setting cannot be had on a free plan, by provisioning, by a change or by a downgrade", async () => {
  const properties = { backups: { type: "boolean", "ui:paid-only": true } };
  const { ctx, provision } = await startInstalled({
    products: [{ slug: "kv", name: "KV", metadataSchema: { properties } }],
  });
  const metadata = { backups: true };
  await expect(provision("free", { metadata })).rejects.toThrow("needs a paid plan");
  const { id: resource } = await provision("free");
  await expect(updateResource(ctx, { resource, metadata })).rejects.toThrow("needs a paid plan");
  await updateResource(ctx, { resource, metadata, billingPlanId: "pro" });
  await expect(updateResource(ctx, { resource, billingPlanId: "free" })).rejects.toThrow(
    "needs a paid plan",
  );
});
