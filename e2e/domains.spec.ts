import { expect } from "@playwright/test";
import { startDns } from "../test/support/pebble";
import { button, expectSoundEverywhere, goTo, test } from "./fixtures";

let dns;
test.use({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
  async selvedgeOptions({}, use) {
    dns = await startDns();
    // Behind a proxy the install is public, and so asks for proof.
    const args = ["--trusted-proxy", "127.0.0.2", "--allow-private", "127.0.0.1"];
    await use({ demo: true, args: [...args, "--dns-server", dns.server] });
    await dns.stop();
  },
});

test("a domain is proved, pointed here and given a branch", async ({
  dashboard: page,
  selvedge,
}) => {
  await selvedge.cli("teams", "add", "--slug", "squatters", "--name", "Squatters");
  await selvedge.cli("project", "add", "parked", "--scope", "squatters");
  await selvedge.cli("domains", "add", "shop.test", "parked", "--scope", "squatters");

  await goTo(page, "Domains");
  await button(page, "New domain").click();
  await page.getByRole("textbox", { name: "Domain" }).fill("shop.test");
  await button(page, "Add domain").click();
  const row = page.getByRole("row", { name: "shop.test" });
  await button(row, "Verify shop.test").click();
  await expect(row.getByRole("alert")).toContainText("does not have the record yet");
  await expect(row).toContainText("No DNS record");
  await expect(row.getByText("127.0.0.1")).toBeVisible();
  await expectSoundEverywhere(page);

  await dns.addTxt("_vercel.shop.test", await row.getByText(/^vc-domain-verify=/).textContent());
  await button(row, "Verify shop.test").click();
  await expect(page.getByText("Verified shop.test")).toBeVisible();
  expect((await selvedge.get("/", { host: "shop.test" })).status).toBe(200);
  await dns.point("shop.test");
  await button(row, "Check again: shop.test").click();
  await expect(row).toContainText("Points here");

  await button(page, "Edit shop.test").click();
  await page.getByLabel("Visitors get").selectOption("The latest preview of a branch");
  await page.getByRole("textbox", { name: "Branch" }).fill("next");
  await button(page, "Save domain").click();
  await expect(row).toContainText("The branch has no preview");
  expect((await selvedge.get("/", { host: "shop.test" })).status).toBe(404);
});
