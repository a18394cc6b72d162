import { expect, test } from "vitest";
import { startControlPlane } from "@/test/support/control-plane";
import { rulesOf } from "@/test/support/rules";
import { createDeployment } from "../deployments/deploy";
import { saveRedirect } from "../redirects/edit-redirects";
import { updateRedirectsVersion } from "../redirects/publish-redirects";
import { addVariables } from "../variables/write-variables";
import { draftRule } from "./drafts/draft-rule";
import { addRule, putRules, updateRule } from "./edit-rules";
import { routingWarnings } from "./find-warnings";
import { previewRule } from "./preview-rule";
import { getRules } from "./read-rules";
import { testRequest } from "./test-request";

async function withWarnings() {
  const plane = await startControlPlane();
  const call = (operation, input) => operation(plane.ctx, { project: plane.project.id, ...input });
  async function warnings(routes, staged = "rules") {
    await call(putRules, { routes: rulesOf(routes), overwrite: true });
    return (await call(routingWarnings, { staged })).map(
      ({ kind, message }) => `${kind}: ${message}`,
    );
  }
  return { ...plane, call, warnings };
}

const to = (src, dest, extra = {}) => ({ src, dest, status: 307, ...extra });
const beta = [{ type: "cookie", key: "beta", value: "^1$" }];

test("loops, chains and rules that never match are found, each once", async () => {
  const { warnings, project } = await withWarnings();
  for (const [routes, expected] of [
    [
      [to("/a", "/b"), to("/b", "/a")],
      'loop: /a → /b → /a never ends, because of the rule "r0" and the rule "r1".',
    ],
    [[to("/Shop", "/shop")], "loop: /shop → /shop never ends"],
    [[to("/:p*", "/en/:p*")], "loop: "],
    [[to("/a", `https://${project.hostnames[0]}/a`, { has: beta })], "loop: "],
    [[to("/a/:x", "/b/:x"), to("/b/:x", "https://other.test/")], "chain: /a/example → /b/example"],
    [
      [to("/blog/:p*", "/news"), to("/blog/:id(\\d+)", "/post", { has: beta })],
      'unreachable: The rule "r1" never takes effect: the rule "r0" takes its requests first.',
    ],
    [[to("/a", "/b", { has: beta, missing: [{ type: "cookie", key: "beta" }] })], "contradict"],
    [[to("^/a\\?x=1$", "/b")], "never holds the query"],
    [[to("^blog$", "/b")], "starts with a slash"],
    [[to("/a", "$GONE/b", { env: ["GONE"] })], 'mistake: In the rule "r0": The project has no'],
  ]) {
    expect(await warnings(routes)).toEqual([expect.stringContaining(expected)]);
  }
});

test("sound rules get no warning", async () => {
  const { warnings, project } = await withWarnings();
  for (const routes of [
    [to("/:p((?!eu/).*)", "/eu/:p")],
    [to("/a", "/b", { has: beta }), to("/a", "/c")],
    [to("/u/:id(\\d+)", "/n"), to("/u/:name", "/m")],
    [to("/d/:one?", "/n"), to("/d/:all*", "/m")],
    [to("/a", "/b", { enabled: false }), to("/b", "/a"), { src: "/b", headers: { x: "1" } }],
    [to("/a", "/a?seen=1", { missing: [{ type: "query", key: "seen" }] })],
    [
      to("/(.*)", `https://${project.hostnames[0]}/$1`, {
        has: [{ type: "header", key: "x-forwarded-proto", value: "http" }],
      }),
    ],
  ]) {
    expect(await warnings(routes)).toEqual([]);
  }
});

test("a loop through a bulk redirect, a rule and vercel.json is found before either is published", async () => {
  const { call, warnings, origin } = await withWarnings();
  const config = JSON.stringify({ redirects: [{ source: "/three", destination: "/one" }] });
  await call(createDeployment, { originUrl: origin.url, environment: "production", config });
  const { value: staged } = await call(saveRedirect, {
    redirect: { source: "/one", destination: "/two" },
  });
  expect(await warnings([], "redirects")).toEqual([
    expect.stringContaining("chain: /three → /one → /two takes 2 redirects"),
  ]);
  await call(updateRedirectsVersion, { id: staged.version.id, action: "promote" });

  const found = await warnings([to("/two", "/three"), { src: "/one", status: 403 }]);
  expect(found).toEqual([
    expect.stringMatching(
      /^loop: .*the rule "r0", the vercel.json route .*, and the redirect from \/one/,
    ),
    expect.stringMatching(/^unreachable: .*"r1".*the redirect from \/one/),
  ]);
});

