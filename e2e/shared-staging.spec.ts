import { expect } from "@playwright/test";
import { button, expectInteractive, expectSound, link, test } from "./fixtures";

const RULES = "/v1/projects/demo-shop/routes";

async function open(page, selvedge, path) {
  await page.goto(`${selvedge.url}/dashboard/main/demo-shop/cdn/${path}`);
  await expectInteractive(page);
}

/** Runs `work` while the page hears of no change, as in the moment before it would have. */
async function whileBehind(page, work) {
  const held = [];
  const pattern = "**/api/selvedge/workspace?*";
  const hold = (route) => void held.push(route);
  await page.route(pattern, hold);
  // The page asks again only once its last question has been answered.
  await expect.poll(() => held.length).toBeGreaterThan(0);
  await work();
  await page.unroute(pattern, hold);
  for (const route of held) await route.continue().catch(() => {});
}

const bar = (page) => page.getByRole("region", { name: "Staged changes" });
const dialogOf = (page) => page.getByRole("dialog");
const changesIn = (scope) => scope.getByRole("list", { name: "Changes" }).getByRole("listitem");

async function confirm(page, label, submitLabel = label) {
  await button(bar(page), label).click();
  await button(dialogOf(page), submitLabel).click();
  await expect(dialogOf(page)).toBeHidden();
}

test("two members stage, publish and roll back rules, and neither loses the other's work", async ({
  dashboard: a,
  colleague,
  selvedge,
}) => {
  const b = await colleague("MEMBER", "Colleague");
  const dialog = dialogOf(a);
  const goesTo = async (path) => (await selvedge.get(path)).headers.location;
  const add = async (name) => {
    const route = { name, route: { src: `/${name}`, dest: "/first", status: 307 } };
    return (await selvedge.api("POST", RULES, { route })).json.route.id;
  };
  async function edit(id, destination) {
    await open(b, selvedge, `rules?rule=${id}`);
    await b.getByLabel("Destination").fill(destination);
    await button(b, "Stage rule").click();
    await expect(dialogOf(b)).toBeHidden();
  }
  await add("kept");
  await selvedge.cli("routes", "publish", "--project", "demo-shop", "--yes");
  const sale = await add("sale");

  await test.step("a link to a rule that is gone says so", async () => {
    await open(a, selvedge, "rules?rule=rt_unknown");
    await expect(dialog).toHaveAccessibleName("This rule is gone");
    await button(dialog, "Done").click();
  });

  await test.step("a delete from an old page shows the colleague's edit", async () => {
    await button(a, "Actions for sale").click();
    await a.getByRole("menuitem", { name: "Delete" }).click();
    await edit(sale, "/theirs");
    await button(dialog, "Delete rule").click();
    await expect(dialog.getByRole("alert", { name: "Conflict" })).toContainText(/theirs.*first/s);
    await button(dialog, "Cancel").click();
    await expect(bar(a)).toContainText("1 staged change by Shop Owner and Colleague");
  });

  await test.step("a change that both have made cannot be published alone", async () => {
    await button(bar(a), "Publish 1 change").click();
    await dialog.getByRole("radio", { name: "Only mine (1)" }).click();
    await expect(dialog.getByRole("alert")).toContainText('Colleague changed "sale" too');
    await expect(button(dialog, "Publish 1 change")).toBeDisabled();
    await expectSound(a);
    await confirm(b, "Publish 1 change");
    await expect(dialog).toHaveAccessibleName("Nothing is left to publish");
    await expect(dialog).toContainText("Colleague has published the staged rules");
    await button(dialog, "Done").click();
  });

  await test.step("a switch from an old page shows it too", async () => {
    await expect(bar(a)).toBeHidden();
    await whileBehind(a, async () => {
      await edit(sale, "/mended");
      await a.getByRole("switch", { name: "Enable sale" }).click();
      await expect(dialog.getByRole("alert", { name: "Conflict" })).toContainText("/mended");
    });
    await button(dialog, "Cancel").click();
    await expect(a.getByRole("switch", { name: "Enable sale" })).toBeChecked();
  });

  await test.step("one member publishes their own, after a time offline", async () => {
    await add("mine");
    await button(bar(a), "Publish 2 changes").click();
    await dialog.getByRole("radio", { name: "Only mine (1)" }).click();
    await expect(changesIn(dialog)).toHaveText([/mine.*by Shop Owner/]);
    await a.context().setOffline(true);
    await button(dialog, "Publish 1 change").click();
    await expect(dialog.getByRole("alert")).toContainText("did not answer");
    await a.context().setOffline(false);
    await button(dialog, "Publish 1 change").click();
    await expect(bar(a)).toContainText("1 staged change by Colleague");
    expect([await goesTo("/mine"), await goesTo("/sale")]).toEqual(["/first", "/theirs"]);
  });

  await test.step("a rollback carries the draft over", async () => {
    await link(a, "History").click();
    await expect(a.getByRole("table").locator("tbody tr")).toHaveText([
      /^Version 3.*rulesShop Owner.*Live/,
      /^Version 2.*Shop Owner and Colleague.*by Colleague/,
      /^Version 1/,
    ]);
    await button(a, "Roll back").last().click();
    await expect(dialog).toContainText(/by Colleague will be carried over.*"sale" is removed/);
    await button(dialog, "Roll back").click();
    await link(a, "Changes 1").click();
    await expect(changesIn(a)).toHaveText([/Addedsale.*disabled by Colleague.*mended/]);
  });
});

