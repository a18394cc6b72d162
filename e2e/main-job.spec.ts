import { expect } from "@playwright/test";
import { button, link, OWNER, test } from "./fixtures";

const REGIONS = ["iad1", "fra1", "sin1"];
const rows = (scope, name) => scope.getByRole("table", { name }).locator("tbody tr");
const inEachRegion = (pattern) => REGIONS.map((region) => new RegExp(`${region}.*${pattern}`));

async function send(page, pattern) {
  await Promise.all([
    page.waitForResponse((response) => response.request().method() === "POST"),
    button(page, "Send").click(),
  ]);
  await expect(rows(page, "Responses by region")).toHaveText(inEachRegion(pattern));
}

test("a person signs in, sees MISS turn to HIT in each region, purges a tag and sees the new content", async ({
  dashboard: page,
  selvedge,
  context,
}) => {
  await test.step("sign out and in again", async () => {
    await page.getByRole("button", { name: "Account" }).click();
    await page.getByRole("menuitem", { name: "Sign out" }).click();
    await expect(page).toHaveURL(/sign-in/);
    for (const url of [selvedge.setupUrl, selvedge.url]) {
      await page.goto(url);
      await expect(page).toHaveURL(/sign-in/);
    }
    await page.getByLabel("Email").fill(OWNER.email);
    await page.getByLabel("Password").fill("not the password");
    await button(page, "Sign in").click();
    await expect(page.getByText("The email address or the password is wrong.")).toBeVisible();
    await page.getByLabel("Password").fill(OWNER.password);
    await button(page, "Sign in").click();
  });

  await test.step("MISS, then HIT", async () => {
    await page.getByLabel("Path").fill("/products/denim");
    await send(page, "200MISSThis region had no copy.*product-denim.* ms");
    await send(page, "200HITA fresh copy");
  });

  const shop = await context.newPage();
  const price = async () => {
    await shop.goto(`${selvedge.edgeUrl}/products/denim`);
    return shop.locator(".price").textContent();
  };
  await test.step("a new price stays behind the cached page", async () => {
    expect(await price()).toBe("$28.00");
    await shop.getByLabel("New price").fill("31.5");
    await button(shop, "Change the price").click();
    await expect(shop.getByRole("heading", { name: "Indigo denim is now $31.50" })).toBeVisible();
    expect(await price()).toBe("$28.00");
  });

  await test.step("purge its tag", async () => {
    await link(page, "Caches").click();
    await expect(page.getByRole("heading", { name: "Caches" })).toBeVisible();
    await button(page, "Purge cache").click();
    await expect(page.getByRole("radio", { name: "Invalidate" })).toBeChecked();
    await page.getByLabel("Tags").fill("product-denim");
    await button(page, "Invalidate 1 tag").click();
    await expect(rows(page, "Receipt")).toHaveText(inEachRegion("Acknowledged.* ms"));
    await button(page, "Done").click();
    await expect(rows(page, "Purges")).toHaveText([
      /Invalidate.*product-denim.*Shop Owner.*Dashboard.*3 regions/,
    ]);
  });

  await test.step("the new price arrives everywhere", async () => {
    expect(await price()).toBe("$28.00");
    await expect.poll(price).toBe("$31.50");
    await link(page, "Overview").click();
    await page.getByLabel("Path").fill("/products/denim");
    await send(page, "STALEThe copy was invalidated");
    await expect(() => send(page, "HIT")).toPass();
    await button(page, "Response from iad1").click();
    for (const region of REGIONS) {
      const sheet = page.getByRole("dialog", { name: `Response from ${region}` });
      await expect(sheet.getByRole("region", { name: "Body" })).toContainText("$31.50");
      await page.keyboard.press("ArrowDown");
    }
  });
});

test("deleting warns of a stampede and asks first, and bad input is explained at its field", async ({
  dashboard: page,
  selvedge,
}) => {
  await send(page, "MISS");
  await button(page, "Purge home").first().click();
  await expect(page.getByLabel("Tags")).toHaveValue("home");
  await page.getByRole("radio", { name: "Delete" }).click();
  await expect(page.getByText("Deleting can cause a stampede")).toBeVisible();

  await page.getByLabel("Grace period").fill("soon");
  await button(page, "Continue").click();
  await expect(page.getByLabel("Grace period")).toHaveAccessibleDescription(
    /whole number of seconds/,
  );
  await expect(page.getByLabel("Tags")).toHaveValue("home");
  await page.getByLabel("Grace period").clear();

  await page.getByRole("radio", { name: "Everything (*)" }).click();
  await page.getByRole("radio", { name: "Production" }).click();
  await button(page, "Continue").click();
  await expect(page.getByRole("dialog", { name: "Delete everything?" })).toContainText(
    "In production.",
  );
  expect((await selvedge.get("/", { accept: "*/*" })).cache).toBe("HIT");
  await button(page, "Delete everything").click();
  await button(page, "Done").click();
  await send(page, "REVALIDATED");
  await expect(rows(page, "Purges")).toHaveText([/Delete.*Everything.*Production/]);
});
