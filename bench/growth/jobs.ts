/** A job has its usual size, and a function that prepares it at any size and returns the part to measure. */
import { randomBytes } from "node:crypto";
import { Agent } from "node:http";
import { send } from "@/test/support/http";
import { page } from "@/test/support/origin";

const unique = () => randomBytes(6).toString("hex");
const list = (count: number, make) => Array.from({ length: count }, (_, index) => make(index));

export function controlJobs({ calls: { call, deploy } }, origin) {
  async function newProject() {
    const body = { name: `p${unique()}`, originUrl: origin.url };
    const { id } = (await call("POST", "/api/selvedge/projects", body)).project;
    return { id, own: `/api/selvedge/projects/${id}`, vercel: `/v1/projects/${id}` };
  }
  const csv = (rows) =>
    Buffer.from(`source,destination\n${list(rows, (n) => `/a/${n},/b/${n}\n`).join("")}`);
  const rule = (n) => ({
    name: `Rule ${n}`,
    route: { src: `/section-${n}/:slug`, dest: `/new-${n}/:slug`, status: 308 },
  });
  async function putRules({ vercel }, count) {
    const body = { routes: list(count, rule), overwrite: true };
    const { version } = await call("PUT", `${vercel}/routes`, body);
    await call("POST", `${vercel}/routes/versions`, { id: version.id, action: "promote" });
  }
  const inProject = (prepare) => async (size) => prepare(await newProject(), size);

  return {
    "Import redirects, CSV": [
      10_000,
      "rows",
      inProject(({ own }, rows) => {
        const file = csv(rows);
        return () => call("POST", `${own}/redirects/import`, file);
      }),
    ],
    "Import redirects, JSON": [
      10_000,
      "rows",
      inProject(({ id }, rows) => {
        const redirects = list(rows, (n) => ({ source: `/a/${n}`, destination: `/b/${n}` }));
        return () => call("PUT", "/v1/bulk-redirects", { projectId: id, redirects });
      }),
    ],
    "Export redirects": [
      10_000,
      "rows",
      inProject(async ({ own }, rows) => {
        const { version } = await call("POST", `${own}/redirects/import`, csv(rows));
        return () => call("GET", `${own}/redirects/export?versionId=${version.id}`);
      }),
    ],
    "Deploy a folder": [
      200,
      "files",
      inProject(({ id }, count) => () => {
        const files = list(count, (n) => [`pages/${n}.html`, unique().repeat(100)]);
        return deploy(id, Object.fromEntries(files));
      }),
    ],
    "Deploy a `vercel.json`": [
      200,
      "routes",
      inProject(({ own }, count) => {
        const redirects = list(count, (n) => ({ source: `/a${n}/:b`, destination: "/c/:b" }));
        const config = JSON.stringify({ redirects }, null, 2);
        const body = { environment: "production", originUrl: origin.url, config };
        return () => call("POST", `${own}/deployments`, body);
      }),
    ],
    "Stage and publish rules": [
      200,
      "rules",
      inProject((project, count) => () => putRules(project, count)),
    ],
    "Add one rule to many": [
      200,
      "rules",
      inProject(async (project, count) => {
        await putRules(project, count);
        return () => call("POST", `${project.vercel}/routes`, { route: rule(count) });
      }),
    ],
    "Look for loops among rules": [
      200,
      "rules",
      inProject(async (project, count) => {
        await putRules(project, count);
        return () => call("GET", `${project.own}/routes/warnings`);
      }),
    ],
    "Stage and publish one IP block beside many": [
      1000,
      "ranges",
      inProject(async ({ id, own }, count) => {
        const ips = list(count, (n) => ({ ip: `10.${n >> 8}.${n & 255}.0/24` }));
        await call("PUT", `/v1/security/firewall/config?projectId=${id}`, {
          firewallEnabled: true,
          ips,
        });
        return async () => {
          await call("PATCH", `${own}/firewall`, {
            action: "ip.insert",
            value: { ip: "192.0.2.1" },
          });
          await call("POST", `${own}/firewall/versions`, { action: "promote", id: "draft" });
        };
      }),
    ],
    "Add variables": [
      100,
      "variables",
      inProject(({ vercel }, count) => {
        const variables = list(count, (n) => ({
          key: `K${n}`,
          value: unique(),
          target: "production",
        }));
        return () => call("POST", `${vercel}/env`, variables);
      }),
    ],
  };
}

export async function billingJobs({ calls: { call, installProvider } }) {
  const { provider, provision, bill } = await installProvider();
  provider.server.unref();
  const invoice = (lines) => async () => {
    const { partnerId } = await provision(unique(), "pro");
    const [start, end] = [0, 86_400_000].map((ms) => new Date(Date.now() + ms).toISOString());
    const usual = { resourceId: partnerId, billingPlanId: "pro", name: "Use", units: "days" };
    const items = lines.map((line) => ({ ...usual, price: "1", quantity: 1, total: "1", ...line }));
    const body = { invoiceDate: start, period: { start, end }, items };
    const { invoiceId } = await bill("/invoices", body);
    await call("GET", `/api/selvedge/invoices/${invoiceId}/export?format=pdf`);
  };
  return {
    "Submit an invoice and print it": [
      100,
      "lines",
      (count) => invoice(list(count, (n) => ({ name: `Line ${n}` }))),
    ],
    "The same, with ten unbroken notes": [
      1000,
      "characters",
      (length) => invoice(list(10, () => ({ details: randomBytes(length / 2).toString("hex") }))),
    ],
  };
}

export function edgeJobs({ edgePort }, origin) {
  const agent = new Agent({ keepAlive: true });
  async function ask(count, request) {
    for (let n = 0; n < count; n++) {
      const [path, headers] = request(n);
      const { status } = await send(edgePort, path, { headers, agent });
      if (status >= 400) throw new Error(`The edge answered ${status}`);
    }
  }
  origin.reply(
    "/page",
    page("text ".repeat(200), [], { etag: '"1"', "content-type": "text/plain" }),
  );
  const LISTS = {
    "accept-encoding": (n) => `e${n};q=0.5,`,
    "if-none-match": (n) => `"${n}",`,
    connection: (n) => `h${n},`,
    cookie: (n) => `c${n}=1; `,
    range: (n) => `${n ? "," : "bytes="}${n}-${n}`,
  };
  return {
    "Store and compress 5 bodies": [
      1000,
      "kB",
      (size) => {
        const path = `/${unique()}`;
        origin.reply(
          path,
          page(randomBytes(size * 512).toString("hex"), [], { "content-type": "text/plain" }),
        );
        return () => ask(5, (n) => [`${path}?${n}`, { "accept-encoding": "gzip" }]);
      },
    ],
    "Fill the cache": [1000, "URLs", (count) => () => ask(count, () => [`/page?${unique()}`])],
    "The same, with a 17 kB `Accept` each": [
      200,
      "URLs",
      (count) => () => ask(count, () => ["/page", { accept: "a".repeat(17_000) + unique() }]),
    ],
    "300 requests with a long query": [
      1400,
      "bytes",
      (bytes) => () => ask(300, () => [`/page?${"a=1&".repeat(bytes / 4)}`]),
    ],
    "300 requests with five long lists in headers": [
      1200,
      "bytes each",
      (bytes) => {
        const fill = (member) =>
          list(bytes / 3, member)
            .join("")
            .slice(0, bytes)
            .trim();
        const headers = Object.fromEntries(
          Object.entries(LISTS).map(([name, member]) => [name, fill(member)]),
        );
        return () => ask(300, () => ["/page", headers]);
      },
    ],
  };
}
