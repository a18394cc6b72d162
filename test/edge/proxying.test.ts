import http from "node:http";
import { expect, test } from "vitest";
import { send, sendRaw } from "../support/http";
import { page } from "../support/origin";
import { rulesOf } from "../support/rules";
import { deployment, PROJECT, startSite } from "../support/site";

const FORGED = {
  "x-forwarded-for": "203.0.113.7, 198.51.100.1, 127.0.0.9",
  "x-real-ip": "203.0.113.7",
  "x-forwarded-host": "forged.test",
  "x-forwarded-proto": "https",
  "x-forwarded-user": "admin",
  forwarded: "for=203.0.113.7",
  "x-vercel-ip-country": "FR",
};

async function originSees(options, headers) {
  const site = await startSite(options);
  await site.get("/", headers);
  return { site, seen: site.origin.requests("/")[0].headers };
}

function moveOrigin(site, originUrl) {
  site.change({ kind: "deployment", deployment: deployment("dpl_moved", originUrl) });
  site.change({ kind: "project", project: { ...PROJECT, productionDeploymentId: "dpl_moved" } });
}

test("the origin learns who asked and from where, whatever the visitor claims", async () => {
  const { site, seen } = await originSees(
    { regions: ["iad1", "gru1"] },
    { ...FORGED, host: "Web.localhost:8080", "x-selvedge-region": "gru1" },
  );
  expect(seen).toEqual({
    host: new URL(site.origin.url).host,
    connection: "keep-alive",
    "x-forwarded-for": "127.0.0.1",
    "x-real-ip": "127.0.0.1",
    "x-selvedge-position": "prj_1:first:0",
    "x-vercel-forwarded-for": "127.0.0.1",
    "x-forwarded-host": "web.localhost:8080",
    "x-forwarded-port": "8080",
    "x-forwarded-proto": "http",
    "x-vercel-deployment-url": "live.localhost",
    "x-vercel-id": expect.stringMatching(/^gru1::/),
    "x-vercel-ip-continent": "SA",
    "x-vercel-ip-country": "BR",
    "x-vercel-ip-country-region": "SP",
    "x-vercel-ip-city": "S%C3%A3o%20Paulo",
    "x-vercel-ip-latitude": "-23.5505",
    "x-vercel-ip-longitude": "-46.6333",
    "x-vercel-ip-timezone": "America/Sao_Paulo",
    "x-vercel-ip-postal-code": "01000",
  });
});

test("without simulation or a trusted proxy there is no location", async () => {
  const { seen } = await originSees({ simulateLocations: false }, FORGED);
  expect(Object.keys(seen).join()).not.toContain("x-vercel-ip-");
});

test("a trusted proxy supplies the client, the scheme and the location", async () => {
  const { seen } = await originSees(
    { simulateLocations: false, trustedProxies: ["127.0.0.0/8"] },
    FORGED,
  );
  expect(seen).toMatchObject({
    "x-real-ip": "198.51.100.1",
    "x-forwarded-proto": "https",
    "x-vercel-ip-country": "FR",
  });
});

test.each([
  ["203.0.113.7:51234", "203.0.113.7"],
  ["[2001:db8::7]:51234", "2001:db8::7"],
  ["[2001:db8::7], 127.0.0.9:80", "2001:db8::7"],
  ["2001:db8::7", "2001:db8::7"],
  ["unknown:80", "127.0.0.1"],
])("a trusted proxy's X-Forwarded-For: %s names %s", async (sent, client) => {
  const headers = { "x-forwarded-for": sent, "x-forwarded-proto": "wss" };
  const { seen } = await originSees({ trustedProxies: ["127.0.0.0/8"] }, headers);
  expect(seen).toMatchObject({ "x-real-ip": client, "x-forwarded-proto": "https" });
});

test("what else a trusted proxy says reaches the origin, and is part of the key", async () => {
  const site = await startSite({ trustedProxies: ["127.0.0.1"] });
  site.origin.reply("/", ({ headers }) => page(`for ${headers["x-forwarded-user"]}`));
  for (const round of [1, 2, 3, 4]) {
    for (const user of ["ann", "bo", undefined]) {
      const headers = { "X-Forwarded-For": `203.0.113.${round}`, "X-Forwarded-Host": "a.test" };
      const { body } = await site.get("/", {
        ...headers,
        ...(user && { "X-Forwarded-User": user }),
      });
      expect(body).toBe(`for ${user}`);
    }
  }
  expect([site.origin.count("/"), site.edge.fastHits()]).toEqual([3, 6]);
});