test("two members share the staged redirects", async ({ dashboard: a, colleague, selvedge }) => {
  const b = await colleague("MEMBER", "Colleague");
  const dialog = dialogOf(a);
  const cli = (...words) => selvedge.cli("redirects", ...words, "--project", "demo-shop");
  async function fill(page, opener, fields) {
    await button(page, opener).click();
    for (const [label, text] of Object.entries(fields))
      await dialogOf(page).getByLabel(label).fill(text);
  }
  async function stage(page, opener, fields) {
    await fill(page, opener, fields);
    await button(page, "Stage redirect").click();
    await expect(dialogOf(page)).toBeHidden();
  }
  await cli("add", "/sale", "/first");
  await cli("promote", "--yes");
  for (const page of [a, b]) await open(page, selvedge, "redirects");

  await test.step("the bin on an old page shows the colleague's edit", async () => {
    await whileBehind(a, async () => {
      await stage(b, "Edit /sale", { Destination: "/theirs" });
      await button(a, "Delete /sale").click();
      await expect(dialog.getByRole("alert", { name: "Conflict" })).toContainText("/theirs/first");
    });
    await expectSound(a);
    await button(dialog, "Cancel").click();
    await expect(a.getByRole("table")).toContainText("Changedby Colleague");
  });

  await test.step("the Publish dialog keeps its name offline, and tells of a discard", async () => {
    await fill(a, "Publish 1 change", { Name: "Spring" });
    await expect(dialog.getByText("Found no loops")).toBeVisible();
    await expect(dialog.getByRole("region", { name: "Replay" })).toBeVisible();
    await a.context().setOffline(true);
    await button(dialog, "Publish 1 change").click();
    await expect(dialog.getByRole("alert")).toContainText("did not answer");
    await expect(dialog.getByLabel("Name")).toHaveValue("Spring");
    await a.context().setOffline(false);
    await confirm(b, "Discard", "Discard 1 change");
    await expect(dialog).toContainText("Colleague has discarded the staged redirects");
    await link(dialog, "See the history").click();
    await expect(a.getByRole("table").locator("tbody tr")).toHaveText([/^Version 1/]);
  });

  await test.step("an edit outlives a colleague's removal of its redirect", async () => {
    await fill(b, "Edit /sale", { Destination: "/later" });
    await cli("remove", "/sale", "--yes");
    await button(b, "Stage redirect").click();
    await button(b, "Stage yours as a new redirect").click();
    await expect(b.getByRole("table")).toContainText("/later");
  });

  await test.step("each publishes or discards their own", async () => {
    await button(bar(b), "Discard").click();
    await cli("add", "/more", "/2");
    await button(b, "Review the changes").click();
    await b.getByRole("radio", { name: "Only mine (1)" }).click();
    await button(b, "Discard 1 change").click();
    await expect(bar(b)).toContainText("1 staged change by Shop Owner");
    await stage(b, "Add redirect", { Source: "/theirs", Destination: "/3" });
    await cli("promote", "--mine", "--yes");
    await expect(bar(a)).toContainText("1 staged change by Colleague");
    expect((await selvedge.get("/more")).headers.location).toBe("/2");
  });
});
