import { once } from "node:events";
import { dirname } from "node:path";
import { describe, expect, test } from "vitest";
import { WebSocket, WebSocketServer } from "ws";
import { hashPassword } from "@/lib/net/passes";
import { LIMITS } from "@/lib/protocol/limits";
import { firewallChange, firewallRule, rateLimit, when } from "../support/firewall";
import { INSPECTING } from "../support/http";
import { startImageSite } from "../support/image-site";
import { page } from "../support/origin";
import { imagePath, shown } from "../support/pictures";
import {
  BYPASS,
  cookieOf,
  memberPass,
  membersOnly,
  passwordForm,
  SECRET,
  sealed,
} from "../support/protection";
import { rulesOf, transform } from "../support/rules";
import { startSecureSite } from "../support/secure-site";
import { addNeighbour, deployment, NEIGHBOUR, PROJECT, startSite } from "../support/site";
import { PROTOCOLS } from "../support/visitors";

const WEB = { host: "web.localhost" };
const MEMBER = { ...WEB, cookie: memberPass(PROJECT.id, WEB.host) };
const HTML = { accept: "text/html,*/*" };
const PASSWORD = "/_selvedge/protection/password";
const sealedHash = sealed(await hashPassword("open sesame"));
const withPassword = (version = "1") => ({
  password: { deploymentType: "all", version, sealedHash },
});

async function start(protection, options = {}, startIt = startSite) {
  const site = await startIt(options);
  site.origin.reply("/", page("secret"));
  const protect = (protection, more = {}) =>
    site.change({ kind: "project", project: { ...PROJECT, protection, ...more } });
  protect(protection);
  const status = async (headers, path = "/") => (await site.get(path, headers)).status;
  return { ...site, protect, status };
}

function publish(site, projectId, routes) {
  site.change({ kind: "rules", rules: { projectId, live: rulesOf(routes) } });
}

test.each([
  ["preview", "preview staged"],
  ["prod_deployment_urls_and_all_previews", "live preview staged"],
  ["all_except_custom_domains", "live preview staged"],
  ["all", "web unknown live preview staged"],
  ["production", "web unknown live"],
])("%s covers the names: %s", async (deploymentType, expected) => {
  const trustedIps = { deploymentType, addresses: [{ value: "203.0.113.7" }] };
  const site = await start({ trustedIps });
  const staged = { hostname: "staged.localhost", rules: [] };
  site.change({ kind: "rules", rules: { projectId: PROJECT.id, staged } });
  const refused = [];
  for (const name of ["web", "unknown", "live", "preview", "staged"])
    if ((await site.status({ host: `${name}.localhost` })) !== 200) refused.push(name);
  expect(refused.join(" ")).toBe(expected);
});

test.each(PROTOCOLS)("over %s, copies from before are for those with a pass", async (protocol) => {
  const site = await start(undefined, {}, startSecureSite);
  const visitor = site.connect(protocol);
  const ask = async (headers = {}) => {
    const { status, headers: got, body } = await visitor.ask({ target: "/", headers });
    return status === 200 ? `${got["x-vercel-cache"]} ${body}` : status;
  };
  for (const expected of ["MISS", "HIT", "HIT"]) expect(await ask()).toBe(`${expected} secret`);
  site.protect(membersOnly());
  expect(await ask()).toBe(401);

  const { cookie } = MEMBER;
  const before = site.edge.fastHits();
  for (const headers of [{ cookie }, { cookie: `a=1; ${cookie}; b=2` }, BYPASS])
    expect(await ask(headers)).toBe("HIT secret");
  expect(site.edge.fastHits() - before).toBe(2);
  expect(await ask()).toBe(401);
  site.protect(membersOnly("2"));
  expect(await ask(BYPASS)).toBe("HIT secret");
  expect(await ask({ cookie })).toBe(401);
});

