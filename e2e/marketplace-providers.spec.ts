/** The team's pages against a provider that the test holds, spoils and stops. */
import { expect } from "@playwright/test";
import { deferred } from "../test/support/http";
import { button, expectSound, expectSoundEverywhere, goTo, link, OWNER } from "./fixtures";
import {
  acceptAndInstall,
  badge,
  card,
  chooseCard,
  dialog,
  expectRefusal,
  heading,
  openTab,
  plan,
} from "./shopping";
import { provision, test } from "./spool";

test("prepaid credit is bought once, sent again when it fails, topped up, and transferred", async ({
  otherPage: viewer,
  dashboard: page,
  selvedge,
  provider,
}) => {
  const credit = card(page, "Prepaid credit");
  const resource = await provision(selvedge, "queue", "prepaid");
  const [store] = provider.state.stores;
  async function spendDownTo(cents) {
    store.creditCents = cents;
    provider.state.installations[0].reported = "";
    await provider.tick();
  }
  await page.goto(resource.url);
  await button(page, "Buy credit").click();
  await page.getByLabel("Amount in dollars").fill("1");
  await button(page, "Pay $1.00").click();
  await expect(dialog(page)).toContainText("Buy at least $5.00.");

  // The purchase is made, its answer is lost, and the person tries again.
  await page.getByLabel("Amount in dollars").fill("$10");
  await page.route(/\/purchases\?/, (route) => route.fetch().then(() => route.abort()), {
    times: 1,
  });
  await button(page, "Pay $10.00").dblclick();
  await expect(dialog(page)).toContainText("Selvedge did not answer.");
  await button(page, "Pay $10.00").dblclick();
  await expect(credit).toContainText("Balance$10.00");
  expect(provider.seen(/billing\/provision/)).toHaveLength(1);

  provider.script(/billing\/provision/, { status: 500, body: "Out of disk" });
  await button(page, "Buy credit").click();
  await button(page, "Pay $5.00").click();
  await expect(credit).toContainText(
    "$5.00 is paid, but not credited. Spool answered 500: Out of disk",
  );
  await link(page, "Spool").click();
  await expect(heading(page)).toHaveText("Spool");
  await button(page, "Send again").click();
  await link(page, "queue").click();
  await expect(credit).toContainText("Balance$15.00");

  await button(page, "Set up top-up").click();
  await page.getByLabel("When the balance falls under").fill("3");
  await page.getByLabel("Buy", { exact: true }).fill("20");
  await page.getByLabel("Monthly limit").fill("lots");
  await button(page, "Save top-up").click();
  await expect(dialog(page)).toContainText("Enter an amount such as 12.50.");
  await page.getByLabel("Monthly limit").fill("30");
  await button(page, "Save top-up").click();
  await expect(credit).toContainText("Buys $20.00 when the balance falls under $3.00.");
  await spendDownTo(250);
  await expect(credit).toContainText("Balance$22.50");
  await spendDownTo(100);
  await expect(credit).toContainText("Balance$1.00");
  await expect(credit).toContainText("no room for another top-up");
  await expectSoundEverywhere(page);
  await button(page, "Turn top-up off").click();
  await expect(credit).toContainText("Automatic top-upOff");

  await goTo(page, "Billing");
  await expect(page.getByRole("main")).toContainText("Paid to date$35.00");
  await chooseCard(page, "Test card 0002");
  await page.goto(resource.url);
  await button(page, "Buy credit").click();
  await button(page, "Pay $5.00").click();
  await link(credit, "View invoice").click();
  await button(page, "Record a payment…").click();
  await page.getByLabel("Reference").fill("Transfer 77");
  await button(page, "Mark as paid").click();
  await expect(card(page, "Timeline")).toContainText(
    "Paid elsewhere, as recorded by Shop Owner: Transfer 77",
  );
  expect(store.creditCents).toBe(600);

  await test.step("a Viewer is told why each control is refused", async () => {
    const invited = await selvedge.api("POST", "/v1/teams/main/members", {
      email: "viewer@example.test",
      role: "VIEWER",
    });
    await viewer.goto(invited.json.invitations[0].url);
    await viewer.getByLabel("Your name").fill("Viewer");
    await viewer.getByLabel("Password").fill(OWNER.password);
    await button(viewer, "Create account and join").click();
    await goTo(viewer, "Billing");
    await expect(viewer.getByText("The Viewer role may not see invoices")).toBeVisible();
    await link(viewer, "Find an Owner").click();
    await expect(heading(viewer)).toHaveText("Members");
    await viewer.goto(resource.url);
    await expectRefusal(viewer, "Show values", "may not read environment variables");
    for (const name of ["Buy credit", "Rotate…", "Connect a project"])
      await expectRefusal(viewer, name, "may not install integrations");
    await viewer.close();
  });

  await test.step("another team accepts it, with its credit", async () => {
    await selvedge.api("POST", "/v1/teams", { slug: "other", name: "Other" });
    await page.goto(resource.url);
    await openTab(page, "Settings");
    async function makeLink() {
      await button(page, "Transfer…").click();
      await button(page, "Create link").click();
      const url = await page.getByText(/\/claim\//).textContent();
      await button(page, "Done").click();
      return url;
    }
    const withdrawn = await makeLink();
    await button(page, "Withdraw…").click();
    await button(page, "Withdraw links").click();
    await page.goto(await makeLink());
    await expect(card(page, "My team offers 1 resource")).toContainText("queue");
    await button(page, "Install").click();
    await acceptAndInstall(page);
    await expect(button(page, "Accept 1 resource")).toBeVisible();
    await expectSound(page);
    await button(page, "Accept 1 resource").click();
    await expect(page).toHaveURL(resource.url.replace("/main/", "/other/"));
    expect(provider.state.stores[0].installationId).not.toBe(resource.installationId);
    await expect(credit).toContainText("Balance$6.00");
    await page.goto(withdrawn);
    await expect(
      page.getByText("This offer has expired, or has been accepted or withdrawn."),
    ).toBeVisible();
  });
});

test("a deploy link leads through a provider that is down, slow and wrong, and loses nothing", async ({
  dashboard: page,
  selvedge,
  provider,
}) => {
  const creation = /POST .*\/resources$/;
  const products = JSON.stringify([
    { type: "integration", integrationSlug: "spool", productSlug: "kv" },
  ]);
  await page.context().clearCookies();
  await page.goto(
    `${selvedge.url}/new/clone?${new URLSearchParams({ products, "external-id": "order-7" })}`,
  );
  await page.getByLabel("Email").fill(OWNER.email);
  await page.getByLabel("Password").fill(OWNER.password);
  await button(page, "Sign in").click();

  await button(page, "Install").click();
  await provider.stop();
  await acceptAndInstall(page);
  await expect(dialog(page).getByRole("alert")).toContainText("Spool could not be reached. Try");
  await provider.restart();
  const mend = provider.script(/plans/, { status: 200, body: "<html>" }, 10);
  await button(page, "Accept and install").click();
  await expect(card(page, "Plan")).toContainText("Spool gave an answer that Selvedge cannot use.");
  mend();
  await button(page, "Try again").click();

  await page.getByLabel("Name").fill("carts");
  await expect(page.getByRole("radio", { name: "Retired" })).toBeHidden();
  await page.getByRole("radio", { name: "Dedicated" }).click();
  await page.getByLabel("Singapore (sin1)").check();
  await page.getByRole("slider", { name: "Compute, most" }).press("ArrowRight");
  await page.getByRole("switch", { name: "Eviction" }).click();
  const user = { message: "We are <full> today.", url: `${provider.url}/terms` };
  const fields = [{ key: "tier", message: "None is left." }];
  provider.script(creation, {
    status: 400,
    body: { error: { code: "full", message: "E42", user, fields } },
  });
  await button(page, "Create resource").click();
  await expect(card(page, "Plan").getByRole("alert")).toContainText(user.message);
  await expect(page.getByRole("link", { name: "Read more" })).toHaveAttribute("href", user.url);
  await expect(card(page, "Settings").getByRole("alert")).toHaveText("None is left.");
  await expectSoundEverywhere(page);

  const held = provider.hold(creation);
  await button(page, "Create resource").dblclick();
  await expect(page.getByText("Spool is slow to answer.")).toBeVisible();
  held.release();
  await expect(heading(page)).toHaveText("carts");
  const [, created, ...others] = provider.seen(creation);
  expect(others).toEqual([]);
  expect(created.json).toMatchObject({ externalId: "order-7", billingPlanId: "free" });
  expect(created.json.metadata).toEqual({
    ...{ region: "iad1", maxKeys: 100, eviction: true },
    ...{ tier: "own", readRegions: ["sin1"], compute: [1, 8], shard: "a" },
  });

  const [{ id, installationId }] = provider.state.stores;
  const notification = {
    level: "error",
    title: "Over quota",
    href: "sso:https://spool.test/quota",
  };
  await selvedge.api(
    "PATCH",
    `/v1/installations/${installationId}/resources/${id}`,
    { status: "suspended", notification },
    { authorization: `Bearer ${provider.tokenOf(installationId)}` },
  );
  await expect(badge(page)).toHaveText("Suspended");
  await expect(link(page, "Read more from Spool")).toHaveAttribute(
    "href",
    /^\/sso\/.*url=https%3A%2F%2Fspool/,
  );

  const rotation = deferred();
  provider.script(/rotate/, () => rotation.promise);
  await button(page, "Rotate…").click();
  await button(page, "Rotate secrets").click();
  await button(page, "Cancel").click();
  rotation.resolve({ status: 503, body: "Try later" });
  await expect(page.getByText("Spool answered 503: Try later")).toBeVisible();

  await link(page, "Change plan").click();
  await expect(page.getByLabel("Region", { exact: true })).toBeDisabled();
  await plan(page, "Prepaid").click();
  await button(page, "Save and change plan").click();
  await expect(plan(page, "Prepaid")).toContainText("Current");

  await provider.stop();
  await button(page, "Delete…").click();
  await page.getByLabel("Type carts to confirm").fill("carts");
  await button(page, "Delete resource").click();
  await page.getByLabel("Go ahead even if Spool fails").check();
  await button(page, "Delete resource").click();
  await expect(card(page, "Resources")).toContainText("No resources yet");
});
