/** Fills an instance with records of every kind, whose text is as awkward as each field allows. */
import { expect } from "@playwright/test";
import { page as cacheable } from "../test/support/origin";
import { acceptedPolicies } from "../test/support/provider";
import { signCertificate } from "../test/support/sign-certificate";

/** Were it ever parsed as HTML, in an element, an attribute or a script, it would make `#injected`. */
export const MARKUP = `"'></script><b id=injected>&amp;`;
/** The longest name, with nowhere to break it. */
const NAME = MARKUP.padEnd(64, "W");
export const PARAGRAPH = `${MARKUP}\r\nA second line ${"long".repeat(60)}`;
export const PROJECT = "storefront".repeat(6);

const DAY_MS = 86_400_000;
const iso = (fromNowMs = 0) => new Date(Date.now() + fromNowMs).toISOString();

/** An API client that fails the test on a refusal. */
export function clientOf(selvedge, headers = {}) {
  return async (method, path, body = undefined) => {
    const { status, text, json } = await selvedge.api(method, path, body, headers);
    expect.soft(status, `${method} ${path}: ${text.slice(0, 500)}`).toBeLessThan(300);
    return json;
  };
}

/** The first is the awkward one, and the rest make up the number. */
const numbered = (rows, first, name) =>
  Array.from({ length: rows }, (_, index) => (index === 0 ? first : `${name}-${index}`));

async function furnishProject(selvedge, origin, rows) {
  const call = clientOf(selvedge);
  const { id } = await call("POST", "/v10/projects", { name: PROJECT });
  const [own, vercel] = [`/api/selvedge/projects/${id}`, `/v10/projects/${id}`];
  const config = JSON.stringify({ [MARKUP]: PARAGRAPH });
  const deploy = (environment) =>
    call("POST", `${own}/deployments`, { originUrl: origin.url, environment, config });
  for (let made = 0; made < Math.min(rows, 25); made++) await deploy("preview");
  const { deployment } = await deploy("production");
  const host = `${"w".repeat(60)}.shop.example.test`;
  await call("POST", `${vercel}/domains`, { name: host });
  await call("PATCH", `${vercel}/protection-bypass`, { generate: { note: MARKUP } });
  await call(
    "PUT",
    "/v8/certs",
    signCertificate([host], { label: "<b id=injected>".padEnd(64, "W") }),
  );
  await call(
    "POST",
    `${vercel}/env`,
    numbered(rows, "LONG_".repeat(20), "KEY").map((key) => ({
      ...{ key: key.replace("-", "_"), value: PARAGRAPH },
      ...{ type: "plain", target: ["production", "preview"] },
    })),
  );

  const rules = numbered(rows, NAME, "rule").map((name, index) => ({
    name,
    description: index === 0 ? `${MARKUP} ${"long".repeat(50)}` : undefined,
    route: { src: `^/old/${index}$`, headers: { "x-note": NAME } },
  }));
  const routes = `/v1/projects/${id}/routes`;
  const { version } = await call("PUT", routes, { routes: rules, overwrite: true });
  await call("POST", `${routes}/versions`, { id: version.id, action: "promote" });
  await call("POST", routes, { route: { name: `${MARKUP} 2`, route: { src: "/x", status: 410 } } });
  const conditionGroup = [
    { conditions: [{ type: "header", key: "x-note", op: "eq", value: NAME }] },
  ];
  const stage = (action, value) => call("PATCH", `${own}/firewall`, { action, value });
  const logging = { conditionGroup, action: { mitigate: { action: "log" } } };
  await stage("rules.insert", { ...logging, name: NAME, description: rules[0].description });
  await stage(
    "ip.import",
    numbered(rows, NAME, "note").map((notes, at) => ({
      ip: `192.0.2.${at}`,
      hostname: host,
      notes,
    })),
  );
  await call("POST", `${own}/firewall/versions`, { id: "draft", action: "promote" });
  await stage("rules.insert", { ...logging, name: `${MARKUP} 2` });
  const redirects = numbered(rows, NAME.replace(" ", "_"), "moved").map((path) => ({
    source: `/from/${path}`,
    destination: `https://example.test/${"long".repeat(40)}`,
  }));
  await call("PUT", "/v1/bulk-redirects", { projectId: id, name: NAME, redirects });

  const tags = [NAME, "long".repeat(60)];
  for (const page of numbered(rows, `${MARKUP.replace(" ", "_")}${"long".repeat(40)}`, "page")) {
    origin.reply(`/${page}`, cacheable(PARAGRAPH, tags, { "x-note": NAME }));
    for (let time = 0; time < 2; time++) await selvedge.get(`/${page}`, { host, referer: NAME });
  }
  origin.reply("/cart", cacheable("cart", [], { "set-cookie": "a=1" }));
  for (let time = 0; time < Math.min(rows, 30); time++) await selvedge.get("/cart", { host });
  const { env } = await call("GET", `${own}/environment?environment=production`);
  for (const [index, name] of numbered(rows, NAME, "item").entries()) {
    const headers = { "x-vercel-cache-item-name": name, "x-vercel-cache-tags": NAME };
    const { ok } = await fetch(`${env.RUNTIME_CACHE_ENDPOINT}key-${index}`, {
      method: "POST",
      headers: { ...JSON.parse(env.RUNTIME_CACHE_HEADERS), ...headers },
      body: JSON.stringify(PARAGRAPH),
    });
    expect(ok).toBe(true);
  }
  for (const tag of numbered(Math.min(rows, 60), `${MARKUP} 2`, "tag").reverse())
    await call("POST", `${own}/purges`, { selector: "tags", mode: "invalidate", tags: [tag] });
  return { project: PROJECT, deployment: deployment.id };
}

