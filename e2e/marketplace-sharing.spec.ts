/** Two members in the Marketplace at once, with a provider that the test holds. */
import { expect } from "@playwright/test";
import { button, expectInteractive, expectSound, link } from "./fixtures";
import { card, dialog, heading, openTab } from "./shopping";
import { provision, test } from "./spool";

const conflict = (page) => page.getByRole("alert", { name: "Conflict" });
const versions = (page, label) =>
  conflict(page)
    .getByRole("row", { name: new RegExp(`^${label}`) })
    .getByRole("cell");

async function openBoth(pages, url) {
  for (const page of pages) {
    await page.goto(url);
    await expectInteractive(page);
  }
}

test("two members edit one resource, and neither loses work or waits for the provider", async ({
  dashboard: a,
  colleague,
  selvedge,
  provider,
}) => {
  const b = await colleague("OWNER");
  const resource = await provision(selvedge, "queue", "prepaid");
  const [store] = provider.state.stores;
  await openBoth([a, b], `${resource.url}?tab=settings`);

  await test.step("different settings merge, and the same one conflicts", async () => {
    await a.getByLabel("Name").fill("jobs");
    await b.getByLabel("Most keys").fill("200");
    await button(b, "Save").click();
    await expect(b.getByText("Saved queue")).toBeVisible();
    await button(a, "Save").click();
    await expect(b.getByLabel("Name")).toHaveValue("jobs");
    await expect(a.getByLabel("Most keys")).toHaveValue("200");

    await a.getByLabel("Most keys").fill("300");
    await b.getByLabel("Most keys").fill("400");
    await b.getByLabel("Name").fill("tasks");
    await button(b, "Save").click();
    await expect(heading(a)).toHaveText("tasks");
    await button(a, "Save").click();
    await expect(versions(a, "Most keys")).toHaveText(["400", "300"]);
    await expect(conflict(a)).toBeInViewport({ ratio: 1 });
    await expect(button(a, "Keep theirs")).toBeInViewport({ ratio: 1 });
    await expectSound(a);
    await a.getByLabel("Most keys").press("Enter");
    await expect(conflict(a)).toBeVisible();
    expect(store.metadata.maxKeys).toBe(400);
    await button(a, "Replace their version").click();
    await expect(b.getByLabel("Most keys")).toHaveValue("300");
    expect(store.name).toBe("tasks");
  });

  await test.step("a write passes a call that the provider holds", async () => {
    await openTab(a, "Overview");
    const held = provider.hold(/GET .*\/resources\/[^/]+$/);
    await button(a, "Refresh").click();
    await held.requested;
    await button(a, "Set up top-up").click();
    await a.getByLabel("When the balance falls under").fill("0");
    await a.getByLabel("Buy", { exact: true }).fill("20");
    await a.getByLabel("Monthly limit").fill("40");
    await button(a, "Save top-up").click();
    await expect(card(a, "Prepaid credit")).toContainText("Buys $20.00");
    await expect(button(a, "Refresh")).toBeDisabled();
    held.release();
  });

  await test.step("a phone shows an error, and the project that was connected before a delete", async () => {
    await b.setViewportSize({ width: 375, height: 667 });
    await b.getByLabel("Most keys").fill("many");
    await button(b, "Save").click();
    await expect(b.getByText("Enter a number.")).toBeInViewport();
    await button(b, "Delete…").click();
    await b.getByLabel("Type tasks to confirm").fill("tasks");
    await button(a, "Connect a project").click();
    await button(a, "Connect").click();
    await expect(card(a, "Connected projects")).toContainText("demo-shop");
    await button(b, "Delete resource").click();
    await expect(versions(b, "Projects")).toHaveText(["demo-shop", "None"]);
    await expect(versions(b, "Projects").first()).toBeInViewport();
    await expect(button(b, "Delete resource anyway")).toBeInViewport({ ratio: 1 });
    await button(b, "Delete resource anyway").click();
    await link(a, "See the team's resources").click();
    await expect(card(a, "Resources")).toContainText("No resources yet");
  });
});

test("the console keeps a colleague's work and a secret, and a check outlives a reload", async ({
  dashboard: a,
  colleague,
  selvedge,
  provider,
}) => {
  const b = await colleague("MEMBER");
  const { id } = provider.integration;
  const home = `${selvedge.url}/dashboard/main/~/console/${id}`;
  const tab = (page, name) =>
    link(page.getByRole("navigation", { name: "Integration" }), name).click();

  await test.step("a saved name leaves a colleague's slug alone", async () => {
    await openBoth([a, b], `${home}/settings`);
    await card(a, "Listing").getByLabel("Name").fill("Reel");
    await card(b, "Listing").getByLabel("Slug").fill("reel");
    await button(card(b, "Listing"), "Save").click();
    await expect(link(a, "View listing")).toHaveAttribute("href", /reel$/);
    await button(card(a, "Listing"), "Save").click();
    await expect(heading(b)).toHaveText("Reel");
    await expect(card(a, "Listing").getByLabel("Slug")).toHaveValue("reel");
  });

  await test.step("a product's conflict is in view", async () => {
    for (const [page, text] of [
      [a, "Mine"],
      [b, "Theirs"],
    ]) {
      await tab(page, "Products");
      await button(page, "Edit Bobbin KV").click();
      await page.getByLabel("Description").fill(text);
    }
    await button(b, "Save product").click();
    await expect(dialog(b)).toBeHidden();
    await button(a, "Save product").click();
    await expect(versions(a, "Description")).toHaveText(["Theirs", "Mine"]);
    await expect(button(a, "Replace their version")).toBeInViewport({ ratio: 1 });
    await button(a, "Replace their version").click();
    await expect(b.getByRole("row", { name: "Bobbin KV" })).toContainText("Mine");
  });

  await test.step("a reload shows the check that is running, and then its result", async () => {
    const { json } = await selvedge.api("POST", `/api/selvedge/integrations/${id}/check`, {});
    expect(json.report.passed).toBe(true);
    for (const page of [a, b]) await tab(page, "Check");
    await expect(a.getByText("The provider keeps the contract")).toBeVisible();
    provider.faults.add("accepts-expired-tokens");
    const held = provider.hold(/GET .*plans/);
    await button(a, "Run check").click();
    await held.requested;
    await a.reload();
    for (const page of [a, b]) {
      await expect(page.getByText("A check is under way")).toBeVisible();
      await expect(page.getByText("Passed")).toHaveCount(0);
    }
    held.release();
    for (const page of [a, b])
      await expect(page.getByText("breaks the contract")).toBeVisible({ timeout: 30_000 });
  });

  await test.step("a rotated secret survives Escape, and a second rotation", async () => {
    for (const page of [a, b]) {
      await tab(page, "Overview");
      await button(page, "Rotate secret…").click();
    }
    await button(a, "Rotate secret").click();
    await expect(dialog(a)).toContainText("INTEGRATION_CLIENT_SECRET");
    await a.keyboard.press("Escape");
    await button(a, "Go back").click();
    await expect(dialog(a)).toContainText("INTEGRATION_CLIENT_SECRET");
    await button(b, "Rotate secret").click();
    await expect(versions(b, "Secret rotated")).toHaveText([/UTC$/, "Never"]);
  });
});
