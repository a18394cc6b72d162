import { expect, test } from "vitest";
import { plansFor } from "@/examples/provider/plans";
import { invoiceFor, startInstalled, startMarketplace } from "@/test/support/marketplace";
import { getOwnIntegration } from "../integrations/read-integrations";
import { updateIntegration } from "../integrations/write-integrations";
import { sweepMarketplace } from "../jobs/sweep";
import { listCalls } from "../log/read-calls";
import { ABANDONED_AFTER_MS } from "../model/check-team";
import { checkIntegration, getCheckReport } from "./check-integration";
import { openSandbox } from "./sandbox";

const ALWAYS = Number.POSITIVE_INFINITY;
const PROVISION = /POST .*\/resources$/;

/** For what only the provider decides, which one database shows as well as two. */
const once = test.runIf(process.env.TEST_DATABASE === "postgres");

const check = ({ ctx, integration }, input = {}) =>
  checkIntegration(ctx, { integration: integration.slug, ...input });

/** The rules that came out as `result`, each once. */
function rulesWith(result, { findings }) {
  return [...new Set(findings.filter((one) => one.result === result).map(({ rule }) => rule))];
}

const messagesOf = ({ findings }, rule) =>
  findings.filter((one) => one.rule === rule).flatMap(({ messages }) => messages);

/** Rewrites the body of each successful reply. */
function spoil(provider, route, change) {
  return provider.script(
    route,
    async (call, next) => {
      const reply = await next();
      return reply.status < 300 ? { ...reply, body: change(reply.body, call) } : reply;
    },
    ALWAYS,
  );
}

async function census({ db, provider }) {
  const tables = "team user installation resource invoice grant billingAccount".split(" ");
  const { installations, stores } = provider.state;
  return {
    rows: await Promise.all(tables.map(async (name) => [name, await db[name].count()])),
    waitingWebhooks: await db.webhook.count({ where: { nextAttemptAt: { not: null } } }),
    atProvider: [...installations, ...stores].map(({ id }) => id),
  };
}

test("the example passes every step, and the team's own installation and invoices are untouched", async () => {
  const market = await startInstalled();
  const { ctx, db, integration, provider, team } = market;
  await market.api("POST", "/billing/invoices", invoiceFor(await market.provision("pro"), ["20"]));
  await market.settle();
  const before = await census(market);
  // The provider invoices the sandbox in earnest while it is checked.
  provider.script(/secrets\/rotate/, async (_call, next) => provider.tick().then(next));
  for (const store of provider.state.stores) store.paidUntil = ALWAYS;

  const report = await check(market);

  expect(report.findings.filter(({ result }) => result !== "pass")).toEqual([]);
  expect(report).toMatchObject({ passed: true, counts: { pass: report.findings.length } });
  expect(rulesWith("pass", report)).toEqual([
    "plans.before-install",
    ...["create", "repeat", "read"].map((step) => `installation.${step}`),
    "sso.login",
    "plans.product",
    ...["create", "repeat", "read", "update"].map((step) => `resource.${step}`),
    "plans.resource",
    ...["change-plan", "rotate-secrets", "repl"].map((step) => `resource.${step}`),
    "purchase.credit",
    "purchase.repeat",
    ..."expired signature unsigned audience issuer installation every-call"
      .split(" ")
      .map((flaw) => `token.${flaw}`),
    "resource.delete",
    "resource.gone",
    "installation.delete",
    "webhook.accept",
    "webhook.signature",
    "callback.valid",
  ]);
  expect(report.findings.map(({ title }) => title)).toEqual(
    expect.arrayContaining(["Submit invoice", "Accepts integration-configuration.removed"]),
  );
  expect(await census(market)).toEqual(before);
  expect(await db.billingAccount.findUnique({ where: { teamId: team.id } })).toMatchObject({
    invoiceCount: 1,
  });

  const own = { integration: integration.id };
  expect(await getCheckReport(ctx, own)).toEqual({ report, unfinished: null });
  expect((await getOwnIntegration(ctx, own)).updatedAt).toBe(integration.updatedAt);
  // A refusal that was right is no failure in the log.
  expect((await listCalls(ctx, { ...own, failed: true })).items).toEqual([]);
  const { callId } = report.findings.find(({ rule }) => rule === "token.expired");
  expect((await listCalls(ctx, { ...own, until: callId, limit: 1 })).items).toMatchObject([
    { id: callId, name: "Get installation (bad token: expired)", status: 403 },
  ]);
});

