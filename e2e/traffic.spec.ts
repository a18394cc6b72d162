import { expect } from "@playwright/test";
import { button, expectSound, link, test } from "./fixtures";

const fact = (scope, label) =>
  scope.locator(`dt:text-is("${label}")`).locator("xpath=following-sibling::dd[1]");

test("the overview equals a known mix, and a MISS leads to its reason", async ({
  dashboard: page,
  selvedge,
}) => {
  const rows = page.getByRole("table", { name: "Requests" }).locator("tbody tr");
  const sheet = page.getByRole("dialog", { name: "Request trace" });
  const items = (name) => page.getByRole("list", { name }).getByRole("listitem");
  let bytes = 0;
  async function send(times, path, region = "iad1") {
    let response;
    for (let time = 0; time < times; time++) {
      response = await selvedge.get(path, { "x-selvedge-region": region });
      bytes += Number(response.headers["content-length"]);
    }
    return response;
  }

  await link(page, "Traffic").click();
  await expect(page.getByText("No requests in this range")).toBeVisible();
  const hit = await send(20, "/products/denim");
  await send(8, "/products/linen", "fra1");
  await send(10, "/delivery", "sin1");
  await send(1, "/nowhere");
  await selvedge.cli("cache", "dangerously-delete", "--tag", "product-denim", "--yes");
  await send(1, "/products/denim");

  await test.step("the figures arrive with no reload", async () => {
    const figures = page.getByRole("region", { name: "Traffic figures" });
    await expect(fact(figures, "Requests")).toHaveText("40");
    await expect(fact(figures, "Hit ratio")).toHaveText("65%");
    await expect(fact(figures, "Bandwidth")).toHaveText(`${(bytes / 1024).toFixed(1)} kB`);
    await expect(fact(figures, "Origin load")).toHaveText("14");
    await expect(fact(figures, "Server errors")).toHaveText("0");
    await expect(figures).toContainText("And 1 with a 4xx");
    await expect(items("Traffic by region")).toHaveText([/iad1.*22$/, /sin1.*10$/, /fra1.*8$/]);
    await expect(items("Top paths").first()).toHaveText("/products/denim 90.4% hits 21");
    await expect(items("Reasons for misses").first()).toHaveText("Sets a cookie 10");
    await expect(items("Changes").first()).toContainText("Deleted content tagged product-denim");
    await expect(page.locator("[data-marker=Purge]")).toHaveCount(5);
    await expectSound(page);

    await button(page, "fra1 Frankfurt").click();
    await page.getByRole("radio", { name: "24h" }).click();
    await page.reload();
    await expect(fact(figures, "Requests")).toHaveText("8");
    await expect(figures).toContainText("The last 24 hours");
  });

  await test.step("a MISS says why, and a purged copy says who purged it", async () => {
    await link(page, "Requests").click();
    await expect(rows).toHaveCount(40);
    await rows.first().getByRole("button").click();
    await expect(fact(sheet, "Reason")).toContainText("The copy was deleted by a purge.");
    await expect(fact(sheet, "Purge")).toContainText(/product-denim by .*Owner \(CLI/);
    await expect(fact(sheet, "Lifetime")).toContainText("1h, from cache-control");
    await expectSound(page);
    await page.keyboard.press("Escape");

    await page.getByLabel("Cache", { exact: true }).selectOption("MISS");
    await expect(rows).toHaveCount(13);
    await rows.first().getByRole("button").click();
    await expect(fact(sheet, "Reason")).toHaveText(
      "The origin answered 404. The response is marked no-store.",
    );
    await page.keyboard.press("ArrowDown");
    await expect(fact(sheet, "Reason")).toHaveText("The response sets a cookie.");
    await page.keyboard.press("Escape");

    await page.getByRole("searchbox").fill(hit.headers["x-vercel-id"]);
    await expect(fact(sheet, "Cache")).toHaveText("HIT");
    await page.keyboard.press("Escape");
    await send(1, "/products/tweed");
    await expect(rows.first()).toContainText("/products/tweed");
  });

  await test.step("advice leads to its evidence, on a phone in the dark", async () => {
    await link(page, "Advice").click();
    await page.emulateMedia({ colorScheme: "dark" });
    await page.setViewportSize({ width: 375, height: 900 });
    const advice = page.getByRole("region", { name: "Set-Cookie keeps /delivery out" });
    await advice.getByRole("link").first().click();
    await expect(fact(sheet, "Reason")).toHaveText("The response sets a cookie.");
    await page.keyboard.press("Escape");
    await expectSound(page);
    await page.goto(`${selvedge.url}/dashboard/main/demo-shop/cdn`);
    await expect(items("Top paths")).toHaveCount(5);
    await expectSound(page);
  });
});
