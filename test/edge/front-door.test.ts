/** The installation's own names at the edge, and the redirect to HTTPS. A scripted origin stands where the control plane listens. */
import { describe, expect, onTestFinished, test } from "vitest";
import { verifyClient } from "@/lib/net/forwarded-client";
import { hashPassword } from "@/lib/net/passes";
import { certificate } from "@/test/support/certificate";
import { deferred, freePort, sendRaw } from "@/test/support/http";
import { page, startOrigin } from "@/test/support/origin";
import { BYPASS, membersOnly, passwordForm, SECRET, sealed } from "@/test/support/protection";
import { rulesOf } from "@/test/support/rules";
import { startSecureSite } from "@/test/support/secure-site";
import { EDGE_OPTIONS, PROJECT, startSite } from "@/test/support/site";
import { PROTOCOLS } from "@/test/support/visitors";
import { request } from "@/test/support/wire";

const DASHBOARD = "cdn.example.test";
const DOOR = { dashboardUrl: `https://${DASHBOARD}`, dashboardHostname: DASHBOARD };
const PROXIED = { trustedProxies: ["127.0.0.1"] };
const SECURELY = { host: DASHBOARD, "x-forwarded-proto": "https" };

const setDoor = (site, frontDoor) =>
  site.change({ kind: "deployment-removed", deploymentId: "", frontDoor });
const setProject = (site, fields) =>
  site.change({ kind: "project", project: { ...PROJECT, ...fields } });

async function startDoor(options = {}, start = startSecureSite) {
  const control = await startOrigin();
  onTestFinished(control.stop);
  const site = await start({ controlUrl: control.url, ...options });
  setDoor(site, DOOR);
  const clientOf = (path) =>
    verifyClient(
      EDGE_OPTIONS.sealingKey,
      control.requests(path).at(-1).headers["x-selvedge-client"],
    );
  return { ...site, control, clientOf };
}

describe("the dashboard's name", () => {
  test.each(PROTOCOLS.slice(1))(
    "goes to the control plane over %s, uncached and with its cookies",
    async (protocol) => {
      const site = await startDoor();
      setProject(site, { hostnames: [DASHBOARD, "*.example.test"] });
      const cookie = "__Host-selvedge.1.session_token=a";
      site.control.reply("/page", page("dashboard", [], { "set-cookie": cookie }));
      site.control.reply("/upload", async (seen) => ({
        body: Buffer.concat(await seen.toArray()),
      }));
      const visitor = site.connect(protocol);
      const forged = {
        "x-forwarded-for": "203.0.113.9",
        "x-selvedge-client": "203.0.113.9 Node 0",
      };
      const headers = { Host: "CDN.example.test.", cookie, ...forged };
      for (const count of [1, 2]) {
        const response = await visitor.ask({ target: "/page", headers });
        expect(`${response.body} ${response.headers["set-cookie"]}`).toBe(`dashboard ${cookie}`);
        expect(site.control.count("/page")).toBe(count);
      }
      const seen = site.control.requests("/page")[0].headers;
      expect(seen).toMatchObject({ host: DASHBOARD, cookie });
      expect(seen).not.toHaveProperty("x-forwarded-for");
      expect(site.clientOf("/page")).toBe("127.0.0.1");
      const body = "upload ".repeat(100_000);
      const echoed = await visitor.ask({ method: "POST", target: "/upload", headers, body });
      expect(`${echoed.body}` === body).toBe(true);
      expect(site.origin.count("/page")).toBe(0);
    },
  );

  test("streams, and lets go of the control plane when the visitor leaves", async () => {
    const site = await startDoor(PROXIED, startSite);
    const begun = site.control.stream("/export", {});
    const response = await site.open("/export", SECURELY);
    const source = await begun;
    source.write("first");
    expect(`${(await response[Symbol.asyncIterator]().next()).value}`).toBe("first");
    const closed = deferred();
    source.on("close", closed.resolve);
    response.destroy();
    await closed.promise;
  });

  test("has a trusted proxy's client, unless the request is a project's rewrite", async () => {
    const site = await startDoor(PROXIED, startSite);
    const headers = { ...SECURELY, "x-forwarded-for": "203.0.113.9" };
    await site.get("/", headers);
    expect(site.clientOf("/")).toBe("203.0.113.9");

    const transforms = [
      { type: "request.headers", op: "delete", target: { key: "x-selvedge-position" } },
    ];
    const live = rulesOf([{ src: "/out", dest: `${site.origin.url}/in`, transforms }]);
    site.change({ kind: "rules", rules: { projectId: PROJECT.id, live } });
    await site.get("/out");
    await site.get("/", { ...site.origin.requests("/in")[0].headers, ...headers });
    expect(site.clientOf("/")).toBe("127.0.0.1");
  });

  test("is never served over plain HTTP, and never redirected in a loop", async () => {
    const site = await startDoor({}, startSite);
    const moved = await site.send("//a?b=1", { method: "POST", headers: { host: DASHBOARD } });
    expect([moved.status, moved.headers.location]).toEqual([308, `https://${DASHBOARD}//a?b=1`]);
    const claimed = await site.get("/", SECURELY);
    expect([claimed.status, claimed.body]).toEqual([
      400,
      expect.stringContaining("--trusted-proxy"),
    ]);
    const upgrade = { Host: DASHBOARD, Connection: "Upgrade", Upgrade: "websocket" };
    expect(await sendRaw(site.port, request("/", upgrade))).toMatch(/^HTTP\/1.1 404/);
    expect(site.control.count("/") + site.origin.count("/")).toBe(0);
  });

  test("answers 502 with no control plane, and 404 once it is the dashboard's no more", async () => {
    const controlUrl = `http://127.0.0.1:${await freePort()}`;
    const site = await startDoor({ ...PROXIED, controlUrl }, startSite);
    site.origin.reply("/", page("catch-all"));
    expect(await site.get("/", SECURELY)).toMatchObject({ status: 502 });
    setDoor(site, { formerNames: [DASHBOARD] });
    expect(await site.get("/", SECURELY)).toMatchObject({ status: 404 });
  });
});

