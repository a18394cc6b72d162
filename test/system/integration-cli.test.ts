/** The `integration` and `invoices` commands and `run --provider`, against the example provider. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { withPreload } from "@/lib/protocol/api/apps";
import { useFrontedSite } from "../support/fronted-site";
import { BIN, cleanEnv, TOKEN } from "../support/instance";
import { startProvider } from "../support/provider";
import { scratchFolder } from "../support/scratch";

const site = useFrontedSite();
let folder;
let provider;
let slug;

/** Runs a line with no quotes in it, and then any further words, in the scratch folder. */
const run = (line, ...words) => site.instance.cli(...line.split(" "), ...words, "--cwd", folder);
const cli = async (line, ...words) => (await run(line, ...words)).json;
const suggested = ({ next }) => next.map(({ command }) => command.replace(/ --cwd .*/, ""));
const api = async (method, path, body = undefined) =>
  (await site.instance.api(method, path, body)).json;

function file(name, content) {
  writeFileSync(join(folder, name), content);
  return name;
}

/** Starts a command that does not end, and gives its lines one at a time. */
function startCli(words, env) {
  const child = spawn(process.execPath, [BIN, ...words], {
    env: cleanEnv(env),
    stdio: ["ignore", "pipe", "inherit"],
  });
  const closed = once(child, "close");
  onTestFinished(async () => {
    child.kill();
    await closed;
  });
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  return async () => (await lines.next()).value;
}

async function provision(name, billingPlanId = "free") {
  const now = new Date().toISOString();
  const acceptedPolicies = { eula: now, privacy: now };
  await api("POST", "/api/selvedge/installations", { integration: slug, acceptedPolicies });
  const wanted = { installation: slug, product: "kv", name, billingPlanId };
  return api("POST", "/api/selvedge/resources", wanted);
}

beforeAll(async () => {
  folder = scratchFolder();
  provider = await startProvider(site.instance.url, (manifest) =>
    // As Windows PowerShell saves it.
    cli(
      "integration register",
      file("bobbin.json", Buffer.from(`\uFEFF${JSON.stringify(manifest)}`, "utf16le")),
    ),
  );
  slug = provider.integration.integration.slug;
});
afterAll(() => provider?.stop());

test("a resource's life, from the terms to the uninstall", async () => {
  const asked = await cli(`integration add ${slug} -m maxKeys=500 --name sessions`);
  expect([asked.reason, ...suggested(asked)]).toEqual([
    "missing_arguments",
    `selvedge integration add ${slug} --name sessions --metadata maxKeys=500 --plan <plan>`,
    `selvedge integration plans ${slug}`,
  ]);
  const add = `integration add ${slug}/kv -n sessions -m eviction=true --project default -e preview`;
  expect(await cli(add)).toMatchObject({
    reason: "confirmation_required",
    message: expect.stringContaining(`${provider.url}/terms`),
  });
  expect(provider.seen(/PUT/)).toEqual([]);
  expect((await cli(add, "--yes")).resource).toMatchObject({
    billingPlan: { id: "free" },
    metadata: { region: "iad1", maxKeys: 100, eviction: true },
    connections: [{ projectName: "default", targets: ["preview"] }],
  });

  // The second resource's variables clash with the first's.
  const clash = await cli(`integration add ${slug} -n carts --project default`);
  expect(clash).toMatchObject({ reason: "not_connected", resource: { name: "carts" } });
  const connected = await cli("integration resource connect carts --prefix CARTS_");
  expect(connected.variables).toEqual(["CARTS_BOBBIN_URL", "CARTS_BOBBIN_TOKEN"]);
  await cli("ir disconnect carts default --yes");
  expect((await cli("integration ls default")).resources).toMatchObject([{ name: "sessions" }]);

  await cli("ir repl sessions", "SET flag:new-cart on");
  await provider.tick();
  await cli("ir update sessions --plan pro -m maxKeys=500");
  await cli("ir rotate-secrets sessions --delay 2 --yes");
  expect(provider.seen(/rotate/)[0].json).toEqual({ delayOldSecretsExpirationHours: 2 });
  expect(await cli("ir inspect sessions --secrets")).toMatchObject({
    fresh: true,
    resource: { billingPlan: { id: "pro" }, metadata: { maxKeys: 500, eviction: true } },
    flags: [{ slug: "new-cart" }],
    secrets: [{}, { name: "BOBBIN_TOKEN", value: provider.state.stores[0].token }],
  });
  const { usage } = await cli(`integration usage ${slug} sessions`);
  expect(usage.metrics[0]).toMatchObject({ name: "Commands", periodValue: 1 });
  const { url } = await cli(`integration open ${slug} sessions`);
  expect(url).toMatch(new RegExp(`/sso/integrations/${slug}/icfg_\\w+\\?resource_id=kv_`));

  expect(suggested(await cli(`integration remove ${slug} --yes`))).toEqual([
    "selvedge integration-resource remove carts",
    "selvedge integration-resource remove sessions",
  ]);
  expect((await cli("ir rm sessions --yes")).reason).toBe("has_connections");
  await Promise.all([cli("ir rm sessions --yes --disconnect-all"), cli("ir rm carts --yes")]);
  expect((await cli(`integration remove ${slug} --yes`)).installation.state).toBe("removed");
  expect(provider.state).toMatchObject({ installations: [], stores: [] });
});