test("the tester shows where a variable goes, and never its value", async () => {
  const { call, warnings } = await withWarnings();
  await call(addVariables, {
    variables: [
      { key: "API", value: "https://s3cret.test", type: "sensitive", target: ["production"] },
    ],
  });
  await warnings([{ src: "/a", dest: "$API/a", headers: { "x-api": "$API" }, env: ["API"] }]);
  const result = await call(testRequest, { url: "/a" });
  expect(result.request.url).toBe("https://value-of-api/a");
  expect(JSON.stringify(result)).not.toContain("s3cret");
});

test("a mistake is staged with a warning, and refused at its field if the caller is strict", async () => {
  const { call } = await withWarnings();
  const target = ["production", "preview"];
  await call(addVariables, { variables: [{ key: "KEY", value: "s3cret\n", target }] });
  const route = to("/a", "www.example.test", { headers: { x: "$KEY" }, env: ["KEY"] });
  const rule = { name: "Away", route };
  const fields = {
    "route.route.dest": expect.stringContaining("https://www.example.test"),
    "route.route.headers.x": expect.stringContaining("line break"),
  };
  await expect(call(addRule, { route: rule, strict: true })).rejects.toMatchObject({
    details: { fields },
  });
  expect((await call(getRules)).routes).toEqual([]);

  const { value: added } = await call(addRule, { route: rule });
  const routeId = added.route.id;
  expect(added.warnings).toMatchObject([
    { ruleId: routeId, field: "dest" },
    { field: "headers.x" },
  ]);
  for (const { warnings } of [
    (await call(updateRule, { routeId, changes: { name: "Renamed" } })).value,
    (await call(putRules, { routes: [rule] })).value,
    await call(previewRule, { route: rule }),
  ])
    expect(warnings.map(({ message }) => message)).toEqual(Object.values(fields));
  await expect(call(updateRule, { routeId, route: rule, strict: true })).rejects.toMatchObject({
    details: { fields },
  });
});

test("a preview tells nothing of variables to someone who may not read them", async () => {
  const { ctx, db, call, project } = await withWarnings();
  await call(addVariables, {
    variables: [{ key: "API", value: "https://s3cret.test", target: ["production"] }],
  });
  const route = { name: "a", route: { src: "/a", dest: "$API/$OTHER", env: ["API", "OTHER"] } };
  const preview = () => previewRule(ctx, { project: project.id, route });
  expect(await preview()).toMatchObject({
    outcome: ["Fetches https://value-of-api/$OTHER"],
    warnings: [{}, {}],
  });
  await db.member.updateMany({ data: { role: "VIEWER" } });
  expect(await preview()).toMatchObject({ outcome: ["Fetches /$API/$OTHER"], warnings: [] });
});

test("a draft comes with an example that the engine has run, and has no mistake", async () => {
  const { call } = await withWarnings();
  const example = async (prompt) => {
    const { example, error } = await call(draftRule, { prompt });
    return error ?? [...example.request, ...example.outcome].join(" | ");
  };
  for (const [prompt, expected] of [
    [
      "block /admin* when cookie session is not present",
      "GET /admin/example | cookie session is missing | Answers with 403",
    ],
    [
      "remove header Cookie if host is a.test",
      "GET /example | host: a.test | Fetches /example | and will delete request header Cookie",
    ],
    ["strip query parameter utm_source", "GET /example?utm_source=example | Fetches /example"],
    ["redirect /a to www.example.test", "Write https://www.example.test"],
    ["block /a when host is https://a.test", "Write a.test"],
    ["set header x-key to $MISSING", "no variable MISSING"],
    ["block /a on Sundays", 'did not understand "on Sundays"'],
  ])
    expect(await example(prompt)).toContain(expected);
});

test("the tester leaves staged redirects out unless asked, and reads a host with no scheme", async () => {
  const { call, warnings } = await withWarnings();
  await warnings([{ src: "/blog/x", status: 410, has: [{ type: "host", value: "shop\\.test" }] }]);
  await call(saveRedirect, { redirect: { source: "/blog/x", destination: "/moved" } });
  expect(await call(testRequest, { url: "shop.test/blog/x" })).toMatchObject({
    url: "http://shop.test/blog/x",
    destination: { status: 410 },
    notes: [
      expect.stringContaining("not one of the project's"),
      expect.stringContaining("to /moved"),
    ],
  });
  expect(await call(testRequest, { url: "blog/x", redirects: "staged" })).toMatchObject({
    destination: { location: "/moved" },
    notes: [],
  });
  expect(await call(testRequest, { url: "index.php/x" })).toMatchObject({
    destination: { target: "/index.php/x" },
    notes: [],
  });
});
