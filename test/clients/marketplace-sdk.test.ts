import { Vercel } from "@vercel/sdk";
import { decodeJwt } from "jose";
import { expect, test } from "vitest";
import { TOKEN } from "../support/instance";
import { useLiveMarketplace } from "../support/live-marketplace";

const CONFIG =
  "InstallationsByIntegrationConfigurationIdResourcesByResourceIdExperimentationGlobalConfig";
const market = useLiveMarketplace();
const called = new Set();
const sdk = (bearerToken = market.provider.tokenOf(market.id)) =>
  new Vercel({ bearerToken, serverURL: market.instance.url });

/** Calls a method as the provider does, for the installation. */
function call(method, request = {}, options = undefined) {
  called.add(method);
  return sdk().marketplace[method]({ integrationConfigurationId: market.id, ...request }, options);
}

async function provision(name, billingPlanId) {
  const path = `/v1/integrations/integration/${market.slug}/marketplace/auto-provision/kv`;
  const { resource } = await market.ok("POST", path, { name, billingPlanId });
  return { id: resource.id, resourceId: resource.externalResourceId };
}

const DAY_MS = 86_400_000;
const period = { start: new Date(Date.now() - DAY_MS), end: new Date(Date.now() + DAY_MS) };
const item = (resourceId, total) => ({
  billingPlanId: "pro",
  resourceId,
  name: "Pro",
  price: total,
  quantity: 1,
  units: "month",
  total,
});

test("the installation, its account, sign-in and members", async () => {
  const { id, instance, provider } = market;
  const installation = () => market.ok("GET", `/api/selvedge/installations/${id}`);
  const notification = { level: "warn", title: "Look", href: "sso:https://example.test/a" };
  await call("updateInstallation", { requestBody: { status: "suspended", notification } });
  expect(await installation()).toMatchObject({ status: "suspended", notification });
  await call("updateInstallation", { requestBody: { notification: "" } });
  expect(await installation()).toMatchObject({ status: "suspended", notification: null });

  const { user } = await market.ok("GET", "/v2/user");
  const { name } = await market.ok("GET", `/v2/teams/${instance.teamId}`);
  expect(await call("getAccountInfo")).toEqual({
    name,
    url: `${instance.url}/dashboard/main/~/integrations/${id}`,
    contact: { email: user.email, name: user.name },
  });

  const link = await market.ok("POST", `/api/selvedge/installations/${id}/sso`);
  const { code, state } = Object.fromEntries(new URL(link.url).searchParams);
  const first = await call("exchangeSsoToken", {
    ...provider.credentials,
    grantType: "authorization_code",
    code,
    state,
  });
  expect(first).toMatchObject({ tokenType: "Bearer", expiresIn: 3600 });
  const { idToken } = await call("exchangeSsoToken", {
    ...provider.credentials,
    grantType: "refresh_token",
    refreshToken: first.refreshToken,
  });
  const claims = decodeJwt(idToken);
  expect(claims).toMatchObject({ type: "id_token", iss: instance.url, user_email: user.email });
  expect(await call("getMember", { memberId: claims.user_id })).toEqual({
    id: claims.user_id,
    role: "ADMIN",
    globalUserId: user.id,
    userEmail: user.email,
  });
});

test("credentials", async () => {
  const { credentials } = market.provider;
  const revoke = (token) =>
    call("revokeInstallationCredential", { requestBody: { ...credentials, token } });
  await expect(revoke(market.provider.tokenOf(market.id))).rejects.toMatchObject({
    statusCode: 409,
  });
  await expect(
    call("rotateInstallationCredential", { requestBody: { clientSecret: "wrong" } }),
  ).rejects.toMatchObject({ statusCode: 403 });
  const { accessToken, ...rest } = await call("rotateInstallationCredential", {
    requestBody: credentials,
  });
  expect(rest).toEqual({
    tokenType: "oauth2-token",
    expiresIn: 0,
    scope: expect.stringContaining("marketplace"),
  });
  const use = () =>
    sdk(accessToken).marketplace.getAccountInfo({ integrationConfigurationId: market.id });
  await use();
  expect([await revoke(accessToken), await revoke(accessToken)]).toEqual([
    { revoked: true, alreadyRevoked: false },
    { revoked: false, alreadyRevoked: true },
  ]);
  await expect(use()).rejects.toMatchObject({ statusCode: 401 });
});