once.each([
  [
    ["accepts-expired-tokens", "accepts-any-issuer"],
    ["token.expired", "token.issuer"],
  ],
  [
    ["accepts-any-audience", "accepts-any-installation"],
    ["token.audience", "token.installation"],
  ],
  [["accepts-any-signature"], ["token.signature", "token.every-call"]],
  [["ignores-idempotency-key"], ["resource.repeat", "purchase.repeat"]],
])("a provider that %s fails just %s, and is still cleaned up", async (faults, rules) => {
  const market = await startMarketplace();
  const before = await census(market);
  for (const fault of faults) market.provider.faults.add(fault);
  const report = await check(market);
  expect([report.passed, rulesWith("fail", report)]).toEqual([false, rules]);
  expect(await census(market)).toEqual(before);
});

once("each answer that has the right status but is untrue is a finding of its own", async () => {
  const market = await startMarketplace();
  const { provider } = market;
  spoil(provider, /GET .*products.*plans/, ({ plans }) => ({ plans: [...plans, plans[0]] }));
  spoil(provider, /billing\/provision/, (body) => ({ ...body, balances: [] }));
  spoil(provider, /secrets\/rotate/, () => ({ sync: true, secrets: [] }));
  provider.script(/repl/, { status: 200, body: [{ type: "image" }] });
  // It neither deletes nor verifies.
  provider.script(/DELETE .*resources/, { status: 204 }, ALWAYS);
  provider.script(/GET \/login/, { status: 200, body: "<p>Welcome</p>" });
  provider.script(/POST \/webhook/, { status: 500 });
  provider.script(/POST \/webhook/, { status: 200 }, ALWAYS);
  provider.script(/PATCH/, async (call, next) => {
    const id = call.url.pathname.split("/")[3];
    await fetch(`${market.url}/v1/installations/${id}/billing/balance`, {
      method: "POST",
      headers: { authorization: `Bearer ${provider.tokenOf(id)}` },
      body: JSON.stringify({ timestamp: "yesterday" }),
    });
    return next();
  });

  const report = await check(market);

  expect(rulesWith("fail", report)).toEqual([
    "plans.before-install",
    "plans.product",
    "resource.rotate-secrets",
    "resource.repl",
    "purchase.credit",
    "token.every-call",
    "resource.gone",
    "webhook.accept",
    "callback.valid",
  ]);
  expect(rulesWith("warn", report)).toEqual(["sso.login", "webhook.signature"]);
  expect(messagesOf(report, "plans.product")).toEqual(['Two plans have the id "free".']);
  expect(messagesOf(report, "purchase.credit")).toEqual([
    "$5.00 was paid, and no balance shows it.",
  ]);
  // The webhook that failed is not tried again for a team that is gone.
  expect((await census(market)).waitingWebhooks).toBe(0);
});

once("a resource in the wrong shape is named by its field, and deleted all the same", async () => {
  const market = await startMarketplace();
  spoil(market.provider, PROVISION, (body) => ({ ...body, status: "active", secrets: undefined }));
  const report = await check(market);
  expect(rulesWith("fail", report)).toEqual(["resource.create"]);
  expect(messagesOf(report, "resource.create").slice(0, 2)).toEqual([
    expect.stringMatching(/^`status`: .*"ready"/),
    expect.stringMatching(/^`secrets`: /),
  ]);
  expect(market.provider.seen(/DELETE .*resources/)).toHaveLength(3);
});

