import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { expect, onTestFinished, test } from "vitest";
import { useFrontedSite } from "../support/fronted-site";
import { send } from "../support/http";
import { BIN, cleanEnv, TOKEN } from "../support/instance";
import { page, receiveAt } from "../support/origin";

const METRICS_TOKEN = "metrics_0123456789abcdef";
const site = useFrontedSite(["--demo", "--demo-traffic", "--test-clock"], {
  SELVEDGE_METRICS_TOKEN: METRICS_TOKEN,
  SELVEDGE_LOG_LEVEL: "debug",
});

/** By a name that the dashboard would refuse, as a probe inside a cluster does. */
function monitor(name, token = undefined) {
  const headers = { host: "selvedge.internal", ...(token && { authorization: `Bearer ${token}` }) };
  return send(site.instance.port, `/api/selvedge/${name}`, { headers });
}

test("metrics need their own token, and equal the traffic", async () => {
  await site.warmPage(["t"]);
  for (const token of [undefined, TOKEN])
    expect((await monitor("metrics", token)).status).toBe(403);
  const lines = (await monitor("metrics", METRICS_TOKEN)).body.split("\n");
  const place = 'team="main",project="default",environment="production",region="fra1"';
  expect(lines).toEqual(
    expect.arrayContaining([
      `selvedge_requests_total{${place},result="HIT"} 1`,
      `selvedge_requests_total{${place},result="MISS"} 1`,
      `selvedge_responses_total{${place},status="2xx"} 2`,
      `selvedge_response_bytes_total{${place}} 4`,
      `selvedge_origin_fetches_total{${place}} 1`,
      'selvedge_misses_total{team="main",project="default",reason="cold"} 3',
      `selvedge_origin_up{team="main",project="default",origin="${site.origin.url}"} 1`,
      'selvedge_edges{region="fra1"} 1',
      expect.stringMatching(/^selvedge_cache_bytes\{region="fra1"\} [1-9]/),
      expect.stringMatching(/^process_resident_memory_bytes [1-9]/),
    ]),
  );
});

test("inspect traces a URL or an id, and logs --follow prints each request as a line", async () => {
  const { instance, origin } = site;
  origin.reply("/followed", page("v1", ["f"]));
  const { request } = (await instance.cli("inspect", `${instance.edgeUrl}/followed`)).json;
  expect(request).toMatchObject({ result: "MISS", reason: "cold", tags: ["f"] });
  expect((await instance.cli("inspect", `iad1::${request.id}`)).json.request).toEqual(request);
  const other = await instance.cli("inspect", "http://demo-shop.localhost/shop.css");
  expect(other.json.request.tags).toEqual(["assets"]);

  const child = spawn(process.execPath, [BIN, "logs", "--follow", "--search", "/followed"], {
    env: cleanEnv({ SELVEDGE_URL: instance.url, SELVEDGE_TOKEN: TOKEN }),
  });
  onTestFinished(() => child.kill());
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const next = async () => JSON.parse((await lines.next()).value);
  expect(await next()).toEqual(request);
  await instance.get("/other");
  await instance.get("/followed?1");
  await instance.get("/followed?2");
  expect([(await next()).target, (await next()).target]).toEqual(["/followed?1", "/followed?2"]);
});

test("the demo's visitors come from several regions, and leave the first five minutes alone", async () => {
  const { api, get } = site.instance;
  const visited = async () =>
    (await api("GET", "/api/selvedge/projects/demo-shop/traffic")).json.regions.filter(
      ({ results }) => results.HIT,
    ).length;
  await expect.poll(visited, { interval: 250, timeout: 45_000 }).toBeGreaterThan(1);
  const curl = { host: "demo-shop.localhost", accept: "*/*" };
  for (const path of ["/products/denim", "/"]) expect((await get(path, curl)).cache).toBe("MISS");
});

test("readiness follows the edge while health does not, and all that is logged is JSON", async () => {
  const { instance } = site;
  const ready = async () => JSON.parse((await monitor("ready")).body);
  expect(await ready()).toEqual({ status: "ok", checks: { database: true, edge: true } });
  const edgePid = await instance.edgePid();
  process.kill(edgePid, "SIGSTOP");
  const [stalled, health] = await Promise.all([monitor("ready"), monitor("health")]).finally(() =>
    process.kill(edgePid, "SIGKILL"),
  );
  expect([stalled.status, health.status]).toEqual([503, 200]);
  await expect.poll(ready, { interval: 100 }).toMatchObject({ status: "ok" });

  // Next.js reports this on the console.
  await send(instance.port, "/sign-in", {
    method: "POST",
    headers: { host: "127.0.0.1", "next-action": "0".repeat(42) },
  });
  site.origin.reply("/broken", (request) => void request.socket.destroy());
  await instance.get("/broken");
  await expect.poll(() => instance.output.stderr).toContain('"name":"edge"');
  const logged = instance.output.stderr
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line).msg);
  expect(logged).toEqual(
    expect.arrayContaining(
      ["Selvedge is running", "The edge is down", "Server Action"].map((text) =>
        expect.stringContaining(text),
      ),
    ),
  );
});

test("each metric and label that the Prometheus rules name is in a scrape", async () => {
  await site.instance.get("/");
  await site.instance.cli("domains", "add", "rules.example.test", "--project", "default");
  const { body } = await monitor("metrics", METRICS_TOKEN);
  const rules = readFileSync("prometheus/alerts.yml", "utf8").split("- alert:").slice(1);
  expect(rules.length).toBeGreaterThan(5);
  for (const rule of rules) {
    const labels = [...rule.matchAll(/by \((.*?)\)|(\w+)="|\$labels\.(\w+)/g)].flatMap(
      ([, list, matched, shown]) => (list ?? matched ?? shown).split(", "),
    );
    for (const name of rule.match(/selvedge_\w+/g)) {
      const [, own] = new RegExp(`^${name}([{ ].*)`, "m").exec(body) ?? [];
      expect(own, name).toBeDefined();
      for (const label of labels) expect(own, name).toMatch(new RegExp(`[{,]${label}="`));
    }
  }
});

test("an alert follows the test clock, and reaches a webhook that the CLI has added", async () => {
  const { instance, origin } = site;
  const hook = receiveAt(origin, "/alerts");
  const own = ["--project", "default"];
  await instance.cli("webhooks", "add", hook.url, "--event", "alerts.*", ...own);
  origin.reply("/broken", { status: 500 });
  for (let count = 0; count < 30; count++) await instance.get("/broken");
  await instance.api("POST", "/api/selvedge/clock", { milliseconds: 60_000 });
  expect((await instance.cli("alerts", ...own)).json.firing).toMatchObject([
    { kind: "error-rate" },
  ]);
  await instance.api("POST", "/api/selvedge/clock", { milliseconds: 600_000 });
  await expect
    .poll(() => hook.got.map(({ type }) => type), { timeout: 20_000 })
    .toEqual(["alerts.triggered", "alerts.resolved"]);
});

test("a new interval keeps the rest of a health check", async () => {
  const { instance } = site;
  const healthCheck = { path: "/health", status: 204 };
  await instance.api("PATCH", "/api/selvedge/projects/default/origins", { healthCheck });
  const words = "origins set --health-interval 5s --project default".split(" ");
  const { deployment } = (await instance.cli(...words)).json;
  expect(deployment.healthCheck).toEqual({ ...healthCheck, intervalSeconds: 5 });
});
