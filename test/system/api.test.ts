import { expect, test } from "vitest";
import { LIMITS } from "@/lib/protocol/limits";
import { useFrontedSite } from "../support/fronted-site";
import { send } from "../support/http";
import { TOKEN } from "../support/instance";
import { page } from "../support/origin";

const site = useFrontedSite();
const api = (...call) => site.instance.api(...call);
const INVALIDATE = "/v1/edge-cache/invalidate-by-tags?projectIdOrName=default";

test.each([
  ["/v1/edge-cache/invalidate-by-tags", { tags: ["a"] }, "STALE v1"],
  ["/v1/edge-cache/invalidate-by-tag", { tags: "x,a", unknown: 1 }, "STALE v1"],
  ["/edge-cache/invalidate-by-tags", { tags: "*", target: "production" }, "STALE v1"],
  ["/v1/edge-cache/invalidate-by-tags", { tags: ["a"], target: "preview" }, "HIT v1"],
  ["/v1/edge-cache/invalidate-by-tags", { tags: ["a"], layers: ["data"] }, "HIT v1"],
  [
    "/v1/edge-cache/invalidate-by-tags",
    { tags: ["a"], mode: "delete", selector: "all" },
    "STALE v1",
  ],
  ["/v1/edge-cache/dangerously-delete-by-tags", { tags: ["a"] }, "REVALIDATED v2"],
  [
    "/v9/edge-cache/dangerously-delete-by-tag",
    { tags: ["a"], revalidationDeadlineSeconds: 600 },
    "STALE v1",
  ],
  ["/v1/edge-cache/invalidate-by-src-images", { srcImages: ["a"] }, "HIT v1"],
  ["/v1/edge-cache/dangerously-delete-by-source-image", { srcImages: ["a"] }, "HIT v1"],
  ["/v1/edge-cache/purge-all", undefined, "MISS v2"],
])(
  "POST %s with %j answers with no body, and then the edge says %s",
  async (path, body, expected) => {
    const read = await site.warmPage(["a"]);
    const { status, text, headers } = await api("POST", `${path}?projectIdOrName=default`, body, {
      "content-type": "application/json",
    });
    expect([status, text, headers.get("content-type")]).toEqual([200, "", null]);
    expect(await read()).toBe(expected);
  },
);

test.each([
  ["a good call", '{"tags":["a"]}', {}, 200],
  ["bad JSON", '{"tags":', {}, 400],
  ["no tags", "", {}, 400],
  ["a wrong token", "{}", { authorization: "Bearer wrong" }, 403],
  ["another site's page", '{"tags":["a"]}', { origin: "http://other.localhost" }, 403],
  ["too large a body", " ".repeat(LIMITS.apiBodyBytes + 1), {}, 413],
])("the host answers %s as Next.js does", async (_name, body, headers, status) => {
  // The host leaves the documentation's spelling to Next.js, which adds `Vary`.
  const ask = (path) => api("POST", path, body, headers);
  const [own, next] = [await ask(INVALIDATE), await ask(INVALIDATE.replace("tags", "tag"))];
  const seen = ({ status, text, headers }) => [
    status,
    text,
    ...["content-type", "referrer-policy", "x-content-type-options"].map((name) =>
      headers.get(name),
    ),
  ];
  expect(seen(own)).toEqual(seen(next));
  expect([own.status, own.headers.get("vary")]).toEqual([status, null]);
});

test("P3: a percent-encoded tag is purged by REST and by CLI, and no visitor sees it", async () => {
  const purges = [
    () => api("POST", INVALIDATE, { tags: ["caf%C3%A9"] }),
    () => site.instance.cli("cache", "invalidate", "--tag", "caf%C3%A9"),
  ];
  const get = () => site.instance.get("/caf%C3%A9");
  site.origin.reply("/caf%C3%A9", page("0", ["menu", "caf%C3%A9"]));
  expect((await get()).headers).not.toHaveProperty("vercel-cache-tag");
  for (const [version, purge] of purges.entries()) {
    site.origin.reply("/caf%C3%A9", page(`${version + 1}`, ["menu", "caf%C3%A9"]));
    await purge();
    expect(await get()).toMatchObject({ cache: "STALE", body: `${version}` });
    await expect.poll(get).toMatchObject({ cache: "HIT", body: `${version + 1}` });
  }
});

test("500 requests at once after a delete cost the origin one fetch per region", async () => {
  const { instance, origin } = site;
  const get = (index) =>
    instance.get("/rush", { "x-selvedge-region": instance.regions[index % 3] });
  origin.reply("/rush", page("v1", ["rush"]));
  await Promise.all([0, 1, 2].map(get));
  origin.reply("/rush", page("v2", ["rush"]));
  await api("POST", "/v1/edge-cache/dangerously-delete-by-tags?projectIdOrName=default", {
    tags: ["rush"],
  });
  const responses = await Promise.all(Array.from({ length: 500 }, (_, index) => get(index)));
  expect(new Set(responses.map(({ body }) => body))).toEqual(new Set(["v2"]));
  expect(origin.count("/rush")).toBe(3 + 3);
});

