import { expect } from "@playwright/test";
import { button, expectInteractive, expectSound, link, OWNER, test } from "./fixtures";

const PHONE = { viewport: { width: 375, height: 667 } };
const INVITEE = "invitee@example.test";

async function open(page, url) {
  await page.goto(url);
  await expectInteractive(page);
}

async function runCommand(page, typed) {
  await button(page, "Search").click();
  await page.getByRole("combobox", { name: /^Search/ }).fill(typed);
  await page.keyboard.press("Enter");
}

async function invite(page, emails) {
  await button(page, "Invite").click();
  await page.getByLabel("Email").fill(emails);
  await button(page, "Create invitation").click();
  const url = await page.getByText(/\/invitation\?/).textContent();
  await button(page, "Done").click();
  return url;
}

async function signUp(page, password) {
  await page.getByLabel("Your name").fill("Invitee");
  await page.getByLabel("Password").fill(password);
  await button(page, "Create account and join").click();
}

test("two owners, one on a phone, manage members without undoing each other or losing a link", async ({
  dashboard: page,
  colleague,
  selvedge,
}) => {
  const phone = await colleague("OWNER", "Second", PHONE);
  const viewer = await colleague("VIEWER", "Third");
  const { secret } = await viewer.evaluate(async () => {
    const made = await fetch("/api/selvedge/tokens", { method: "POST", body: '{"name":"CLI"}' });
    return made.json();
  });
  await viewer.close();
  const hook = ["Hook", "--permission", "purge:preview", "--token", secret];
  expect((await selvedge.cli("tokens", "add", ...hook)).json.warnings).toEqual([
    expect.stringContaining("cannot purge preview while your role is Viewer"),
  ]);

  const members = `${selvedge.url}/dashboard/main/~/members`;
  await Promise.all([open(page, members), open(phone, members)]);
  const [change, remove] = await Promise.all(
    ["Change the role of Third", "Remove Third"].map((name) => button(phone, name).boundingBox()),
  );
  expect(Math.min(change.width, change.height, remove.width, remove.height)).toBeGreaterThan(43);
  expect(remove.x - change.x - change.width).toBeGreaterThan(11);

  await button(phone, "Remove Third").click();
  await button(page, "Change the role of Third").click();
  await page.getByLabel("Role", { exact: true }).selectOption("Billing");
  await button(page, "Change role").click();
  await expect(page.getByText("Role changed")).toBeVisible();
  await button(phone, "Remove member").click();
  const conflict = phone.getByRole("alert", { name: "Conflict" });
  await expect(conflict.getByRole("row", { name: "Role Billing Viewer" })).toBeInViewport();
  await button(phone, "Cancel").click();

  await button(page, "Invite").click();
  await page.getByLabel("Email").fill(`first@, The Invitee <${INVITEE}>; second.example.test`);
  await button(page, "Create invitation").click();
  await expect(page.getByText("“first@” and “second.example.test” are not")).toBeVisible();
  await page.getByLabel("Email").fill(`The Invitee <${INVITEE}>`);
  await button(page, "Create invitation").click();
  await button(page, "Done").click();

  await button(phone, `Withdraw the invitation of ${INVITEE}`).click();
  const held = new Promise((resolve) => page.route("**/api/selvedge/invitations", resolve));
  await button(page, `Invite ${INVITEE} again`).click();
  await button(page, "Create invitation").click();
  const slow = await held;
  await button(page, "Cancel").click();
  await button(page, "Wait").click();
  await slow.continue();
  await expect(page.getByText(/\/invitation\?/)).toBeVisible();
  await page.keyboard.press("Escape");
  await button(page, "Go back").click();
  const url = await page.getByText(/\/invitation\?/).textContent();

  await button(phone, "Withdraw invitation").click();
  await expect(conflict).toBeInViewport();
  await expectSound(phone);
  await button(phone, "Withdraw invitation anyway").click();
  await expect(phone.getByText("Invitation withdrawn")).toBeVisible();
  await phone.goto(url);
  await link(phone, "Go to the dashboard").click();
  await expect(phone).toHaveURL(/demo-shop$/);
});