test("under the preview domain, only deployments and staged versions have names", async () => {
  const site = await startSite();
  site.origin.reply("/", ({ headers }) => ({ body: headers["x-vercel-deployment-url"] }));
  setProject(site, { hostnames: ["web.localhost", "*.example.test", "old.p.example.test"] });
  const staged = {
    hostname: "web-rules-abcd1234.localhost",
    rules: rulesOf([{ src: "/", status: 418 }]),
  };
  site.change({ kind: "rules", rules: { projectId: PROJECT.id, staged } });
  const at = async (host) => {
    const { status, body } = await site.get("/", { host });
    return status === 200 ? body : status;
  };
  expect(await at("preview.p.example.test")).toBe("live.localhost");

  setDoor(site, { previewDomain: "p.example.test" });
  expect(await at("preview.p.example.test")).toBe("preview.p.example.test");
  expect(await at("preview.localhost")).toBe("preview.p.example.test");
  expect(await at("web-rules-abcd1234.p.example.test")).toBe(418);
  expect(await at("old.p.example.test")).toBe("live.p.example.test");
  for (const label of ["web", "unknown", "a.preview"])
    expect(await at(`${label}.p.example.test`)).toBe(404);

  setProject(site, {});
  setDoor(site, { previewDomain: "q.other.test", formerNames: ["*.r.other.test"] });
  expect(await at("preview.q.other.test")).toBe("preview.q.other.test");
  expect(await at("preview.r.other.test")).toBe(404);
  expect(await at("any.other.test")).toBe("live.q.other.test");
  site.change({ kind: "deployment-removed", deploymentId: "dpl_preview" });
  expect(await at("preview.q.other.test")).toBe(404);
});