test.each([
  [403, { missingToken: true }, "GET", "/v2/user", undefined, { authorization: "" }],
  [403, { invalidToken: true }, "GET", "/v2/user", undefined, { authorization: "Bearer wrong" }],
  [404, { code: "not_found" }, "GET", "/v9/projects/none"],
  [404, { code: "not_found" }, "GET", "/v9/projects?teamId=team_none"],
  [404, { code: "not_found" }, "GET", "/v3/no/such/path"],
  [404, { code: "not_found" }, "POST", "/v3/no/such/path", {}],
  ...[
    ["GET", "events", "keeps no list"],
    ["GET", "team-config", "for each project"],
    ["PATCH", "team-config/draft", "for each project"],
    ["POST", "config/generate-rule", "from a description"],
  ].map(([method, path, words]) => [
    404,
    { message: expect.stringContaining(words) },
    method,
    `/v1/security/firewall/${path}?teamId=any`,
  ]),
  [400, { code: "bad_request" }, "GET", "/v9/projects/a%00b"],
  [400, { message: expect.stringContaining("limit") }, "GET", "/v9/projects?limit=many"],
  [400, { message: expect.stringContaining("project") }, "POST", "/v1/edge-cache/purge-all"],
  [400, { message: expect.stringContaining("not valid JSON") }, "POST", INVALIDATE, "{tags"],
  [400, { message: expect.stringContaining("JSON object") }, "POST", INVALIDATE, "null"],
  [
    400,
    { message: expect.stringContaining("64 levels") },
    "POST",
    INVALIDATE,
    `{"tags":"a","b":${"[".repeat(9999)}${"]".repeat(9999)}}`,
  ],
  [
    413,
    { message: expect.stringContaining("5 MB") },
    "POST",
    INVALIDATE,
    `{"tags":"${"a".repeat(5 * 1024 * 1024)}"}`,
  ],
  [409, { code: "conflict" }, "POST", "/v11/projects", { name: "default" }],
  [400, { message: expect.stringContaining("slug") }, "POST", "/v1/teams", { slug: "main" }],
])("bad call %# is a %i in Vercel's form", async (status, error, ...call) => {
  expect(await api(...call)).toMatchObject({ status, json: { error } });
});

test("the control plane answers only for its own names, and only its own pages may write", async () => {
  const call = (method, path, headers) =>
    send(site.instance.port, path, {
      method,
      headers: { authorization: `Bearer ${TOKEN}`, ...headers },
    });
  expect((await call("GET", "/v2/user", { host: "localhost" })).status).toBe(200);
  expect((await call("GET", "/v2/user", { host: "rebound.test" })).status).toBe(403);
  expect((await call("POST", "/sign-in", { origin: site.instance.edgeUrl })).status).toBe(403);
});

test("there is no sign-up, and no sign-in before the owner has a password", async () => {
  expect(
    (
      await api("POST", "/api/auth/sign-up/email", {
        email: "a@example.test",
        password: "long enough",
        name: "A",
      })
    ).status,
  ).toBe(404);
  const signIn = await send(site.instance.port, "/sign-in");
  expect(signIn.body).toContain("Selvedge has no owner yet");
  expect(signIn.headers["content-security-policy"]).toContain("frame-ancestors 'none'");
});

const PASSWORD = { deploymentType: "all", password: "open-sesame" };
const TRUSTED = { deploymentType: "all", addresses: [{ value: "203.0.113.7" }] };
const PROJECT = "/v9/projects/default";

test.each([
  [
    "PATCH",
    PROJECT,
    { name: "locked", passwordProtection: PASSWORD, passport: { connectorId: "a" } },
  ],
  ["PATCH", PROJECT, { optionsAllowlist: { paths: [{ value: "/api" }] } }],
  ["PATCH", PROJECT, { autoAssignCustomDomains: false }],
  ["PATCH", PROJECT, { tomorrowsProtection: true }],
  ["POST", "/v11/projects", { name: "locked", trustedSources: { projects: { a: true } } }],
  ["POST", "/api/selvedge/projects/default/deployments", { trustedIps: TRUSTED }],
  ["POST", `${PROJECT}/domains`, { name: "staging.test", customEnvironmentId: "env_1" }],
  ["PATCH", `${PROJECT}/domains/default.localhost`, { customEnvironmentId: "env_1" }],
  ["POST", "/v1/teams", { slug: "locked", saml: { enforced: true } }],
  ["PATCH", "/v2/teams/main", { defaultDeploymentProtection: { passwordProtection: PASSWORD } }],
  ["PATCH", "/v2/teams/main", { sensitiveEnvironmentVariablePolicy: "on" }],
  ["POST", "/v2/teams/main/members", { email: "a@example.test", projects: [{ projectId: "a" }] }],
  ["PATCH", "/v1/teams/main/members/usr_1", { role: "MEMBER", projects: [{ projectId: "a" }] }],
  ["POST", "/v1/storage/stores/store_1/connections", { makeEnvVarsSensitive: true }],
  ["POST", "/api/selvedge/tokens", { name: "brief", expiresAt: 1 }],
])("%s %s refuses the protection in %j", async (method, path, body) => {
  const { status, json, text } = await api(method, path, body);
  expect([status, json.error.message]).toEqual([
    400,
    expect.stringContaining(`Unsupported \`${Object.keys(body).at(-1)}\``),
  ]);
  expect(text).not.toContain(PASSWORD.password);
  expect((await api("GET", "/v9/projects/locked")).status).toBe(404);
});

test("a protection that asks for nothing is accepted, as is a project sent back as it was read", async () => {
  const patched = await api("PATCH", PROJECT, {
    ...(await api("GET", PROJECT)).json,
    passwordProtection: null,
    ssoProtection: null,
    trustedIps: null,
    optionsAllowlist: { paths: [] },
    staticIps: { enabled: false, regions: ["iad1"] },
    skewProtectionMaxAge: 0,
    gitForkProtection: true,
    autoAssignCustomDomains: true,
  });
  expect(patched).toMatchObject({ status: 200, json: { originHost: "origin" } });
  const team = { saml: { enforced: false }, sensitiveEnvironmentVariablePolicy: "default" };
  expect((await api("PATCH", "/v2/teams/main", team)).status).toBe(200);
});