test("a Viewer is refused a purge token, leaves by the palette, and keeps their account and tokens", async ({
  colleague,
  selvedge,
}) => {
  const page = await colleague("VIEWER", "Main");
  const account = button(page, "Account: Main");
  await expect(account).toContainText("main@example.test");
  for (const [menu, item] of [
    ["Team: Main", page.getByRole("menuitem", { name: "New team" })],
    ["Search", page.getByRole("option", { name: "New team" })],
  ]) {
    await button(page, menu).click();
    await item.click();
    await expect(page.getByLabel("Name")).toBeFocused();
    await page.keyboard.press("Escape");
    await expect(button(page, menu)).toBeFocused();
  }
  await runCommand(page, "dark mode");
  await expect(page.locator("html")).toHaveAttribute("data-theme", "dark");

  await runCommand(page, "new token");
  await page.getByLabel("Name").fill("Reader");
  await page.getByRole("radio", { name: "Only purge" }).click();
  await expect(page.getByRole("dialog").getByRole("alert")).toContainText("cannot purge");
  await expect(button(page, "Create token")).toBeDisabled();
  await page.getByRole("radio", { name: "All that I can" }).click();
  await page.getByLabel("Project", { exact: true }).selectOption("demo-shop");
  await button(page, "Create token").click();
  await expect(page.getByText("Copy your token")).toBeVisible();
  await page.keyboard.press("Escape");
  await button(page, "Close anyway").click();

  await runCommand(page, "leave");
  await button(page, "Leave team").click();
  await link(page, "API Tokens").click();
  await expect(page.getByRole("row", { name: "Reader" })).toContainText("In demo-shop, of Main");
  await expectSound(page);
  await button(page, "Revoke Reader").click();
  await button(page, "Revoke token").click();
  await expect(page.getByText("No tokens yet")).toBeVisible();

  await link(page, "Account").click();
  await expect(page.getByLabel("Name")).toHaveValue("Main");
  const otherTab = await page.context().newPage();
  await open(otherTab, `${selvedge.url}/dashboard?to=account`);
  for (const [tab, name] of [
    [otherTab, "Newer"],
    [page, "Older"],
  ]) {
    await tab.getByLabel("Name").fill(name);
    await button(tab, "Save").click();
    await expect(tab.getByText(/Name saved|Someone has changed your name/)).toBeVisible();
  }
  await expect(page.getByRole("row", { name: "Name Newer Older" })).toBeVisible();

  await link(page, "Teams").click();
  await button(page, "New team").click();
  await page.getByLabel("Name").fill("東京チーム");
  await button(page, "Create team").click();
  await expect(button(page, "Team: 東京チーム")).toBeVisible();
});

test("an invitee whose address was taken through another team joins with an account of their own", async ({
  colleague,
  otherPage: invitee,
  selvedge,
}) => {
  await selvedge.cli("teams", "add", "--slug", "north", "--name", "north");
  const { invitations } = (await selvedge.cli("teams", "invite", INVITEE, "--scope", "north")).json;
  const taker = await colleague("VIEWER", "Taker");
  await runCommand(taker, "new team");
  await taker.getByLabel("Name").fill("37signals");
  await button(taker, "Create team").click();
  await expect(button(taker, "Team: 37signals")).toBeVisible();
  await link(taker, "Members").click();
  const taken = await invite(taker, INVITEE);
  await taker.context().clearCookies();
  await open(taker, taken);
  await signUp(taker, OWNER.password);
  await expect(button(taker, "Team: 37signals")).toBeVisible();

  await open(invitee, invitations[0].url);
  await link(invitee, "create your own account").click();
  await signUp(invitee, "the invitee's own password");
  await expect(button(invitee, "Team: north")).toBeVisible();
  await runCommand(invitee, "logout");
  await expect(button(invitee, "Sign in")).toBeVisible();
  for (const spent of ["/recover?secret=used", "/setup?secret=used", invitations[0].url]) {
    await invitee.goto(new URL(spent, selvedge.url).href);
    await link(invitee, "Sign in").click();
    await expect(button(invitee, "Sign in")).toBeVisible();
  }
  await expectInteractive(invitee);
  await invitee.getByLabel("Email").fill(INVITEE);
  await invitee.getByLabel("Password").fill("the invitee's own password");
  await button(invitee, "Sign in").click();
  await expect(button(invitee, "Team: north")).toBeVisible();

  await taker.goto(`${selvedge.url}/dashboard/north`);
  await expect(taker.getByRole("heading", { name: "Page not found" })).toBeVisible();
});
