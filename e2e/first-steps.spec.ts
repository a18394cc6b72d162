import { exec } from "node:child_process";
import { promisify } from "node:util";
import { expect } from "@playwright/test";
import { BIN, cleanEnv } from "../test/support/instance";
import { page as cacheable } from "../test/support/origin";
import { button, expectInteractive, expectSound, link, test } from "./fixtures";

async function search(page, words) {
  await expectInteractive(page);
  await page.keyboard.press("ControlOrMeta+k");
  await expect(page.getByRole("combobox", { name: "Search" })).toBeFocused();
  await page.keyboard.type(words);
}

test("the palette and the checklist take a new project to its first HIT and first purge", async ({
  dashboard: page,
  selvedge,
  origin,
}) => {
  const checklist = page.getByRole("region", { name: "Get started" });
  const expectStep = (title) => expect(checklist.locator("[aria-current]")).toContainText(title);
  async function runShownCommand() {
    const command = await checklist.getByText(/^(curl|selvedge cache) /).textContent();
    const env = cleanEnv({ SELVEDGE_URL: selvedge.url, SELVEDGE_TOKEN: selvedge.token });
    const script = `selvedge() { "${process.execPath}" "${BIN}" "$@"; }; ${command}`;
    return (await promisify(exec)(script, { env })).stdout;
  }

  await test.step("make a project by keyboard", async () => {
    await search(page, "nothing like this");
    await expect(page.getByText("Nothing matches “nothing like this”.")).toBeVisible();
    await page.keyboard.press("Escape");
    await search(page, "new proj");
    await expect(page.getByRole("option")).toHaveText(["New project"]);
    await expectSound(page);
    await page.keyboard.press("Enter");
    await expect(page.getByLabel("Name")).toBeFocused();
    await page.keyboard.type("blog");
    await page.keyboard.press("Tab");
    await page.keyboard.type(origin.url);
    await page.keyboard.press("Enter");
    await expect(page.getByRole("heading", { name: "blog" })).toBeVisible();
  });

  await test.step("follow the checklist", async () => {
    origin.reply("/", { body: "no lifetime" });
    await expectStep("Send a request");
    await button(page, "Send").click();
    await expectStep("Get a HIT");
    await expect(checklist).toContainText("Have the origin send Cache-Control: s-maxage=60");
    await expectSound(page);

    origin.reply("/", cacheable("home"));
    expect(await runShownCommand()).toContain("x-vercel-cache: MISS");
    expect(await runShownCommand()).toContain("x-vercel-cache: HIT");
    await expectStep("Purge it");
    await link(checklist, "Make a purge").click();
    await button(page.getByRole("dialog", { name: "Purge" }), "Cancel").click();
    await runShownCommand();
    await expect(checklist).toContainText("4 of 4 done");
    await page.reload();
    await expect(button(page, "Send")).toBeVisible();
    await expect(checklist).toBeHidden();
  });

  await test.step("dismiss another project's", async () => {
    await search(page, "demo");
    await page.keyboard.press("Enter");
    await button(page, "Dismiss the checklist").click();
    await expect(checklist).toBeHidden();
    await page.reload();
    await expect(button(page, "Send")).toBeVisible();
    await expect(checklist).toBeHidden();
  });

  await test.step("reach another project's action, from the button", async () => {
    await page.setViewportSize({ width: 1280, height: 720 });
    const navigation = page.getByRole("navigation", { name: "Main" });
    expect(await navigation.evaluate((nav) => nav.scrollHeight - nav.clientHeight)).toBe(0);
    await expectInteractive(page);
    await button(page, "Search").click();
    await page.keyboard.type("blog domain");
    await page.keyboard.press("ArrowUp");
    await expect(page.getByRole("option", { selected: true })).toHaveText("Domainsblog");
    await page.getByRole("option", { name: "New domain" }).click();
    await expect(page.getByRole("dialog", { name: "Add a domain" })).toBeVisible();
    await expect(page).toHaveURL(/\/blog\/settings\/domains$/);
  });
});