test("a declined card leads to the browser, and paying later credits once", async () => {
  const { partnerId } = await provision("metered", "prepaid");
  const credit = () => provider.state.stores.find(({ id }) => id === partnerId).creditCents;
  await cli("invoices card declines");
  const declined = await run("ir buy-credit metered 19.99 --yes");
  const { invoiceId } = declined.json.purchase;
  const opensBilling = expect.stringMatching(
    `^(xdg-)?open '?${site.instance.url}/dashboard/main/~/billing'?$`,
  );
  expect([declined.code, declined.json.status, declined.json.reason]).toEqual([
    1,
    "action_required",
    "payment_required",
  ]);
  expect(suggested(declined.json)).toEqual([opensBilling, `selvedge invoices pay ${invoiceId}`]);
  const again = await cli(`invoices pay ${invoiceId}`);
  expect([again.reason, suggested(again)[0]]).toEqual(["payment_required", opensBilling]);

  await api("PATCH", "/api/selvedge/billing", { card: "succeeds" });
  provider.script(/billing\/provision/, { status: 500 });
  const uncredited = await cli(`invoices pay ${invoiceId}`);
  expect(suggested(uncredited)[0]).toBe(`selvedge invoices retry-credit ${invoiceId}`);
  expect(credit()).toBe(0);
  expect((await cli(`invoices retry-credit ${invoiceId}`)).purchase.state).toBe("credited");
  expect(credit()).toBe(1999);

  expect((await cli("ir create-threshold metered 1,5 20 100 --yes")).reason).toBe(
    "invalid_arguments",
  );
  await cli("ir create-threshold metered 1.1 20 100 --yes");
  expect(await cli(`integration balance ${slug}`)).toMatchObject({
    balances: [{ currencyValueInCents: 1999 }],
    thresholds: [
      {
        minimumAmountInCents: 110,
        purchaseAmountInCents: 2000,
        maximumAmountPerPeriodInCents: 10_000,
      },
    ],
  });
  const { invoices } = await cli("invoices ls --state paid");
  expect(invoices).toMatchObject([{ id: invoiceId, total: "19.99" }]);
  await cli(`invoices inspect ${invoices[0].number} --export bill.PDF`);
  expect(readFileSync(join(folder, "bill.PDF"), "latin1")).toMatch(/^%PDF/);
});

test("a resource goes to another team by its link", async () => {
  await provision("gift");
  await api("POST", "/v1/teams", { slug: "north" });
  const { offer } = await cli("ir offer gift --yes");
  const accept = `ir accept ${offer.url} --scope north --yes`;
  expect(suggested(await cli(accept))).toEqual([
    `selvedge integration accept-terms ${slug} --scope north`,
  ]);
  await cli(`integration accept-terms ${slug} --scope north --yes`);
  expect((await cli(accept)).resources).toMatchObject([{ name: "gift" }]);
});

test("the check's exit code and report serve CI, and the log shows the call at fault", async () => {
  provider.script(/GET \/login/, { status: 200 });
  const warned = await run(`integration check ${slug} --strict`);
  expect([warned.code, warned.json.report.passed]).toEqual([1, true]);
  const passed = await run(`integration check ${slug}`);
  expect([passed.code, passed.json.report.counts]).toMatchObject([0, { fail: 0, warn: 0 }]);

  provider.faults.add("accepts-expired-tokens");
  const { code, json, stderr } = await run(`integration check ${slug}`);
  provider.faults.clear();
  expect([code, json.reason, json.report.counts.fail]).toEqual([1, "check_failed", 1]);
  expect(stderr).toContain("✗ Refuses an expired token (token.expired)");
  expect((await cli(suggested(json)[0].replace("selvedge ", ""))).call).toMatchObject({
    status: 200,
    requestHeaders: { authorization: "Bearer ••••••••" },
    problems: ["It accepted the token, and answered 200."],
  });
});