test("a pass is good for one host of one project, until it ends", async () => {
  const site = await start(membersOnly());
  const endsAtMs = Date.UTC(2030, 0, 1) + 30_000;
  const cookie = memberPass(PROJECT.id, WEB.host, "1", endsAtMs);
  for (const _ of ["miss", "hit", "memo"]) expect(await site.status({ ...WEB, cookie })).toBe(200);
  expect(await site.status({ host: "preview.localhost", cookie })).toBe(401);
  for (const wrong of [
    memberPass("prj_2", WEB.host),
    cookie.replace(String(endsAtMs), String(endsAtMs + 1)),
    cookie.replace("member", "bypass"),
  ])
    expect(await site.status({ ...WEB, cookie: wrong })).toBe(401);
  site.advance(30);
  expect(await site.status({ ...WEB, cookie })).toBe(401);
});

test("a refusal has a reason of its own, by which it is left out of the hit ratio", async () => {
  const site = await start(membersOnly());
  for (const path of ["/", "/_selvedge/protection/other"])
    expect((await site.get(path, WEB)).cacheStatus).toContain("detail=protected");
});

test("a browser is told what to do, a script is told of the header, and no route or origin hears of either", async () => {
  const cacheSettings = { errorPages: { "4xx": "ours" } };
  const site = await start();
  const domainRedirects = [{ hostname: WEB.host, to: "elsewhere.test", status: 308 }];
  site.protect({ ...membersOnly(), ...withPassword() }, { cacheSettings, domainRedirects });
  const browser = await site.get('/?q="><script>', { ...WEB, ...HTML });
  expect(browser).toMatchObject({ status: 401, headers: { "cache-control": "no-store" } });
  expect(browser.body).toContain("sign in as a member of its team or enter its password");
  expect(browser.body).not.toContain('"><script>');
  for (const method of ["GET", "POST", "OPTIONS"]) {
    const script = await site.send("/", { method, headers: WEB });
    expect([script.status, script.body]).toEqual([
      401,
      expect.stringContaining("x-vercel-protection-bypass header"),
    ]);
  }
  for (const path of ["/_selvedge/v1/../../", "/_selvedge/protection/../../"])
    expect([303, 403]).toContain(await site.status(WEB, path));
  expect(site.origin.count("/")).toBe(0);
  expect(await site.status(MEMBER)).toBe(308);
});

test("no shared cache downstream may keep a protected response, whatever the origin or a route says", async () => {
  const site = await start(membersOnly("1", "preview"));
  const control = { "cache-control": "public, max-age=5", "cdn-cache-control": "max-age=60" };
  site.origin.reply("/", { headers: { ...control, "surrogate-control": "max-age=60" } });
  publish(site, PROJECT.id, [{ src: "/", headers: { "cache-control": "public, max-age=9" } }]);
  for (const cache of ["MISS", "HIT", "HIT"]) {
    const response = await site.get("/", { host: "preview.localhost", ...BYPASS });
    expect(response).toMatchObject({ cache, headers: { "cache-control": "private, max-age=9" } });
    expect(Object.keys(response.headers).join()).not.toMatch(/cdn-cache|surrogate/);
  }
  expect((await site.get("/", WEB)).headers["cache-control"]).toBe("public, max-age=9");
});

test.each(["all", "preview"])(
  "with %s protected, no secret or pass reaches the origin, the key, the log or a scan",
  async (deploymentType) => {
    const site = await start(membersOnly("1", deploymentType));
    const target = `/?a=%7e&x-vercel-protection-bypass=${SECRET}&b`;
    const referer = `http://web.localhost${target}`;
    expect((await site.get(target, { ...MEMBER, ...BYPASS, referer })).cache).toBe("MISS");
    for (const _ of [1, 2, 3]) {
      expect((await site.get(target, WEB)).cache).toBe("HIT");
      expect((await site.get("/?a=%7e&b", { ...WEB, ...BYPASS })).cache).toBe("HIT");
    }
    expect(site.origin.requests("/")).toMatchObject([{ url: "/?a=%7e&b" }]);
    const copies = await site.ask("stored-urls", { projectId: PROJECT.id, limit: 10, search: "" });
    expect(JSON.stringify(copies)).toContain("/?a=%7e&b");
    site.edge.receive({ type: "query", id: 1, kind: "report-traffic", question: {} });
    expect(site.sent.find(({ kind }) => kind === "traffic").request.logs[0].requests).toHaveLength(
      7,
    );
    expect(JSON.stringify([site.origin.requests("/"), site.sent, site.logs])).not.toMatch(
      new RegExp(`${SECRET}|protection-bypass|selvedge.pass`),
    );
  },
);