describe("the redirect to HTTPS", () => {
  async function startRedirecting(options = {}) {
    const { pem: _pem, ...files } = certificate("edge", ["shop.test"]);
    const site = await startSite({ tls: { port: 0, files: [files] }, ...options });
    site.origin.reply("/", page("plain"));
    const outcome = async (headers, path = "/", method = "GET") => {
      const response = await site.send(path, {
        method,
        headers: { host: "shop.test", ...headers },
      });
      return response.status === 308 ? response.headers.location : response.status;
    };
    return { ...site, outcome };
  }

  test("keeps the target, and leaves alone what it would strand or loop", async () => {
    const site = await startRedirecting();
    for (let time = 0; time < 3; time++) expect(await site.outcome({})).toBe(200);
    setProject(site, { redirectToHttps: true });
    expect(await site.outcome({})).toBe("https://shop.test/");
    expect(await site.outcome({ host: `shop.test:${site.port}` }, "//a%2F?b=1", "POST")).toBe(
      `https://shop.test:${site.edge.tlsPort}//a%2F?b=1`,
    );
    const upgrade = { Host: "shop.test", Connection: "Upgrade", Upgrade: "websocket" };
    expect(await sendRaw(site.port, request("/", upgrade))).toMatch(/^HTTP\/1.1 308/);
    expect(await site.outcome({ host: "no-certificate.test" })).toBe(200);
    expect(await site.outcome({ "x-forwarded-proto": "https" })).toBe(200);
    expect(await site.outcome({}, "/.well-known/acme-challenge/origins-own")).toBe(404);
    setDoor(site, { ...DOOR, dashboardUrl: `${DOOR.dashboardUrl}:8443` });
    expect(await site.outcome({})).toBe("https://shop.test:8443/");
  });

  test("takes in a preview whose first handshake would order its certificate", async () => {
    const site = await startRedirecting();
    setProject(site, { redirectToHttps: true });
    const preview = { host: "preview.p.example.test" };
    setDoor(site, { previewDomain: "p.example.test" });
    expect(await site.outcome(preview)).toBe(200);
    setDoor(site, { previewDomain: "p.example.test", ordersCertificates: true });
    expect(await site.outcome(preview)).toBe(`https://${preview.host}/`);
  });

  test("comes before a password is asked for, whatever the setting, and with no certificate none is", async () => {
    const site = await startRedirecting();
    const sealedHash = sealed(await hashPassword("open sesame"));
    const password = { deploymentType: "all", version: "1", sealedHash };
    setProject(site, { protection: { ...membersOnly(), password } });
    const [html, form] = [{ accept: "text/html" }, "/_selvedge/protection/password"];
    expect(await site.outcome(html, "/a?b")).toBe("https://shop.test/a?b");
    expect([await site.outcome({}), await site.outcome(BYPASS)]).toEqual([401, 200]);

    const enter = (host) => site.send(form, passwordForm("open sesame", { ...html, host }));
    const asks = async (host) => (await site.get("/", { ...html, host })).body.includes("<form");
    expect((await enter("shop.test")).status).toBe(308);
    expect((await enter("no-certificate.test")).status).toBe(401);
    expect([await asks("no-certificate.test"), await asks("web.localhost")]).toEqual([false, true]);
  });

  test("keeps a bypass secret in the query, and out of the log", async () => {
    const site = await startRedirecting();
    setProject(site, { redirectToHttps: true, protection: membersOnly() });
    const target = `/?x-vercel-protection-bypass=${SECRET}`;
    expect(await site.outcome({}, target)).toBe(`https://shop.test${target}`);
    site.edge.receive({ type: "query", id: 1, kind: "report-traffic", question: {} });
    expect(JSON.stringify([site.sent, site.logs])).not.toContain(SECRET);
  });

  test("behind a trusted proxy, goes by what the proxy says", async () => {
    const site = await startRedirecting({ ...PROXIED, tls: undefined });
    setProject(site, { redirectToHttps: true });
    for (let time = 0; time < 3; time++) {
      expect(await site.outcome({ "x-forwarded-proto": "https" })).toBe(200);
      expect(await site.outcome({ "x-forwarded-proto": "http" })).toBe("https://shop.test/");
      expect(await site.outcome({})).toBe(200);
    }
  });
});
