import { expect, test } from "vitest";
import { startControlPlane } from "@/test/support/control-plane";
import { rulesOf } from "@/test/support/rules";
import { createDeployment } from "../deployments/deploy";
import { saveRedirect } from "../redirects/edit-redirects";
import { updateRedirectsVersion } from "../redirects/publish-redirects";
import { addVariables } from "../variables/write-variables";
import { putRules } from "./edit-rules";
import { routingWarnings } from "./find-warnings";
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
    [[to("/a/:x", "/b/:x"), to("/b/:x", "https://other.test/")], "chain: /a/x"],
    [
      [to("/blog/:p*", "/news"), to("/blog/:id(\\d+)", "/post", { has: beta })],
      'unreachable: The rule "r1" never takes effect: the rule "r0" takes its requests first.',
    ],
    [[to("/a", "/b", { has: beta, missing: [{ type: "cookie", key: "beta" }] })], "contradict"],
    [[to("^/a\\?x=1$", "/b")], "never holds the query"],
    [[to("^blog$", "/b")], "starts with a slash"],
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
