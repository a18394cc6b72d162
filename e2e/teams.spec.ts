import { readFileSync } from "node:fs";
import { expect } from "@playwright/test";
import { button, expectSound, link, test } from "./fixtures";

const GUEST = "guest@example.test";

test("an invited Viewer joins, cannot purge and is told why, is promoted, and is removed", async ({
  dashboard: owner,
  otherPage: guest,
}) => {
  const overview = owner.url();
  await link(owner, "Team").click();
  await button(owner, "Leave the team").focus();
  await expect(owner.getByRole("tooltip")).toContainText("A team needs an owner");
  await button(owner, "Invite").click();
  await owner.getByLabel("Email").fill("not an address");
  await button(owner, "Create invitation").click();
  await expect(owner.getByText("“not an address” is not an email address.")).toBeVisible();
  await owner.getByLabel("Email").fill(GUEST);
  await owner.getByLabel("Role", { exact: true }).selectOption("Viewer");
  await button(owner, "Create invitation").click();
  const url = await owner.getByText(/\/invitation\?/).textContent();
  await expectSound(owner);
  await button(owner, "Done").click();
  await expect(owner.getByRole("table", { name: "Invitations" })).toContainText(GUEST);

  await guest.goto(url);
  await expect(guest.getByRole("heading", { name: "Join My team" })).toBeVisible();
  await expectSound(guest);
  await guest.getByLabel("Your name").fill("Guest");
  await guest.getByLabel("Password").fill("a guest's password");
  await button(guest, "Create account and join").click();
  await expect(guest).toHaveURL(/\/dashboard\/main$/);
  await guest.goto(url);
  await expect(guest.getByText("This invitation is no longer valid")).toBeVisible();

  await guest.goto(overview);
  const purge = button(guest, "Purge cache");
  await expect(purge).toBeDisabled();
  await expect(async () => {
    await purge.blur();
    await purge.focus();
    await expect(guest.getByRole("tooltip")).toContainText("The Viewer role may not purge", {
      timeout: 1000,
    });
  }).toPass();
  const purgeAnyway = () =>
    guest.evaluate(async () => {
      const body = JSON.stringify({ selector: "all", mode: "delete" });
      const path = "/api/selvedge/projects/demo-shop/purges";
      return (await fetch(path, { method: "POST", body })).status;
    });
  expect(await purgeAnyway()).toBe(403);

  await owner.reload();
  await button(owner, "Change the role of Guest").click();
  await owner.getByLabel("Role", { exact: true }).selectOption("Member");
  await button(owner, "Change role").click();
  await expect(owner.getByRole("row", { name: GUEST })).toContainText("Member");
  expect(await purgeAnyway()).toBe(200);

  await button(owner, "Remove Guest").click();
  await button(owner, "Remove member").click();
  await expect(owner.getByRole("row", { name: GUEST })).toBeHidden();
  expect(await purgeAnyway()).toBe(403);
  await guest.goto(new URL("/dashboard", url).href);
  await expect(guest.getByText("You are not in a team")).toBeVisible();

  await link(owner, "Activity").click();
  await owner.getByLabel("Person").selectOption("Guest");
  await expect(owner.getByRole("table", { name: "Activity" }).locator("tbody tr")).toHaveText([
    /Deleted the whole cache.*Dashboard · 127.0.0.1/,
    /Joined as Viewer/,
  ]);
  await button(owner, "Export").click();
  const download = owner.waitForEvent("download");
  await owner.getByRole("menuitem", { name: "CSV" }).click();
  const lines = readFileSync(await (await download).path(), "utf8").trim();
  expect(lines.split("\n")).toHaveLength(3);
});
