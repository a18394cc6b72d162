import { expect } from "@playwright/test";
import { startProvider } from "../test/support/provider";
import { button, expectSound, goTo, link, test } from "./fixtures";

test("a provider registers, finds a fault with the check, and resends a webhook", async ({
  dashboard: page,
  selvedge,
}) => {
  const dialog = page.getByRole("dialog");
  const tab = (name) => link(page.getByRole("navigation", { name: "Integration" }), name).click();
  const readCredentials = async () => {
    const [, id, clientSecret] = /ID=(\w+)\s+\w+=(\w+)/.exec(
      await dialog.locator("code").innerText(),
    );
    await button(dialog, "Done").click();
    return { id, clientSecret };
  };

  const provider = await startProvider(selvedge.url, async ({ baseUrl }) => {
    await goTo(page, "Marketplace", "Provider Console");
    await button(page, "Register integration").click();
    await dialog.getByLabel("Name").fill("Bobbin");
    await dialog.getByLabel("Base URL").fill(baseUrl);
    await dialog.getByLabel("First product").fill("KV");
    await button(dialog, "Register").click();
    await expect(dialog.getByText("Another integration has this slug.")).toBeVisible();
    await dialog.getByLabel("Slug", { exact: true }).fill("spool");
    await button(dialog, "Register").click();
    return readCredentials();
  });
  await expect(page.getByText("No team has installed it")).toBeVisible();

  await tab("Settings");
  const endpoints = page.getByRole("region", { name: "Provider", exact: true });
  await endpoints.getByLabel("Webhook URL").fill(`${provider.url}/webhook`);
  await button(endpoints, "Save").click();
  await expect(page.getByText("Provider saved")).toBeVisible();
  await expectSound(page);

  await tab("Products");
  await button(page, "Edit KV").click();
  const schema = dialog.getByLabel("Metadata schema");
  await schema.fill('{"properties": {},\n}');
  await button(dialog, "Save product").click();
  await expect(dialog.getByRole("alert")).toContainText("Line 2: ");
  const properties = {
    region: { type: "string", pattern: "1$" },
    maxKeys: { type: "number", default: 10 },
  };
  await schema.fill(JSON.stringify({ properties, required: ["region"] }));
  await button(dialog, "Save product").click();
  await expect(page.getByRole("row", { name: "KV" })).toContainText("region");

  await tab("Check");
  provider.faults.add("accepts-expired-tokens");
  await button(page, "Run check").click();
  await page.getByLabel("A value for the setting region").fill("fra1");
  await button(page, "Run check").click();
  await expect(page.getByText("The provider breaks the contract")).toBeVisible({ timeout: 30_000 });
  await expectSound(page);
  await button(page, "Refuses an expired token").click();
  await expect(dialog.getByRole("alert")).toHaveText("It accepted the token, and answered 200.");
  await expect(dialog.getByRole("region", { name: "Request headers" })).toContainText(
    "Bearer ••••",
  );
  await page.keyboard.press("Escape");

  await selvedge.cli(
    ..."integration add spool -m region=fra1 --project demo-shop --yes".split(" "),
  );
  await expect.poll(() => provider.events(/project-connected/)).toHaveLength(1);
  await tab("Overview");
  await button(page, "Rotate secret…").click();
  await button(dialog, "Rotate secret").click();
  const rotated = await readCredentials();
  await page.getByRole("link", { name: "Calls of" }).click();

  await page.getByRole("button", { name: "Provision resource" }).click();
  await expect(dialog.getByRole("region", { name: "Response body" })).toContainText("BOBBIN_TOKEN");
  await expect(dialog).not.toContainText(provider.state.stores[0].token);
  await page.keyboard.press("Escape");

  await page.getByLabel("Direction").selectOption("Webhook");
  const rows = page.getByRole("row", { name: "project-connected" });
  await rows.getByRole("button").click();
  await button(dialog, "Resend").click();
  await expect(dialog.getByRole("region", { name: "Delivery" })).toContainText("2 attempts");
  provider.credentials.clientSecret = rotated.clientSecret;
  await button(dialog, "Resend").click();
  await expect(dialog.getByRole("region", { name: "Delivery" })).toContainText("3 attempts");
  await page.emulateMedia({ colorScheme: "dark" });
  await page.setViewportSize({ width: 375, height: 800 });
  await expectSound(page);
  await page.keyboard.press("Escape");
  await expect(rows).toHaveText([/Passed/, /Failed/, /Passed/]);
  await page.getByLabel("Only failures").click();
  await expect(page).toHaveURL(/failed=true/);
  await page.reload();
  await expect(rows).toHaveText([/Failed/]);
  await expectSound(page);
  await provider.stop();
});
