/** One server on what a browser takes for ports 80 and 443, with previews under the dashboard's own domain. */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { chromium, expect, test } from "@playwright/test";
import { chromiumOptions } from "../scripts/support/system-packages.mjs";
import { selvedge, startInstance, TOKEN } from "../test/support/instance";
import { startOrigin } from "../test/support/origin";
import { writeCertificate } from "../test/support/write-certificate";
import { button, expectInteractive, link, OWNER } from "./fixtures";

const DASHBOARD = "https://cdn.example.test";

async function startFrontDoor(stack) {
  const folder = mkdtempSync(join(tmpdir(), "selvedge-e2e-"));
  stack.push(() => rmSync(folder, { recursive: true, force: true }));
  const origin = await startOrigin();
  stack.push(origin.stop);
  const { certFile, keyFile } = writeCertificate(folder, "edge", [
    "*.example.test",
    "*.mill.localhost",
  ]);
  const flags = `--origin ${origin.url} --public-url ${DASHBOARD} --preview-domain example.test --tls-port 0`;
  const args = [...flags.split(" "), "--tls-cert", certFile, "--tls-key", keyFile];
  const server = await startInstance(join(folder, "data"), args, { SELVEDGE_METRICS_TOKEN: TOKEN });
  stack.push(server.stop);
  const rules = `MAP *:443 ${new URL(server.tlsUrl).host}, MAP * 127.0.0.1:${server.edgePort}`;
  const options = chromiumOptions();
  const browser = await chromium.launch({
    ...options,
    args: [...options.args, `--host-resolver-rules=${rules}`, "--no-proxy-server"],
  });
  stack.push(() => browser.close());
  return { origin, server, context: await browser.newContext({ ignoreHTTPSErrors: true }) };
}

const stops = [];
test.afterEach(async () => {
  for (const stop of stops.splice(0).reverse()) await stop();
});

test("the dashboard works through the edge, and a sibling preview cannot touch its session", async () => {
  const { origin, server, context } = await startFrontDoor(stops);
  origin.reply("/", { headers: { "content-type": "text/html" }, body: "<h1>Preview</h1>" });
  const page = await context.newPage();
  await page.goto(server.setupUrl.replace("https:", "http:"));
  await expect(page).toHaveURL(server.setupUrl);
  await expectInteractive(page);
  await page.getByLabel("Your name").fill("Shop Owner");
  await page.getByLabel("Email").fill(OWNER.email);
  await page.getByLabel("Password").fill(OWNER.password);
  await page.getByRole("button", { name: "Create account" }).click();
  await expect(page.getByRole("heading", { name: "default" })).toBeVisible();
  const [session] = await context.cookies(DASHBOARD);
  expect(session).toMatchObject({ name: expect.stringMatching(/^__Host-/), httpOnly: true });

  await page.goto(`${page.url()}/settings`);
  await expectInteractive(page);
  await page.getByRole("switch", { name: "Redirect to HTTPS" }).click();
  await expect(page.getByText("The redirect to HTTPS is on")).toBeVisible();

  const env = { SELVEDGE_URL: server.controlUrl, SELVEDGE_TOKEN: TOKEN };
  const deployed = await selvedge(["deploy", "--origin", origin.url, "--json"], env);
  const { url } = deployed.json.deployment;
  expect(url).toMatch(/^https:\/\/default-\w+\.example\.test$/);
  const preview = await context.newPage();
  await preview.goto(url.replace("https:", "http:"));
  await expect(preview).toHaveURL(`${url}/`);
  expect(origin.requests("/").at(-1).headers).not.toHaveProperty("cookie");

  const statusOf = async (path, method) => {
    const asked = { url: DASHBOARD + path, method };
    const [response] = await Promise.all([
      preview.waitForResponse(asked.url),
      preview.evaluate(
        ({ url, method }) => void fetch(url, { method, mode: "no-cors", credentials: "include" }),
        asked,
      ),
    ]);
    return response.status();
  };
  expect(await statusOf("/dashboard", "GET")).toBe(403);
  expect(await statusOf("/api/selvedge/projects", "POST")).toBe(403);
  for (const prefix of ["__Host-", "__Secure-", ""]) {
    const cookie = `${session.name.replace("__Host-", prefix)}=planted; domain=example.test; path=/; secure`;
    await preview.evaluate(`document.cookie = ${JSON.stringify(cookie)}`);
  }
  await page.reload();
  await expect(page.getByRole("switch", { name: "Redirect to HTTPS" })).toBeChecked();

  await test.step("a member who is signed out opens a protected preview, and a wildcard's site", async () => {
    origin.reply("/cloth", { headers: { "content-type": "text/html" }, body: "<h1>Denim</h1>" });
    const project = "/v9/projects/default";
    await server.api("PATCH", project, { ssoProtection: { deploymentType: "all" } });
    const member = await context.browser().newPage({ ignoreHTTPSErrors: true });
    const heading = member.getByRole("heading", { level: 1 });
    const deep = `${url}/cloth?weave=twill`;
    await member.goto(deep.replace("https:", "http:"));
    await link(member, "Sign in as a team member").click();
    await expectInteractive(member);
    await member.getByLabel("Email").fill(OWNER.email);
    await member.getByLabel("Password").fill(OWNER.password);
    await button(member, "Sign in").click();
    await expect(heading).toHaveText("Denim");
    expect(member.url()).toBe(deep);
    expect(origin.requests("/cloth").at(-1).headers).not.toHaveProperty("cookie");

    const added = await server.api("POST", `${project}/domains`, { name: "*.mill.localhost" });
    expect(added.status, added.text).toBe(200);
    await member.goto("https://blog.mill.localhost/cloth");
    await link(member, "Sign in as a team member").click();
    await expect(heading).toHaveText("Sign in to blog.mill.localhost?");
    await link(member, "Sign in to this site").click();
    await expect(heading).toHaveText("Denim");
  });

  const statuses = await page.evaluate(async (token) => {
    const headers = { authorization: `Bearer ${token}` };
    const metrics = await fetch("/api/selvedge/metrics", { headers });
    const join = await fetch("/api/selvedge/cluster/join", { method: "POST", headers });
    return [metrics.status, join.status];
  }, TOKEN);
  expect(statuses).toEqual([404, 403]);
  expect(server.output.stderr).not.toContain('"level":50');
});