test("the secret is traded for a cookie once, and the cookie ends with the secret", async () => {
  const site = await start(membersOnly());
  const query = `x-vercel-protection-bypass=${SECRET}&x-vercel-set-bypass-cookie`;
  const traded = await site.get(`//other.test/?${query}=samesitenone&a=1`, WEB);
  expect(traded).toMatchObject({ status: 307, headers: { location: "/.//other.test/?a=1" } });
  expect(traded.headers["set-cookie"][0]).toMatch(/; HttpOnly; SameSite=None; Secure$/);

  const asking = { ...WEB, ...BYPASS, "x-vercel-set-bypass-cookie": "true" };
  const cookie = cookieOf(await site.get("/", asking));
  for (const headers of [asking, WEB]) expect(await site.status({ ...headers, cookie })).toBe(200);
  expect(await site.status({ ...asking, "x-vercel-protection-bypass": "wrong" })).toBe(401);
  site.protect({ ...membersOnly(), bypass: [{ sealedSecret: sealed("another") }] });
  expect(await site.status({ ...WEB, cookie })).toBe(401);
});

describe("a password", () => {
  test("gives a host-only cookie, and leads back to the page and to no other host", async () => {
    const site = await start(withPassword(), {}, startSecureSite);
    const visitor = site.connect("h2");
    const enter = (password, next) =>
      visitor.ask({
        ...passwordForm(password, HTML),
        target: `${PASSWORD}?${new URLSearchParams({ next })}`,
      });
    const wrong = await enter("open says me", "/");
    expect([wrong.status, String(wrong.body)]).toEqual([401, expect.stringContaining("is wrong")]);
    const right = await enter("open sesame", "/a?b=%20");
    expect(right).toMatchObject({ status: 303, headers: { location: "/a?b=%20" } });
    expect(String(right.headers["set-cookie"])).toMatch(
      /^__Host-selvedge\.pass=[^;]+; Path=\/; Max-Age=604800; HttpOnly; SameSite=Lax; Secure$/,
    );
    for (const next of ["https://other.test", "//other.test", "/\\other.test", "/\t/other.test"]) {
      const { headers } = await site.get(`${PASSWORD}?${new URLSearchParams({ next })}`, WEB);
      expect(new URL(headers.location, "http://web.localhost").host).toBe(WEB.host);
    }
    const holder = { ...WEB, cookie: cookieOf(right) };
    expect(await site.status(holder)).toBe(200);
    site.protect(withPassword("2"));
    expect(await site.status(holder)).toBe(401);
  });

  test("is guessed only so often by a client, even in a burst, and others still get in", async () => {
    const site = await start(withPassword(), { trustedProxies: ["127.0.0.1"] });
    const enter = (password, client) =>
      site.send(PASSWORD, passwordForm(password, { ...WEB, "x-forwarded-for": client }));
    const burst = Array.from({ length: LIMITS.wrongPasswords + 2 }, (_, index) =>
      enter("guess", `2001:db8::${index + 1}`),
    );
    const statuses = (await Promise.all(burst)).map(({ status }) => status);
    expect(statuses.filter((status) => status === 429)).toHaveLength(2);
    expect(await enter("open sesame", "2001:db8::ff")).toMatchObject({
      status: 429,
      headers: { "retry-after": "900" },
    });
    expect((await enter("open sesame", "203.0.113.7")).status).toBe(303);
    site.advance(900);
    expect((await enter("open sesame", "2001:db8::ff")).status).toBe(303);
  });

  test("gives each client one try once many are guessing", async (context) => {
    const { wrongPasswordsInAll } = LIMITS;
    context.onTestFinished(() => void Object.assign(LIMITS, { wrongPasswordsInAll }));
    Object.assign(LIMITS, { wrongPasswordsInAll: 2 });
    const site = await start(withPassword(), { trustedProxies: ["127.0.0.1"] });
    const statuses = [];
    for (const [password, client] of ["a1", "a2", "a1", "a3", "a3", ["open sesame", 4]]) {
      const form = passwordForm(password, { ...WEB, "x-forwarded-for": `203.0.113.${client}` });
      statuses.push((await site.send(PASSWORD, form)).status);
    }
    expect(statuses).toEqual([401, 401, 429, 401, 429, 303]);
  });
});

