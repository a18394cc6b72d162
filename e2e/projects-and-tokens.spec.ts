import { expect } from "@playwright/test";
import { page as cacheable } from "../test/support/origin";
import { button, goTo, link, test } from "./fixtures";

test("a project is made from an origin URL, explains its misses, and is deleted", async ({
  dashboard: page,
  selvedge,
  origin,
  context,
}) => {
  origin.reply(
    "/",
    cacheable("<b>blog</b>", ["<img src=x>"], { "set-cookie": "a=1", "content-type": "text/html" }),
  );
  await page.getByRole("button", { name: "Project: demo-shop" }).click();
  await page.getByRole("menuitem", { name: "New project" }).click();
  await page.getByLabel("Name").fill("blog");
  await page.getByLabel("Origin URL").fill("localhost:3000");
  await button(page, "Create project").click();
  await expect(page.getByLabel("Origin URL")).toHaveAccessibleDescription(/full http or https URL/);
  await page.getByLabel("Origin URL").fill(origin.url);
  await page.keyboard.press("Enter");

  await expect(page.getByRole("heading", { name: "blog" })).toBeVisible();
  await button(page, "Send").click();
  await expect(page.getByRole("row", { name: "fra1" })).toContainText(
    "MISSThe response sets a cookie.<img src=x>",
  );
  const [visit] = await Promise.all([context.waitForEvent("page"), link(page, "Visit").click()]);
  await expect(visit.locator("b")).toHaveText("blog");

  await link(page, "General").click();
  await button(page, "Delete…").click();
  await expect(button(page, "Delete project")).toBeDisabled();
  await page.getByLabel("Type blog to confirm").fill("blog");
  await button(page, "Delete project").click();
  await expect(page.getByRole("list", { name: "Projects" }).getByRole("heading")).toHaveText([
    "demo-shop",
  ]);
  expect((await selvedge.get("/", { host: "blog.localhost" })).body).not.toContain("<b>blog");
});

test("the session stays away from origins, and a site behind the edge cannot use it", async ({
  dashboard: page,
  selvedge,
  origin,
  context,
}) => {
  await link(page, "Deployments").click();
  await button(page, "New deployment").click();
  await page.getByLabel("Origin URL").fill(origin.url);
  const [deploying] = await Promise.all([
    page.waitForRequest((request) => request.method() === "POST"),
    button(page, "Deploy to production").click(),
  ]);
  await expect(page.getByRole("row", { name: origin.url })).toContainText("Live");

  origin.reply("/", { body: "<p>site</p>", headers: { "content-type": "text/html" } });
  const site = await context.newPage();
  const visit = await site.goto(selvedge.edgeUrl);
  const { cookie } = await visit.request().allHeaders();
  expect(cookie).toContain("session_token");
  expect(origin.requests("/")[0].headers).not.toHaveProperty("cookie");
  expect(await site.evaluate("document.cookie")).toBe("");

  const replay = (headers) =>
    fetch(deploying.url(), {
      method: "POST",
      body: deploying.postData(),
      headers: { ...deploying.headers(), ...headers },
    });
  expect((await replay({ cookie, origin: selvedge.edgeUrl })).status).toBe(403);
  expect(await (await replay({ origin: selvedge.url })).text()).toContain("signed out");
  const write = await selvedge.api(
    "POST",
    "/v1/edge-cache/purge-all?projectIdOrName=demo-shop",
    {},
    { cookie, origin: selvedge.url, authorization: "" },
  );
  expect(write.json.error.missingToken).toBe(true);
  expect(
    (await selvedge.api("GET", "/api/selvedge/projects/demo-shop/deployments")).json.deployments,
  ).toHaveLength(2);
});

test("a token purges under its own name, shows up live in the history, and stops when revoked", async ({
  dashboard: page,
  selvedge,
  context,
}) => {
  const history = await context.newPage();
  await history.goto(`${page.url()}/settings/caches`);
  await goTo(page, "Team", "API Tokens");
  await button(page, "New token").click();
  await page.getByLabel("Name").fill("CMS hook");
  await button(page, "Create token").click();
  const secret = await page.getByRole("dialog").getByText(/^slv_/).textContent();
  await button(page, "Done").click();

  const purge = () =>
    selvedge.api(
      "POST",
      "/v1/edge-cache/invalidate-by-tags?projectIdOrName=demo-shop",
      { tags: ["home"] },
      { authorization: `Bearer ${secret}` },
    );
  expect((await purge()).status).toBe(200);
  await expect(history.getByRole("row", { name: "home" })).toContainText("API · CMS hook");
  await history.getByRole("button", { name: "Receipt of invalidate" }).click();
  await history.reload();
  await expect(history.getByRole("dialog", { name: "Purge receipt" })).toContainText(
    "Acknowledged",
  );

  await button(page, "Revoke CMS hook").click();
  await button(page, "Revoke token").click();
  await expect(page.getByText("Revoked CMS hook")).toBeVisible();
  expect((await purge()).status).toBe(403);
});

test("a new team starts empty, can be renamed, and is reached from the switcher", async ({
  dashboard: page,
  selvedge,
}) => {
  await page.getByRole("button", { name: "Team: My team" }).click();
  await page.getByRole("menuitem", { name: "New team" }).click();
  await page.getByLabel("Name").fill("Côté Nord");
  await expect(page.getByLabel("Slug")).toHaveValue("cote-nord");
  await button(page, "Create team").click();
  await expect(page.getByText("No projects yet")).toBeVisible();

  await link(page, "Team Settings").click();
  await page.getByLabel("Slug", { exact: true }).fill("north");
  await button(page, "Save").click();
  await expect(page).toHaveURL(`${selvedge.url}/dashboard/north/~/settings`);
  await page.getByRole("button", { name: "Team: Côté Nord" }).click();
  await page.getByRole("menuitem", { name: "My team" }).click();
  await expect(page.getByRole("heading", { name: "demo-shop" })).toBeVisible();

  await page.goto(`${selvedge.url}/dashboard/north/demo-shop`);
  await expect(page.getByText("Page not found")).toBeVisible();
});
