import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { useLiveMarketplace } from "../support/live-marketplace";
import { vercelCli } from "./vercel-cli";

const market = useLiveMarketplace();
let vercel;
const printed = async (...words) => {
  const { stdout, stderr } = await vercel.ok(...words);
  return stdout + stderr;
};
const stores = async () => (await market.ok("GET", "/v1/storage/stores")).stores;

beforeAll(async () => {
  await market.ok("POST", "/v11/projects", { name: "web" });
  vercel = vercelCli(market.instance);
  await vercel.ok("link", "--yes", "--project", "web");
});

test("integration discover, and add with its help, its hand-over and its variables", async () => {
  const { slug, provider } = market;
  const [found, help, unfinished] = await Promise.all([
    vercel.ok(
      "integration",
      "discover",
      "--category",
      "storage",
      "--category",
      "ai",
      "--format",
      "json",
    ),
    vercel.run("integration", "add", slug, "--help"),
    vercel.run("integration", "add", slug, "--name", "big", "-m", "maxKeys=500"),
  ]);
  expect(found.json.products).toMatchObject([
    { slug: `${slug}/kv`, name: "Bobbin KV", tags: ["Storage"] },
  ]);
  expect(help.stdout + help.stderr).toMatch(/maxKeys.*prepaid/s);
  expect(unfinished.json).toMatchObject({
    status: "action_required",
    verification_uri: expect.stringContaining(`${market.instance.url}/new?`),
  });

  await vercel.ok(
    "integration",
    "add",
    slug,
    "--name",
    "cache",
    "--plan",
    "prepaid",
    "-m",
    "region=fra1",
    "--prefix",
    "KV_",
  );
  expect(provider.state.stores).toMatchObject([
    { name: "cache", planId: "prepaid", metadata: { region: "fra1", maxKeys: 100 } },
  ]);
  expect(readFileSync(join(vercel.cwd, ".env.local"), "utf8")).toContain(
    `KV_BOBBIN_TOKEN="${provider.state.stores[0].token}"`,
  );
});

test("integration-resource create-threshold, and integration list, balance and open", async () => {
  const { id, slug, provider } = market;
  await market.ok("POST", `/api/selvedge/installations/${id}/purchases`, {
    resource: "cache",
    amount: "12.34",
  });
  await vercel.ok("integration-resource", "create-threshold", "cache", "5", "10", "50", "--yes");
  const [list, balance, link] = await Promise.all([
    vercel.ok("integration", "list", "--integration", slug, "--format", "json"),
    printed("integration", "balance", slug),
    printed("integration", "open", slug, "cache"),
  ]);
  expect(list.json.resources).toMatchObject([
    {
      name: "cache",
      status: "available",
      product: "Bobbin KV",
      installationId: id,
      projects: ["web"],
    },
  ]);
  expect(balance).toMatch(/cache.*\$12\.34.*\$10\.00.*\$5\.00/s);
  expect(link).toContain(
    `integrationConfigurationId=${id}&resource_id=${provider.state.stores[0].id}`,
  );
});

test("create-threshold on an installation's plan", async () => {
  const { id, slug, provider } = market;
  await market.ok("PATCH", `/api/selvedge/integrations/${slug}`, { installationBilling: true });
  const billingPlan = { id: "credits", name: "Credits", type: "prepayment", scope: "installation" };
  const body = { productId: "kv", name: "shared", status: "ready", billingPlan };
  await market.instance.api("PUT", `/v1/installations/${id}/resources/shared`, body, {
    authorization: `Bearer ${provider.tokenOf(id)}`,
  });
  await vercel.ok("integration-resource", "create-threshold", "shared", "1", "2", "3", "--yes");
  const { thresholds } = await market.ok(
    "GET",
    `/v1/integrations/installations/${id}/billing/balance`,
  );
  expect(thresholds).toMatchObject([
    {
      billingPlanId: "credits",
      minimumAmountInCents: 100,
      purchaseAmountInCents: 200,
      maximumAmountPerPeriodInCents: 300,
    },
    { billingPlanId: "prepaid", resourceId: provider.state.stores[0].id },
  ]);
});

test("integration-resource disconnect and remove, and integration remove", async () => {
  const { slug, provider } = market;
  await market.ok("POST", "/v1/storage/stores/shared/connections", { projectId: "web" });
  const refused = await vercel.run("integration", "remove", slug, "--yes");
  expect([refused.code, refused.stdout + refused.stderr]).toEqual([
    1,
    expect.stringContaining("cache"),
  ]);
  await vercel.ok("integration-resource", "disconnect", "cache", "web", "--yes");
  expect(await stores()).toMatchObject([
    { projectsMetadata: [{ name: "web" }] },
    { name: "cache", projectsMetadata: [] },
  ]);
  await Promise.all([
    vercel.ok("integration-resource", "remove", "cache", "--yes"),
    vercel.ok("integration-resource", "remove", "shared", "--disconnect-all", "--yes"),
  ]);
  expect([await stores(), provider.state.stores]).toEqual([[], []]);
  await vercel.ok("integration", "remove", slug, "--yes");
  expect([
    await market.ok("GET", "/v2/integrations/configurations"),
    provider.state.installations,
  ]).toEqual([[], []]);
});