test("a followed log shows a webhook that is sent again, under a rotated secret", async () => {
  await provision("hooked");
  await cli("ir connect hooked --prefix HOOKED_");
  await expect
    .poll(() => provider.events(/project-connected/).at(-1)?.payload.resourceId)
    .toBe(provider.state.stores.at(-1).id);
  const env = { SELVEDGE_URL: site.instance.url, SELVEDGE_TOKEN: TOKEN };
  const nextLine = startCli(
    `integration logs ${slug} --direction webhook --limit 1 -f`.split(" "),
    env,
  );
  const { id, webhook } = JSON.parse(await nextLine());

  const { clientSecret } = await cli(`integration rotate-secret ${slug} --yes`);
  expect((await cli(`integration resend ${slug} ${id}`)).message).toBe(
    "The provider answered 403.",
  );
  provider.credentials.clientSecret = clientSecret;
  expect((await cli(`integration resend ${slug} ${webhook.id}`)).status).toBe("ok");
  expect([JSON.parse(await nextLine()), JSON.parse(await nextLine())]).toMatchObject([
    { status: 403, webhook: { id: webhook.id } },
    { status: 200, webhook: { id: webhook.id } },
  ]);
});

test("a manifest's faults are named by their line, and required settings are asked for", async () => {
  const misspelt = await cli(
    "integration register",
    file("a.json", '{\n"slug": "a",\n"webhookURL": ""}'),
  );
  expect(misspelt.message).toMatch(/^a\.json, line 3: There is no field "webhookURL"/);
  const text =
    '{"slug": "a", "name": "A", "baseUrl": "http://127.0.0.1:1",\n"products": [{"name": "B",\n"slug": "b c"}]}';
  const invalid = await cli("integration register", file("b.json", text));
  expect(invalid.message).toMatch(/^b\.json, line 3: Invalid `products\.0\.slug`/);

  const { integration } = await cli(`integration inspect ${slug}`);
  const properties = { size: { type: "number" }, zone: { type: "string" } };
  integration.products.push({
    slug: "sql",
    name: "SQL",
    metadataSchema: { properties, required: ["zone"] },
  });
  const edited = await cli(
    `integration edit ${slug} --set listed=false`,
    file("b.json", JSON.stringify(integration)),
  );
  expect(edited.integration).toMatchObject({
    listed: false,
    products: [{ slug: "kv" }, { slug: "sql" }],
  });
  expect(suggested(await cli(`integration add ${slug} -n db`))).toEqual([
    `selvedge integration add ${slug}/<product> --name db`,
  ]);
  expect(suggested(await cli(`integration add ${slug}/sql -m size=2`))).toEqual([
    `selvedge integration add ${slug}/sql --metadata size=2 --metadata zone=<value>`,
  ]);
  expect(await cli(`integration edit ${slug} bobbin.json`)).toMatchObject({
    reason: "confirmation_required",
    message: expect.stringContaining("removes the product sql."),
  });
});

test("run --provider points a provider that has Vercel's URLs written into it here", async () => {
  const { id } = await api("POST", "/api/selvedge/integrations", {
    slug: "unchanged",
    name: "Unchanged",
    baseUrl: site.origin.url,
    issuer: "https://marketplace.vercel.com",
    products: [{ slug: "db", name: "DB" }],
  });
  const words = [
    "run",
    "--provider",
    "--api",
    site.instance.url,
    "--",
    process.execPath,
    "test/support/vercel-provider.mjs",
  ];
  const NODE_OPTIONS = withPreload(undefined, resolve("test/support/no-dns.cjs"));
  const port = await startCli(words, { INTEGRATION_CLIENT_ID: id, NODE_OPTIONS })();
  await api("PATCH", `/api/selvedge/integrations/${id}`, { baseUrl: `http://127.0.0.1:${port}` });

  const { name } = await api("GET", "/v2/teams/main");
  expect(await api("POST", "/api/selvedge/installations", { integration: id })).toMatchObject({
    state: "active",
    status: "ready",
    notification: { title: `Hello, ${name}` },
  });
});