test("resources, secrets and events", async () => {
  const resourceId = "db/é 1%";
  const billingPlan = { id: "pro", name: "Pro", type: "subscription" };
  const fields = {
    productId: "kv",
    name: "imported",
    status: "pending",
    metadata: { region: "fra1" },
  };
  const secret = (name, value) => ({ name, value });
  expect(
    await call("importResource", {
      resourceId,
      requestBody: { ...fields, billingPlan, secrets: [secret("A", "1")] },
    }),
  ).toEqual({ name: "imported" });
  const { resources } = await call("getIntegrationResources");
  const { internalId } = resources[0];
  expect(resources).toEqual([
    {
      ...fields,
      partnerId: resourceId,
      internalId: expect.stringMatching(/^store_/),
      billingPlanId: "pro",
    },
  ]);

  const project = await market.ok("POST", "/v11/projects", { name: "web" });
  await market.ok("POST", `/v1/storage/stores/${internalId}/connections`, {
    projectId: project.id,
  });
  const env = async () => (await market.ok("GET", `/v3/env/pull/${project.id}/production`)).env;
  const change = {
    name: "renamed",
    status: "ready",
    notification: { level: "info", title: "Ready" },
  };
  expect(
    await call("updateResource", {
      resourceId,
      requestBody: { ...change, secrets: { secrets: [secret("B", "2")], partial: true } },
    }),
  ).toEqual({ name: "renamed" });
  expect(await call("getIntegrationResource", { resourceId })).toEqual({
    ...fields,
    ...change,
    id: resourceId,
    internalId,
    billingPlanId: "pro",
  });
  await call("updateResourceSecretsById", {
    resourceId,
    requestBody: { secrets: [secret("A", "3")], partial: true },
  });
  expect(await env()).toMatchObject({ A: "3", B: "2" });
  await call("updateResourceSecrets", {
    resourceId,
    integrationProductIdOrSlug: "kv",
    requestBody: { secrets: [secret("C", "4")] },
  });
  expect([(await env()).A, (await env()).C]).toEqual([undefined, "4"]);
  await call("deleteIntegrationResource", { resourceId });
  await expect(call("getIntegrationResource", { resourceId })).rejects.toMatchObject({
    statusCode: 404,
  });
  expect([(await env()).C, market.provider.seen(/DELETE/)]).toEqual([undefined, []]);

  const made = await provision("made", "free");
  market.provider.state.stores.at(-1).name = "changed there";
  await call("createEvent", {
    requestBody: { event: { type: "resource.updated", resourceId: made.resourceId } },
  });
  await expect
    .poll(async () => (await market.ok("GET", `/v1/storage/stores/${made.id}`)).store.name)
    .toBe("changed there");
});

test("flags and their config", async () => {
  const { id, resourceId } = await provision("flags", "free");
  const flag = { slug: "dark", origin: "https://example.test/dark", category: "flag" };
  const items = [
    { id: "1", ...flag },
    { id: "2", ...flag },
  ];
  await call("createInstallationIntegrationConfiguration", { resourceId, requestBody: { items } });
  await call("updateInstallationIntegrationConfiguration", {
    resourceId,
    itemId: "1",
    requestBody: { slug: "dim", origin: flag.origin, isArchived: true },
  });
  await call("deleteInstallationIntegrationConfiguration", { resourceId, itemId: "2" });
  expect((await market.ok("GET", `/api/selvedge/resources/${id}/flags`)).flags).toEqual([
    { ...flag, id: "1", slug: "dim", isArchived: true },
  ]);

  const data = { dim: { on: true } };
  const replace = (headers) =>
    call(`replace${CONFIG}`, { resourceId, requestBody: { data } }, { headers });
  await expect(replace()).rejects.toMatchObject({ statusCode: 409 });
  await market.ok("PATCH", `/api/selvedge/resources/${id}`, { syncConfig: true });
  const config = await replace();
  expect(config).toEqual({
    items: data,
    digest: expect.stringMatching(/^\w{64}$/),
    updatedAt: expect.closeTo(Date.now(), -6),
    purpose: "experimentation",
  });
  expect(await call(`get${CONFIG}`, { resourceId })).toEqual(config);
  await expect(replace({ "if-match": '"stale"' })).rejects.toMatchObject({ statusCode: 412 });
  // The SDK parses the body of a 200 to HEAD, which has none, so only a 304 can succeed there.
  const unchanged = { headers: { "if-none-match": `"${config.digest}"` } };
  for (const verb of ["get", "head"])
    expect(await call(verb + CONFIG, { resourceId }, unchanged)).toBeUndefined();
});