async function furnishTeam(selvedge, rows) {
  const call = clientOf(selvedge);
  await call("PATCH", "/v2/teams/main", { name: NAME });
  await call("POST", "/v1/teams", { slug: "other", name: `${MARKUP} 2` });
  for (const name of numbered(rows, "blog", "site")) await call("POST", "/v10/projects", { name });
  for (const name of numbered(Math.min(rows, 30), NAME, "token"))
    await call("POST", "/api/selvedge/tokens", { name });
  const email = `${"w".repeat(60)}@example.test`;
  const { invitations } = await call("POST", "/v1/teams/main/members", { email, role: "VIEWER" });
  return { invitationUrl: invitations[0].url };
}

/** Registers the example provider, for `startProvider`. */
export async function registerAwkwardly(selvedge, manifest) {
  const words = { name: NAME, description: PARAGRAPH };
  const [product] = manifest.products;
  const labels = { "ui:label": NAME, "ui:description": PARAGRAPH };
  Object.assign(product.metadataSchema.properties.maxKeys, labels);
  const fields = { ...manifest, ...words, slug: "spool", products: [{ ...product, ...words }] };
  return clientOf(selvedge)("POST", "/api/selvedge/integrations", { ...fields, category: MARKUP });
}

async function furnishMarketplace(selvedge, provider, rows) {
  const call = clientOf(selvedge);
  const reword = (plan) => ({
    ...{ ...plan, name: NAME, description: PARAGRAPH, cost: NAME },
    details: [{ label: NAME, value: PARAGRAPH }],
  });
  provider.script(
    /plans$/,
    async (_call, next) => {
      const { body, ...reply } = await next();
      const plans = body.plans.map((plan) => (plan.id === "pro" ? reword(plan) : plan));
      return { ...reply, body: { plans } };
    },
    Number.POSITIVE_INFINITY,
  );
  const { resource, installation } = await call(
    "POST",
    "/v1/integrations/integration/spool/marketplace/auto-provision/kv",
    { name: NAME, billingPlanId: "pro", acceptedPolicies: acceptedPolicies() },
  );
  const authorization = `Bearer ${provider.tokenOf(installation.id)}`;
  const tell = (method, path, body) =>
    clientOf(selvedge, { authorization })(
      method,
      `/v1/installations/${installation.id}${path}`,
      body,
    );
  const resourceId = provider.state.stores[0].id;
  const href = `https://spool.test/${MARKUP}`;
  const notification = { level: "warn", title: NAME, message: PARAGRAPH, href };
  await tell("PATCH", "", { notification });
  await tell("PATCH", `/resources/${resourceId}`, { notification });
  const flag = { category: "flag", name: NAME, description: PARAGRAPH, origin: href };
  await tell("POST", `/resources/${resourceId}/experimentation/items`, {
    items: numbered(Math.min(rows, 50), NAME, "flag").map((id) => ({ ...flag, id, slug: id })),
  });

  const period = { start: iso(-DAY_MS), end: iso(29 * DAY_MS) };
  const line = { resourceId, billingPlanId: "pro", name: NAME, details: PARAGRAPH, units: NAME };
  const items = [{ ...line, price: "1234567.89", quantity: 1, total: "1234567.89" }];
  const usage = [{ ...line, type: "interval", dayValue: 1234567, periodValue: 7654321 }];
  await tell("POST", "/billing", { timestamp: iso(), eod: iso(), period, billing: items, usage });
  const invoice = { externalId: NAME, memo: PARAGRAPH, invoiceDate: iso(), period, items };
  const { invoiceId } = await tell("POST", "/billing/invoices", invoice);
  const offers = `/api/selvedge/installations/${installation.id}/offers`;
  const { code } = await call("POST", offers, { resources: [resource.id] });
  return {
    ...{ integration: "spool", product: "kv", installation: installation.id },
    ...{ resource: resource.id, invoice: invoiceId, code },
  };
}

async function furnishWebhooks(selvedge, origin) {
  const call = clientOf(selvedge);
  origin.reply("/hook", { status: 500, body: PARAGRAPH });
  const url = `${origin.url}/hook?${MARKUP.replace(" ", "_").padEnd(200, "W")}`;
  const { id } = await call("POST", "/v1/webhooks", { url, events: ["alerts.triggered"] });
  await call("POST", `/api/selvedge/webhooks/${id}/test`);
  return { webhook: id };
}

/** Returns a value for each parameter of the pages' paths. Lists get up to `rows` rows. */
export async function furnish({ selvedge, origin, provider }, rows) {
  return {
    team: "main",
    ...(await furnishTeam(selvedge, rows)),
    ...(await furnishProject(selvedge, origin, rows)),
    ...(await furnishWebhooks(selvedge, origin)),
    ...(await furnishMarketplace(selvedge, provider, rows)),
  };
}