test.each([
  // Trusted, trusted with a pass, elsewhere, elsewhere with a pass.
  ["exclusive", false, [200, 200, 403, 403]],
  ["additional", false, [200, 200, 403, 403]],
  ["exclusive", true, [200, 200, 401, 200]],
  ["additional", true, [401, 200, 403, 403]],
])("trusted addresses that are %s, with sign-in %s, answer %j", async (mode, hasSso, expected) => {
  const addresses = [{ value: "203.0.113.0/24" }, { value: "2001:db8::1" }];
  const trustedIps = { deploymentType: "all", addresses, protectionMode: mode };
  const { sso, bypass } = membersOnly();
  const protection = { trustedIps, bypass, sso: hasSso ? sso : undefined };
  const site = await start(protection, { trustedProxies: ["127.0.0.1"] });
  const from = (client, headers) => site.status({ ...headers, "x-forwarded-for": client });
  for (const trusted of ["203.0.113.7", "2001:db8:0::1"]) {
    const statuses = [];
    for (const client of [trusted, `${trusted}, 198.51.100.1`])
      for (const headers of [WEB, MEMBER]) statuses.push(await from(client, headers));
    expect(statuses).toEqual(expected);
  }
  expect(await from("198.51.100.1", { ...WEB, ...BYPASS })).toBe(200);
});

test("a WebSocket needs a pass too, and its origin sees no secret", async () => {
  const site = await start(membersOnly());
  const server = new WebSocketServer({ server: site.origin.server });
  const url = `ws://127.0.0.1:${site.port}/live`;
  const [refused] = await once(new WebSocket(url), "error");
  expect(refused.message).toContain("401");
  const socket = new WebSocket(`${url}?x-vercel-protection-bypass=${SECRET}`);
  const [[, request]] = await Promise.all([once(server, "connection"), once(socket, "open")]);
  expect(request.url).toBe("/live");
  socket.terminate();
});

test("a change of protection closes the WebSockets that it would not let in, and no others", async () => {
  const site = await start();
  const own = deployment("dpl_sibling1", site.origin.url, "production", "prj_3");
  site.change({ kind: "deployment", deployment: own });
  const project = { id: "prj_3", hostnames: ["sibling.localhost"], productionDeploymentId: own.id };
  site.change({ kind: "project", project: { ...PROJECT, ...project } });
  publish(site, "prj_3", [{ src: "/(.*)", dest: "http://web.localhost/$1" }]);
  new WebSocketServer({ server: site.origin.server }).on("connection", (socket) =>
    socket.on("message", (text) => socket.send(text)),
  );
  const sockets = [];
  for (const headers of [WEB, { host: "sibling.localhost" }, MEMBER, { ...WEB, ...BYPASS }]) {
    sockets.push(new WebSocket(`ws://127.0.0.1:${site.port}/live`, { headers }));
    await once(sockets.at(-1), "open");
  }
  const echoes = (socket) =>
    new Promise((resolve) => {
      socket.once("message", () => resolve(true)).once("close", () => resolve(false));
      socket.send("ping", (error) => error && resolve(false));
    });
  const after = (protection) => {
    site.protect(protection);
    return Promise.all(sockets.map(echoes));
  };
  expect(await after(membersOnly("1", "preview"))).toEqual([true, true, true, true]);
  expect(await after(membersOnly("1"))).toEqual([false, false, true, true]);
  expect(await after(membersOnly("2"))).toEqual([false, false, false, true]);
  expect(await after({ ...membersOnly("2"), bypass: [] })).toEqual([false, false, false, false]);
});

