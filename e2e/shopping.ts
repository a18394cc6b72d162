/** Steps that the Marketplace's journeys share. */
import { expect } from "@playwright/test";
import { button, link } from "./fixtures";

export const dialog = (page) => page.getByRole("dialog");
export const card = (page, name) => page.getByRole("region", { name, exact: true });
export const plan = (page, name) => page.getByRole("radio", { name: new RegExp(`^${name}`) });
export const heading = (page) => page.getByRole("heading", { level: 1 });
/** The badge beside the page's title. */
export const badge = (page) => page.locator("h1 + span");
export const openTab = (page, name) =>
  link(page.getByRole("navigation", { name: "Resource" }), name).click();

export async function acceptAndInstall(page) {
  await page.getByLabel("I accept the terms of service").check();
  await page.getByLabel("I accept the privacy policy").check();
  await button(page, "Accept and install").click();
}

export async function chooseCard(page, name) {
  await button(page, "Change card").click();
  await page.getByRole("radio", { name }).click();
  await button(page, "Use this card").click();
  await expect(dialog(page)).toBeHidden();
}

/** Follows a link to the provider's site, which opens in a tab of its own. */
export async function openProvider(page) {
  const opened = page.context().waitForEvent("page");
  await link(page, "Open in Bobbin").click();
  return opened;
}

export async function expectRefusal(page, name, reason) {
  const control = button(page, name);
  await expect(control).toBeDisabled();
  // Focus shows nothing until the page's scripts have loaded.
  await expect(async () => {
    await control.blur();
    await control.focus();
    await expect(page.getByRole("tooltip", { name: reason })).toBeAttached({ timeout: 1000 });
  }).toPass();
  await control.blur();
}
