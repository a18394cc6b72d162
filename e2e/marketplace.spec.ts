import { readFileSync } from "node:fs";
import { expect } from "@playwright/test";
import { pdfPages } from "../test/support/pdf";
import { button, expectSoundEverywhere, goTo, link, OWNER, test } from "./fixtures";
import {
  acceptAndInstall,
  badge,
  card,
  chooseCard,
  dialog,
  expectRefusal,
  heading,
  openProvider,
  openTab,
  plan,
} from "./shopping";

async function download(page, name) {
  const started = page.waitForEvent("download");
  await link(page, name).click();
  return readFileSync(await (await started).path());
}

test("a team installs, provisions, connects, signs on, fails to pay, pays, is refunded and uninstalls", async ({
  dashboard: page,
  selvedge,
}) => {
  const variables = async () =>
    (await selvedge.api("GET", "/v3/env/pull/demo-shop/production")).json.env;
  // March outlasts the provider's 30 days, whatever today is.
  await selvedge.advanceClock(
    (Date.UTC(new Date().getUTCFullYear() + 1, 2, 1, 12) - Date.now()) / 1000,
  );

  await test.step("install", async () => {
    await goTo(page, "Marketplace");
    await page.getByRole("searchbox").fill("postgres");
    await expect(page.getByText("Nothing matches")).toBeVisible();
    await page.getByRole("searchbox").clear();
    await page.getByRole("searchbox").pressSequentially("feature flags");
    await expect(page).toHaveURL(/search=feature\+flags$/);
    await link(page, "Bobbin").click();
    await expect(page.getByRole("list", { name: "Plans" })).toContainText("$20 a month");
    await button(page, "Install").click();
    await expectRefusal(page, "Accept and install", "Accept each policy first.");
    await acceptAndInstall(page);
    await expect(badge(page)).toHaveText("Installed");
  });

  await test.step("provision", async () => {
    await link(page, "Create Bobbin KV").click();
    await expect(plan(page, "Free")).toBeChecked();
    await page.getByLabel("Name").fill("sessions");
    await page.getByLabel("Region").selectOption("Frankfurt (fra1)");
    await page.getByLabel("Most keys").fill("20000");
    await expect(plan(page, "Free")).toBeDisabled();
    await expectRefusal(page, "Create resource", "Choose a plan first.");
    await plan(page, "Pro").click();
    await button(page, "Create resource").click();
    await expect(page.getByLabel("Most keys")).toHaveAccessibleDescription("Enter 10000 or less.");
    await page.getByLabel("Most keys").fill("500");
    await button(page, "Create resource").dblclick();
    await expect(heading(page)).toHaveText("sessions");
    await expect(page.getByText("Frankfurt (fra1)")).toBeVisible();
  });
  const resourceUrl = page.url();

  await test.step("connect, and rotate the secrets", async () => {
    await button(page, "Connect a project").click();
    await page.getByLabel("Prefix").fill("KV_");
    await button(page, "Connect").click();
    await expect(card(page, "Connected projects")).toContainText("demo-shop");
    const { KV_BOBBIN_TOKEN: first } = await variables();
    await page.reload();
    await expect(card(page, "Secrets")).toContainText("BOBBIN_TOKEN");
    expect(await page.content()).not.toContain(first);
    await button(page, "Show values").click();
    await expect(card(page, "Secrets")).toContainText(first);
    await button(page, "Rotate…").click();
    await button(page, "Rotate secrets").click();
    await button(page, "Show values").click();
    const { KV_BOBBIN_TOKEN: second } = await variables();
    expect(second).not.toBe(first);
    await expect(card(page, "Secrets")).toContainText(second);
    await link(card(page, "Connected projects"), "demo-shop").click();
    await link(page.getByRole("row", { name: "KV_BOBBIN_URL" }), "From sessions").click();
  });

  await test.step("use it", async () => {
    const command = page.getByLabel("Command");
    await goTo(page, "Billing");
    await expect(page.getByRole("row", { name: "INV-0001" })).toContainText("Paid$20.00");
    await page.goto(resourceUrl);
    await openTab(page, "REPL");
    await command.fill("SET flag:checkout <b>on</b>");
    await command.press("Enter");
    await expect(card(page, "REPL")).toContainText("SET writes, and this is read-only.");
    await page.getByLabel("Read only").uncheck();
    await command.press("Enter");
    await expect(page.getByRole("log")).toContainText("OK");
    await command.press("ArrowUp");
    await expect(command).toHaveValue("SET flag:checkout <b>on</b>");
    await command.fill("KEYS");
    await command.press("Enter");
    await expect(page.getByRole("log").getByRole("cell")).toHaveText([
      "flag:checkout",
      "<b>on</b>",
    ]);
    await openTab(page, "Flags");
    await expect(page.getByRole("row", { name: "checkout" })).toContainText("Set to <b>on</b>");
    await page.getByRole("switch", { name: "Sync values" }).click();
    await expect(card(page, "Sync values")).toContainText('"checkout": "<b>on</b>"');
    await openTab(page, "Usage");
    await expect(card(page, "Commands")).toContainText("2 commands this period");
    await expect(card(page, "Charges so far")).toContainText("Estimated total$20.02");
    await expectSoundEverywhere(page);
  });

  const provider = await openProvider(page);
  await expect(provider.getByText(`Signed in as ${OWNER.email} (ADMIN)`)).toBeVisible();
  await page.bringToFront();

  await test.step("fail to pay, then pay", async () => {
    await goTo(page, "Billing");
    await chooseCard(page, "Test card 0002");
    await button(page, "Skip a month").dblclick();
    await expect(page.getByText(/^Simulated time: Apr 1,/)).toBeVisible();
    await expect(page.getByRole("row", { name: "INV-0002" })).toContainText("Payment failed$20.02");
    await expectSoundEverywhere(page);
    await page.getByLabel("State").selectOption("Payment failed");
    await expect(link(page, "INV-0001")).toBeHidden();
    expect(String(await download(page, "Export CSV")).match(/INV-\d+/g)).toEqual(["INV-0002"]);
    await link(page, "INV-0002").click();
    await button(page, "Pay $20.02 now").click();
    await expect(page.getByText("The card was declined. Choose another")).toBeVisible();
    await expectSoundEverywhere(page);
    await chooseCard(page, "Test card 4242");
    await button(page, "Pay $20.02 now").dblclick();
    await expect(badge(page)).toHaveText("Paid");
    await expect(card(page, "Timeline").getByText("Charged to Test card 4242")).toHaveCount(1);
    const { json: again } = await selvedge.api("POST", "/api/selvedge/invoices/INV-0002/pay", {});
    expect(again).toEqual((await selvedge.api("GET", "/api/selvedge/invoices/INV-0002")).json);
    expect(again.events.filter(({ state }) => state === "paid")).toHaveLength(1);
    const { invoices } = (await selvedge.api("GET", "/api/selvedge/invoices?state=paid")).json;
    expect(invoices.map(({ total }) => total)).toEqual(["20.02", "20.00"]);
  });

  await test.step("be refunded", async () => {
    await provider.reload();
    const row = provider.getByRole("listitem").filter({ hasText: "INV-0002" });
    await row.getByLabel("Amount to refund").fill("5.00");
    await button(row, "Refund").click();
    await page.bringToFront();
    await expect(badge(page)).toHaveText("Partly refunded");
    await expect(card(page, "Timeline")).toContainText("$5.00 returned");
    const [text] = pdfPages(await download(page, "PDF"));
    expect(text).toEqual(
      expect.arrayContaining(["Invoice INV-0002", "Pro plan", "$20.02", "-$5.00"]),
    );
    expect(String(await download(page, "CSV"))).toContain('2,"commands",0.01,0.02');
  });

  await test.step("uninstall", async () => {
    await link(page, "Bobbin").click();
    await expectRefusal(page, "Uninstall…", "Delete its 1 resource first.");
    await expectSoundEverywhere(page);
    await link(page, "sessions").click();
    await openTab(page, "Settings");
    await button(page, "Delete…").click();
    await page.getByLabel("Type sessions to confirm").fill("sessions");
    await button(page, "Delete resource").click();
    await button(page, "Uninstall…").click();
    await button(dialog(page), "Uninstall").click();
    await expect(badge(page)).toHaveText("Uninstalled");
    expect(await variables()).not.toHaveProperty("KV_BOBBIN_TOKEN");
    await link(page, "Invoices").click();
    await expect(page.getByRole("main")).toContainText("Paid to date$40.02Refunded$5.00");
  });
});