test("no firewall rule can tell what the inspection key or a cookie of Selvedge's begins with", async () => {
  const site = await start(membersOnly(), undefined, () => startImageSite());
  const key = INSPECTING["x-selvedge-inspect"];
  const rules = [
    when("header", "pre", key[0], { key: "x-selvedge-inspect" }),
    when("header", "sub", "selvedge.", { key: "cookie" }),
    when("cookie", "pre", "m", { key: "selvedge.pass" }),
    when("cookie", "eq", "1", { key: "banned" }),
  ].map((condition) => firewallRule("deny", condition));
  site.change(await firewallChange(dirname(site.folder), PROJECT.id, { rules }));
  expect(await site.status({ ...WEB, ...INSPECTING })).toBe(200);
  for (const _ of ["hit", "memo"]) expect(await site.status(MEMBER)).toBe(200);
  expect(await site.status({ ...WEB, cookie: `${MEMBER.cookie}; banned=1` })).toBe(403);
});

describe("another project", () => {
  const SIBLING = { host: "sibling.localhost" };
  const sendsSecret = [transform("request.headers", "set", "X-Vercel-Protection-Bypass", SECRET)];

  test("of the team reaches a protected site only by a route that sends the secret", async () => {
    const site = await start(undefined, undefined, () => startImageSite({ sizes: [64] }));
    const own = deployment("dpl_sibling1", site.origin.url, "production", "prj_3");
    site.change({ kind: "deployment", deployment: { ...own, images: { sizes: [64] } } });
    const project = { id: "prj_3", hostnames: [SIBLING.host], productionDeploymentId: own.id };
    site.change({ kind: "project", project: { ...PROJECT, ...project } });
    const route = { src: "/(.*)", dest: "http://web.localhost/$1" };
    const routes = (more = {}) =>
      publish(site, "prj_3", [{ ...route, ...more, src: "^/((?!_next).*)$" }]);
    const both = async (headers) => [
      await site.status(headers),
      await site.status(headers, imagePath("/hero.png")),
    ];
    routes();
    for (const _ of ["miss", "hit", "memo"]) expect(await both(SIBLING)).toEqual([200, 200]);
    site.protect(membersOnly());
    expect(await both({ ...MEMBER, ...SIBLING })).toEqual([401, 502]);
    routes({ transforms: sendsSecret });
    site.delete("*");
    expect(await both(SIBLING)).toEqual([200, 200]);
    expect(JSON.stringify(site.origin.requests("/"))).not.toContain(SECRET);
    expect((await site.get("/", SIBLING)).headers["cache-control"]).toMatch(/^private/);
  });

  test("of the team passes a site's firewall for an image's source too, wherever that leads", async () => {
    const site = await startImageSite({ sizes: [64] });
    const own = deployment("dpl_sibling1", site.origin.url, "production", "prj_3");
    site.change({ kind: "deployment", deployment: { ...own, images: { sizes: [64] } } });
    const project = { id: "prj_3", hostnames: [SIBLING.host], productionDeploymentId: own.id };
    site.change({ kind: "project", project: { ...PROJECT, ...project } });
    publish(site, "prj_3", [
      { src: "/web/(.*)", dest: "http://web.localhost/$1" },
      { src: "/moved", status: 307, headers: { location: "/web/hero.png" } },
    ]);
    site.origin.reply("/sent-on", { status: 302, headers: { location: "/web/hero.png" } });
    const wall = async (config) =>
      site.change(await firewallChange(dirname(site.folder), PROJECT.id, config));
    const status = async (source) => (await site.get(imagePath(source), SIBLING)).status;
    for (const _ of ["miss", "hit", "memo"]) expect(await status("/web/hero.png")).toBe(200);

    await wall({ rules: [firewallRule("deny", when("path", "eq", "/hero.png"))] });
    expect(await Promise.all(["/web/hero.png", "/moved", "/sent-on"].map(status))).toEqual([
      403, 403, 502,
    ]);
    await wall({ rules: [firewallRule(rateLimit(3), when("ip_address", "eq", "127.0.0.1"))] });
    for (const expected of [200, 200, 200, 429])
      expect(await status("/web/hero.png")).toBe(expected);
    expect(await status("/sent-on")).toBe(200);
  });

  test("under the same domain cannot lock a browser out with cookies of its own", async () => {
    const site = await start(membersOnly());
    const planted = (kind) => `selvedge.pass=${kind}.1.${"a".repeat(50)}; `.repeat(30);
    const among = (kind, own) => ({ ...WEB, cookie: `${planted(kind)}${own}; ${planted(kind)}` });
    expect(await site.status(among("member", MEMBER.cookie))).toBe(200);
    expect(await site.status(among("bypass", MEMBER.cookie))).toBe(200);
    const wish = { ...WEB, ...BYPASS, "x-vercel-set-bypass-cookie": "true" };
    expect(
      await site.status(among("bypass", `__Host-${cookieOf(await site.get("/", wish))}`)),
    ).toBe(200);
  });

  test("of another team cannot use a visitor's pass from its page", async () => {
    const site = await start(membersOnly());
    addNeighbour(site);
    const statuses = [];
    for (const host of [WEB.host, "preview.localhost", WEB.host, NEIGHBOUR.host])
      statuses.push(await site.status({ ...MEMBER, origin: `http://${host}:${site.port}` }));
    expect(statuses).toEqual([200, 200, 200, 401]);
  });

  test("cannot probe a protected site", async () => {
    const site = await start(membersOnly());
    const probe = (id) => site.status({ ...WEB, ...INSPECTING, "x-selvedge-project": id });
    expect([await probe(PROJECT.id), await probe("prj_2")]).toEqual([200, 401]);
  });

  test("of another team gains nothing from the edge's own address being trusted", async () => {
    const trustedIps = { deploymentType: "all", addresses: [{ value: "127.0.0.1" }] };
    const site = await start({ trustedIps });
    addNeighbour(site);
    publish(site, "prj_2", [{ src: "/", dest: `http://127.0.0.1:${site.port}/` }]);
    expect([await site.status(WEB), await site.status(NEIGHBOUR)]).toEqual([200, 403]);
  });
});

test("a protected site's own images are made, by path or by URL, and one that is not live yet stays its own", async () => {
  const images = { sizes: [64], remotePatterns: [{ hostname: "preview.localhost" }] };
  const site = await start(undefined, undefined, () => startImageSite());
  for (const [id, environment] of [
    ["dpl_preview", "preview"],
    ["dpl_next", "production"],
  ]) {
    const own = deployment(id, `${site.origin.url}/${id}`, environment);
    site.change({ kind: "deployment", deployment: { ...own, images } });
    await site.paint(`/${id}/hero.png`, "blue");
  }
  site.protect(membersOnly("1", "all_except_custom_domains"));
  const see = async (name, url, more = BYPASS) =>
    shown(await site.get(imagePath(url), { host: `${name}.localhost`, ...more }));
  for (const url of ["/hero.png", `http://preview.localhost:${site.port}/hero.png`]) {
    const own = { ...BYPASS, host: `preview.localhost:${site.port}` };
    expect(await see("preview", url, own)).toContain("blue");
    expect(await see("preview", url, {})).toMatch(/^401/);
  }
  expect(await see("next", "/hero.png", INSPECTING)).toContain("blue");
  expect(await see("web", "/hero.png", {})).toContain("red");
});