test("plans, billing data, balances, invoices and refunds", async () => {
  const { plans } = await sdk(TOKEN).integrations.getBillingPlans({
    integrationIdOrSlug: market.slug,
    productIdOrSlug: "kv",
    metadata: '{"maxKeys":500}',
  });
  expect(plans).toMatchObject([
    { id: "free", disabled: true, paymentMethodRequired: false },
    { id: "pro", initialCharge: "20.00" },
    { id: "prepaid", type: "prepayment", scope: "resource" },
  ]);

  const { id, resourceId } = await provision("billed", "pro");
  const timestamp = new Date();
  const items = [item(resourceId, "1.10"), item(resourceId, "2.20")];
  const discounts = [{ billingPlanId: "pro", resourceId, name: "Launch", amount: "0.30" }];
  const usage = [
    { resourceId, name: "Reads", type: "interval", units: "reads", dayValue: 4, periodValue: 9 },
  ];
  await call("submitBillingData", {
    requestBody: { timestamp, eod: timestamp, period, billing: { items, discounts }, usage },
  });
  expect(
    await market.ok("GET", `/api/selvedge/installations/${market.id}/usage?resource=${id}`),
  ).toMatchObject({ total: "3.00", metrics: usage });
  const balances = [
    { resourceId, currencyValueInCents: 1250, credit: "5 GB", nameLabel: "Storage" },
  ];
  await call("submitPrepaymentBalances", { requestBody: { timestamp, balances } });
  expect(
    await market.ok("GET", `/v1/integrations/installations/${market.id}/billing/balance`),
  ).toMatchObject({ balances });

  const invoice = {
    externalId: "e1",
    invoiceDate: timestamp,
    period,
    memo: "Thanks",
    items,
    discounts,
  };
  const { invoiceId, ...rest } = await call("submitInvoice", { requestBody: invoice });
  expect(rest).toEqual({ test: false });
  const time = expect.stringMatching(/^\d{4}-.*Z$/);
  const paid = {
    ...JSON.parse(JSON.stringify(invoice)),
    invoiceId,
    invoiceNumber: "INV-0001",
    state: "paid",
    test: false,
    total: "3.00",
    paidAt: time,
    created: time,
    updated: time,
  };
  expect(await call("getInvoice", { invoiceId })).toEqual(paid);
  await expect(call("submitInvoice", { requestBody: invoice })).rejects.toMatchObject({
    statusCode: 409,
  });
  await call("updateInvoice", {
    invoiceId,
    requestBody: { action: "refund", reason: "Outage", total: "1.25" },
  });
  await expect
    .poll(() => call("getInvoice", { invoiceId }))
    .toEqual({
      ...paid,
      state: "refunded",
      refundedAt: time,
      refundReason: "Outage",
      refundTotal: "1.25",
    });
});

test("each spelling of a path reaches the same route", async () => {
  const { id, instance, provider } = market;
  const headers = { authorization: `Bearer ${provider.tokenOf(id)}` };
  const { id: resourceId } = provider.state.stores.find(({ name }) => name === "flags");
  for (const base of [
    "/v1",
    "/api/v1",
    "/v1/integrations/marketplace",
    "/api/v1/integrations/marketplace",
  ]) {
    const read = (method, path) =>
      instance.api(method, `${base}/installations/${id}${path}`, undefined, headers);
    expect((await read("GET", "")).json).toEqual({ id });
    for (const name of ["edge-config", "global-config"]) {
      const path = `/resources/${resourceId}/experimentation/${name}`;
      expect([(await read("GET", path)).json.items, (await read("HEAD", path)).status]).toEqual([
        { dim: { on: true } },
        200,
      ]);
    }
  }
  const { clientId, clientSecret } = provider.credentials;
  const form = `grant_type=client_credentials&installation_id=${id}&client_id=${clientId}&client_secret=${clientSecret}`;
  expect((await instance.api("POST", "/api/v2/oauth/access_token", form)).json).toMatchObject({
    installation_id: id,
  });
});

test("a webhook that was waiting when the server was killed arrives after it starts again", async () => {
  const { provider } = market;
  const { resourceId } = await provision("durable", "pro");
  const mend = provider.script(/webhook/, { status: 503 }, Infinity);
  const { invoiceId } = await call("submitInvoice", {
    requestBody: { invoiceDate: new Date(), period, items: [item(resourceId, "9")] },
  });
  const newest = async () => {
    const { calls } = await market.ok(
      "GET",
      `/api/selvedge/integrations/${market.slug}/calls?direction=webhook`,
    );
    return calls.find(
      ({ name, requestBody }) => name.endsWith(".paid") && requestBody.includes(invoiceId),
    )?.webhook;
  };
  await expect.poll(newest).toMatchObject({ state: "pending", attempts: 1 });
  await market.crash();
  mend();
  await market.ok("POST", "/api/selvedge/clock", { milliseconds: 60_000 });
  await expect.poll(newest).toMatchObject({ state: "delivered" });
  expect(provider.state.installations[0].events[0].type).toBe("marketplace.invoice.paid");
});

test("finalizing ends the token, and with it every method has been called", async () => {
  for (const { id } of (await market.ok("GET", "/v1/storage/stores")).stores)
    await market.ok("DELETE", `/v1/storage/stores/integration/${id}`);
  market.provider.script(/DELETE/, { status: 204 });
  await market.ok("POST", `/v2/integrations/installations/${market.id}/uninstall`);
  await call("finalizeInstallation");
  await expect(call("getAccountInfo")).rejects.toMatchObject({ statusCode: 401 });
  const methods = Object.getOwnPropertyNames(Object.getPrototypeOf(sdk().marketplace));
  expect(methods.filter((name) => !called.has(name))).toEqual(["constructor"]);
});