test("with originHost visitor the site's own origin gets the visitor's Host, and no other does", async () => {
  const site = await startSite();
  const headers = { host: "web.localhost:8080" };
  const own = new URL(site.origin.url).host;
  site.origin.reply("/", (request) => page(request.headers.host));
  const live = rulesOf([{ src: "/elsewhere", dest: `${site.origin.url}/` }]);
  site.change({ kind: "rules", rules: { projectId: PROJECT.id, live } });
  expect((await site.get("/", headers)).body).toBe(own);
  site.change({ kind: "project", project: { ...PROJECT, originHost: "visitor" } });
  expect((await site.get("/", headers)).body).toBe(headers.host);
  expect((await site.send("/", { method: "POST", headers })).body).toBe(headers.host);
  expect((await site.get("/elsewhere", headers)).body).toBe(own);
});

test.each(["origin", "visitor"])(
  "with originHost %s, a redirect that names the origin leads each visitor to their own host",
  async (originHost) => {
    const site = await startSite();
    site.change({ kind: "project", project: { ...PROJECT, originHost } });
    site.origin.reply("/", {
      ...page("", [], { location: `${site.origin.url}/next?a=1` }),
      status: 302,
    });
    for (const host of ["a.localhost", "b.localhost:8080"]) {
      for (const method of ["GET", "GET", "POST"]) {
        const { headers } = await site.send("/", { method, headers: { host } });
        expect(headers.location).toBe(`http://${host}/next?a=1`);
      }
    }
  },
);

test("the scheme is part of the key", async () => {
  const site = await startSite({ trustedProxies: ["127.0.0.1"] });
  site.origin.reply("/", ({ headers }) => page(headers["x-forwarded-proto"]));
  await site.get("/");
  expect((await site.get("/", { "x-forwarded-proto": "https" })).body).toBe("https");
});

test("the dashboard's cookies never reach an origin, and an origin cannot set them", async () => {
  const site = await startSite();
  site.origin.reply("/", {
    headers: { "set-cookie": ["selvedge.ab.session_token=theirs", "cart=1"] },
  });
  const response = await site.get("/", {
    cookie: "a=1; selvedge.ab.session_token=s; __Secure-selvedge.x=s; selvedged=2",
  });
  await site.get("/", { cookie: "selvedge.ab.session_token=s" });
  expect(site.origin.requests("/").map(({ headers }) => headers.cookie)).toEqual([
    "a=1; selvedged=2",
    undefined,
  ]);
  expect(response.headers["set-cookie"]).toEqual(["cart=1"]);
});

test("HSTS is opt-in, and only previews are kept from search engines", async () => {
  const plain = await startSite();
  expect(Object.keys((await plain.get("/")).headers).join()).not.toMatch(
    /strict-transport|x-robots/,
  );
  const strict = await startSite({ hsts: true });
  expect((await strict.get("/", { host: "preview.localhost" })).headers).toMatchObject({
    "strict-transport-security": "max-age=63072000",
    "x-robots-tag": "noindex",
  });
});

test.each(["/a%2Fb/../c//d?q=R%26D&p=a%252Fb&n=1%2B1&t=y&t=x", "/?_rsc", "//other.test/x", "/%zz"])(
  "%s reaches the origin byte for byte",
  async (target) => {
    const site = await startSite();
    await site.get(target);
    expect(site.origin.requests(target.split("?")[0])).toMatchObject([{ url: target }]);
  },
);

test("an origin's base path is put in front, and cannot be climbed out of", async () => {
  const site = await startSite({ basePath: "/site/" });
  site.origin.reply("/site/a", page("inside"));
  expect((await site.get("/a?up=/../")).body).toBe("inside");
  for (const path of ["/../x", "/%2E%2e/x", "/a/..%2f..%2fx", "/.."])
    expect((await site.get(path)).status).toBe(400);
});

test("a header outside ASCII keeps its bytes, stored or not", async () => {
  const site = await startSite();
  const value = Buffer.from('attachment; filename="日本é.txt"').toString("latin1");
  const reply = (control) => (request) =>
    void request.socket.end(
      `HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: 1\r\nContent-Disposition: ${value}\r\nCache-Control: ${control}\r\n\r\nx`,
      "latin1",
    );
  site.origin.reply("/shared", reply("s-maxage=60"));
  site.origin.reply("/private", reply("private"));
  for (const path of ["/shared", "/shared", "/private"]) {
    expect((await site.get(path)).headers["content-disposition"]).toBe(value);
  }
});

test("hop-by-hop headers stop at the edge in both directions", async () => {
  const site = await startSite();
  site.origin.reply("/", page("x", [], { connection: "x-inner", "x-inner": "1" }));
  const { headers } = await site.get("/", {
    connection: "x-outer",
    "x-outer": "1",
    te: "trailers",
  });
  expect(headers).not.toHaveProperty("x-inner");
  expect(Object.keys(site.origin.requests("/")[0].headers).join()).not.toMatch(/x-outer|\bte\b/);
});