once(
  "a provider that drops the connection is asked only to delete all that it may have made",
  async () => {
    const market = await startMarketplace();
    const { provider } = market;
    const before = await census(market);
    provider.script(PROVISION, (_call, next) =>
      next().then(() => Promise.reject(new Error("crash"))),
    );
    const report = await check(market);
    expect(rulesWith("fail", report)).toEqual(["resource.create"]);
    expect(messagesOf(report, "token.expired")).toEqual(["The provider had stopped answering."]);
    expect(provider.seen(/DELETE/).map(({ json }) => json)).toEqual([
      { cascadeResourceDeletion: true },
    ]);
    expect(await census(market)).toEqual(before);

    await provider.stop();
    expect((await check(market)).findings).toMatchObject([
      { result: "fail", messages: [expect.stringContaining("could not be reached")] },
    ]);
  },
);

once("a provider that refuses every token does not pass for refusing the bad ones", async () => {
  const market = await startMarketplace({ issuer: "https://other.example" });
  const report = await check(market);
  expect(rulesWith("pass", report)).toEqual([]);
  expect(messagesOf(report, "check.rest")).toEqual([expect.stringContaining("run --provider")]);
});

once("optional calls are skipped, and a plan for the whole installation is tried", async () => {
  const market = await startMarketplace({
    installationBilling: true,
    loginUrl: null,
    webhookUrl: null,
  });
  const { provider } = market;
  const [free, pro] = plansFor({}).map((plan) => ({ ...plan, scope: "installation" }));
  provider.script(/PUT/, (_call, next) =>
    next().then(() => ({ status: 200, body: { billingPlan: free } })),
  );
  spoil(provider, /GET .*plans/, () => ({ plans: [free, pro] }));
  provider.script(/PATCH [^ ]*icfg_\w+$/, { status: 200, body: { billingPlan: pro } });
  provider.script(/rotate|repl/, { status: 404 }, 2);
  const report = await check(market);
  expect(report.findings.filter(({ result }) => /fail|warn/.test(result))).toEqual([]);
  expect(rulesWith("skip", report)).toEqual([
    "sso.login",
    "resource.rotate-secrets",
    "resource.repl",
    "webhook.accept",
  ]);
  expect(provider.seen(/PATCH [^ ]*icfg_\w+$/)[0].json).toEqual({ billingPlanId: "pro" });
  expect(provider.seen(PROVISION)[0].json.billingPlanId).toBe("pro");
});

once("a setting that cannot be made up is asked for before anything is called", async () => {
  const market = await startMarketplace();
  const { ctx, integration, provider } = market;
  const [kv] = integration.products;
  const properties = {
    ...kv.metadataSchema.properties,
    code: { type: "string", pattern: "^\\d+$" },
  };
  const products = [{ ...kv, metadataSchema: { properties, required: ["code"] } }];
  await updateIntegration(ctx, { integration: integration.id, products });
  await expect(check(market)).rejects.toThrow("Invalid `metadata.code`: Match the pattern");
  await expect(check(market, { metadata: { cod: "7" } })).rejects.toThrow('no setting "cod"');
  await expect(check(market, { product: "sql" })).rejects.toThrow("It has: kv.");
  expect(provider.seen(/./)).toEqual([]);

  await check(market, { metadata: { code: "007", maxKeys: "500" } });
  expect(provider.seen(PROVISION)[0].json).toMatchObject({
    metadata: { code: "007", maxKeys: 500, region: "iad1" },
    billingPlanId: "pro",
  });
});

test("one check runs at a time, and what a crash leaves of it is swept away", async () => {
  const market = await startMarketplace();
  const { db, services, integration } = market;
  const before = await census(market);
  const { installation } = await openSandbox(services, integration);
  await sweepMarketplace(services);
  await expect(check(market)).rejects.toThrow("A check of Bobbin is already running.");
  const status = () => getCheckReport(market.ctx, { integration: integration.id });
  expect((await status()).unfinished).toMatchObject({ running: true });

  const createdAt = new Date(Date.now() - ABANDONED_AFTER_MS - 1);
  await db.team.update({ where: { id: installation.teamId }, data: { createdAt } });
  expect((await status()).unfinished).toMatchObject({ running: false });
  await sweepMarketplace(services);
  expect(await census(market)).toEqual(before);
  expect((await status()).unfinished).toMatchObject({ running: false });
  const report = await check(market);
  expect(await status()).toEqual({ report, unfinished: null });
});
