import { mkdirSync, writeFileSync } from "node:fs";
import { expect } from "@playwright/test";
import { callsTo } from "../test/support/api-calls";
import { freePort } from "../test/support/http";
import { button, expectSoundEverywhere, link, test } from "./fixtures";

test("a folder is promoted, replaced by an origin with a vercel.json, rolled back to, and its preview deleted", async ({
  dashboard: page,
  selvedge,
  origin,
}, testInfo) => {
  const folder = testInfo.outputPath("site");
  mkdirSync(folder, { recursive: true });
  writeFileSync(`${folder}/index.html`, "static home");
  const { deployment } = (await selvedge.cli("deploy", folder)).json;
  await link(page, "Deployments").click();
  await button(page, `Promote ${deployment.hostname}`).click();
  await button(page, "Promote to production").click();
  const live = page.getByRole("row").filter({ has: page.getByText("Live", { exact: true }) });
  await expect(live).toContainText("1 static file");
  expect((await selvedge.get("/")).body).toBe("static home");

  await button(page, "New deployment").click();
  await page.getByLabel("Origin URL").fill(origin.url);
  const config = page.getByLabel("vercel.json");
  await config.fill('{\n  "redirects": [{ "source": "/" }]\n}');
  await button(page, "Deploy to production").click();
  await expect(config).toHaveAccessibleDescription(/line 2: redirects\[0\]\.destination/);
  await config.fill(
    '{\n  "redirects": [{ "source": "/", "destination": "/new" }],\n  "crons": []\n}',
  );
  await button(page, "Deploy to production").click();
  await expect(live).toContainText("1 warning");
  expect((await selvedge.get("/")).status).toBe(308);
  await expectSoundEverywhere(page);

  await live.getByRole("link").click();
  await expect(page.getByRole("list", { name: "Warnings" })).toContainText("crons is ignored");
  await test.step("a second origin is added, and shows as down", async () => {
    const dead = `http://127.0.0.1:${await freePort()}`;
    await button(page, "Edit origins").click();
    await button(page, "Add an origin").click();
    const second = page.getByLabel("Origin URL 2");
    await second.fill(origin.url);
    await page.getByLabel("Health check path").fill("/health");
    await page.getByLabel("Expected status").fill("404");
    await button(page, "Save origins").click();
    await expect(second).toHaveAccessibleDescription(/in the pool twice/);
    await second.fill(dead);
    await button(page, "Save origins").click();
    await expect(page.getByRole("row", { name: dead })).toContainText(/refused.*Down/);
    await expect(page.getByRole("row", { name: origin.url })).toContainText("Up");
  });
  await expectSoundEverywhere(page);
  await link(page, "All deployments").click();
  await page.getByRole("button", { name: "Roll back to" }).first().click();
  await button(page, "Roll back").click();
  await expect(live).toContainText("1 static file");
  expect(await selvedge.get("/")).toMatchObject({ cache: "HIT", body: "static home" });

  await link(page, deployment.hostname).click();
  await button(page, "Delete…").click();
  await button(page, "Delete deployment").click();
  await expect(live).toBeVisible();
  await expect(link(page, deployment.hostname)).toBeHidden();
  expect((await selvedge.cli("remove", deployment.url, "--yes")).json.message).toContain(
    "no deployment",
  );

  await link(page, "Overview").click();
  await button(page, "Send").click();
  await expect(page.getByRole("row", { name: "fra1" })).toContainText("PRERENDER");
  await expectSoundEverywhere(page);
});

test("domains and variables are added, changed and removed", async ({
  dashboard: page,
  selvedge,
}) => {
  const status = async () => (await selvedge.get("/", { host: "www.shop.test" })).status;
  await link(page, "Domains").click();
  await button(page, "New domain").click();
  const name = page.getByRole("textbox", { name: "Domain" });
  await name.fill("shop.test/home");
  await button(page, "Add domain").click();
  await expect(name).toHaveAccessibleDescription(/no port or path/);
  await name.fill("www.shop.test");
  await page.getByLabel("Visitors get").selectOption("demo-shop.localhost");
  await button(page, "Add domain").click();
  await expect(page.getByText("Redirects to demo-shop.localhost (307)")).toBeVisible();
  expect(await status()).toBe(307);
  await expectSoundEverywhere(page);
  await button(page, "Remove www.shop.test").click();
  await button(page, "Remove domain").click();
  await expect(page.getByText("Removed www.shop.test")).toBeVisible();
  expect(await status()).toBe(404);

  await link(page, "Environment Variables").click();
  await button(page, "New variable").click();
  await page.getByRole("textbox", { name: "Name" }).fill("API_HOST");
  await page.getByRole("textbox", { name: "Value" }).fill("api.shop.test");
  await page.getByRole("checkbox", { name: "Development" }).uncheck();
  await expectSoundEverywhere(page);
  await button(page, "Add variable").click();
  await button(page, "Show the value of API_HOST").click();
  const row = page.getByRole("row", { name: "API_HOST" });
  await expect(row).toContainText("Production, Previewapi.shop.test");
  await expectSoundEverywhere(page);
  await button(page, "Edit API_HOST").click();
  await page.getByRole("checkbox", { name: "Sensitive" }).check();
  await button(page, "Save variable").click();
  await expect(row).toContainText("Sensitive");
  await page.reload();
  expect(await page.content()).not.toContain("api.shop.test");
  await button(page, "Remove API_HOST").click();
  await button(page, "Remove variable").click();
  await expect(page.getByText("No variables yet")).toBeVisible();
});

test("the origin is given the visitor's Host, and a dropped vercel.json is named", async ({
  dashboard: page,
  selvedge,
  origin,
}) => {
  const project = "/projects/demo-shop";
  const { call } = callsTo(selvedge.url, selvedge.token);
  await call("POST", `/api/selvedge${project}/deployments`, {
    originUrl: origin.url,
    environment: "production",
    config: '{"redirects": [{"source": "/old", "destination": "/new"}]}',
  });
  const { deployment } = (await selvedge.cli("deploy", "--origin", origin.url)).json;
  await link(page, "Deployments").click();
  await button(page, `Promote ${deployment.hostname}`).click();
  await button(page, "Promote to production").click();
  await expect(page.getByText("1 redirect (/old)")).toBeVisible();
  const live = page.getByRole("row").filter({ has: page.getByText("Live", { exact: true }) });
  await expect(live).toContainText("1 warning");
  await live.getByRole("link").click();
  await expect(page.getByRole("list", { name: "Warnings" })).toContainText("--config vercel.json");

  await link(page, "General").click();
  await page.getByRole("radio", { name: "The visitor's" }).check();
  await button(page.locator("form", { hasText: "virtual host" }), "Save").click();
  await expect(page.getByText("Host header saved")).toBeVisible();
  expect((await call("GET", `/v9${project}`)).originHost).toBe("visitor");
});