test.each(["GET", "POST"])(
  "a dead origin gives %s a 502 that names the cause and is not stored",
  async (method) => {
    const site = await startSite();
    await site.origin.stop();
    const response = await site.send("/?token=secret", {
      method,
      body: method === "POST" ? "form" : undefined,
    });
    expect(response).toMatchObject({
      status: 502,
      detail: "origin-error",
      body: expect.stringContaining("could not be reached"),
      headers: {
        "cache-control": "no-store",
        "x-vercel-error": "ROUTER_EXTERNAL_TARGET_CONNECTION_ERROR",
      },
    });
    expect(site.logs).toMatchObject([{ origin: site.origin.url, path: "/" }]);
  },
);

test("a slow origin gives a 504", async () => {
  const site = await startSite({ originTimeoutMs: 100 });
  site.origin.hold("/");
  expect(await site.send("/", { method: "POST" })).toMatchObject({
    status: 504,
    headers: { "x-vercel-error": "ROUTER_EXTERNAL_TARGET_ERROR" },
  });
});

test("an origin that does not speak HTTP, or TLS, gives a 502", async () => {
  const site = await startSite();
  site.origin.reply("/", (request) => void request.socket.end("SSH-2.0-OpenSSH\r\n"));
  expect((await site.get("/")).status).toBe(502);
  moveOrigin(site, site.origin.url.replace("http:", "https:"));
  expect((await site.get("/")).headers["x-vercel-error"]).toBe(
    "ROUTER_EXTERNAL_TARGET_HANDSHAKE_ERROR",
  );
});

test("an origin on a private address is refused unless the policy lists it", async () => {
  const site = await startSite({ dialPolicy: { privateRanges: [] } });
  expect((await site.get("/")).headers["x-vercel-error"]).toBe("DNS_HOSTNAME_RESOLVED_PRIVATE");
  moveOrigin(site, site.origin.url.replace("127.0.0.1", "localhost"));
  expect((await site.get("/")).headers["x-vercel-error"]).toBe("DNS_HOSTNAME_RESOLVED_PRIVATE");
  expect(site.origin.count("/")).toBe(0);
});

test("an origin that leads back to the edge gives a 508", async () => {
  const site = await startSite();
  moveOrigin(site, `http://127.0.0.1:${site.port}`);
  expect(await site.get("/")).toMatchObject({
    status: 508,
    headers: { "x-vercel-error": "INFINITE_LOOP_DETECTED" },
  });
});

test("an unknown region is refused with the names of the known ones", async () => {
  const site = await startSite();
  expect(await site.get("/", { "x-selvedge-region": "mars1" })).toMatchObject({
    status: 400,
    body: expect.stringContaining("iad1, fra1, sin1"),
  });
});

test.each([
  [404, `GET /${"a".repeat(14 * 1024 - 1)} HTTP/1.1\r\nHost: a`],
  [414, `GET /${"a".repeat(14 * 1024)} HTTP/1.1\r\nHost: a`],
  [404, `GET / HTTP/1.1\r\nHost: a\r\nX-Big: ${"a".repeat(63 * 1024)}`],
  [431, `GET / HTTP/1.1\r\nHost: a\r\nX-Big: ${"a".repeat(64 * 1024)}`],
  [431, `GET / HTTP/1.1\r\nHost: a\r\nX-Big: ${"a".repeat(80 * 1024)}`],
  [400, "GET / HTTP/1.1\r\nHost: a/b"],
  [400, "OPTIONS * HTTP/1.1\r\nHost: a"],
  [400, "POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 1\r\nTransfer-Encoding: chunked"],
  [405, "CONNECT web.localhost:443 HTTP/1.1\r\nHost: web.localhost:443"],
  [400, "nonsense"],
  [404, "GET / HTTP/1.0"],
  [404, "GET http://web.localhost HTTP/1.1\r\nHost: a"],
])("request %# on the limits of HTTP is answered with %i", async (status, head) => {
  const site = await startSite();
  expect(await sendRaw(site.port, `${head}\r\nConnection: close\r\n\r\n`)).toMatch(
    new RegExp(`^HTTP/1.1 ${status} `),
  );
});

test("one connection carries hits, misses, 304s and HEADs in turn", async () => {
  const site = await startSite();
  const agent = new http.Agent({ keepAlive: true, maxSockets: 1 });
  site.origin.reply("/", page("body", [], { etag: '"a"' }));
  const requests = [
    {},
    { method: "HEAD" },
    { headers: { "if-none-match": '"a"' } },
    { method: "POST", body: "x" },
    {},
  ];
  const responses = await Promise.all(
    requests.map((request) => send(site.port, "/", { ...request, agent })),
  );
  expect(responses.map(({ status, body }) => `${status} ${body}`)).toEqual([
    "200 body",
    "200 ",
    "304 ",
    "200 body",
    "200 body",
  ]);
  agent.destroy();
});
