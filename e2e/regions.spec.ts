import { expect } from "@playwright/test";
import { page as cacheable } from "../test/support/origin";
import { button, goTo, test } from "./fixtures";

test("an admin chooses a shield, and sees every region apply the change", async ({
  dashboard: page,
  selvedge,
  origin,
}) => {
  await selvedge.api("POST", "/v9/projects", { name: "shielded", originUrl: origin.url });
  await page.goto(`${selvedge.url}/dashboard/main/shielded/settings/caches`);
  const field = page.getByLabel("Shield region");
  await field.selectOption("fra1");
  await button(page.locator("form", { has: field }), "Save").click();
  await expect(page.getByText("The shield is fra1")).toBeVisible();

  origin.reply("/shielded", cacheable("body"));
  for (const region of selvedge.regions)
    await selvedge.get("/shielded", { host: "shielded.localhost", "x-selvedge-region": region });
  expect(origin.count("/shielded")).toBe(1);

  await goTo(page, "Team", "Regions");
  const { sequence } = (await selvedge.api("GET", "/api/selvedge/regions")).json;
  for (const region of selvedge.regions) {
    const row = page.getByRole("row", { name: region });
    await expect(row).toContainText("Healthy");
    await expect(row.getByRole("cell", { name: `${sequence}`, exact: true })).toBeVisible();
  }
});
