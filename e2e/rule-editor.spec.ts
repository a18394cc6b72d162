import { expect } from "@playwright/test";
import { button, expectSound, link, test } from "./fixtures";

const RULES = "/v1/projects/demo-shop/routes";
const PAGE = "/dashboard/main/demo-shop/cdn/rules";
const LAPTOP = { width: 1280, height: 720 };
const PHONE = { width: 375, height: 667 };

const staged = async (selvedge) => (await selvedge.api("GET", RULES)).json.routes;

test("the editor refuses what would go wrong, shows what a rule does, and keeps the form offline", async ({
  dashboard: page,
  selvedge,
}) => {
  await page.setViewportSize(LAPTOP);
  const variable = {
    key: "lower_key",
    value: "k",
    type: "plain",
    target: ["production", "preview"],
  };
  await selvedge.api("POST", "/v10/projects/demo-shop/env", variable);
  await link(page, "Routing Rules").click();
  await button(page, "New rule").click();
  const editor = page.getByRole("dialog");
  const field = (label) => editor.getByLabel(label, { exact: true });

  await test.step("a sentence is refused by its words, or shown at work", async () => {
    await field("Describe it").fill("block /admin* on Sundays");
    await field("Describe it").press("Enter");
    await expect(field("Describe it")).toHaveAccessibleDescription(/understand "on Sundays"/);
    await field("Describe it").fill("block /admin* when cookie session is not present");
    await field("Describe it").press("Enter");
    await expect(field("Example")).toContainText(/GET \/admin\/example.*session is missing.*403/);
    await expect(field("Example")).toBeInViewport({ ratio: 1 });
    await field("Describe it").fill("redirect /old to /new, permanently");
    await field("Describe it").press("Enter");
    await expect(field("Example")).toContainText(/308 to \/new$/);
    await expect(field("Name")).toHaveValue(/^Redirect \/old/);
  });

  await test.step("each mistake is refused at its field, with the cure", async () => {
    await page.setViewportSize(PHONE);
    await field("Destination").fill("www.example.test");
    await expect(field("Destination")).toHaveAccessibleDescription(/Write https:\/\/www/);
    await expect(field("Example")).toBeEmpty();
    await field("Destination").fill("/new");
    await button(editor, "Add condition").click();
    await field("Look at").selectOption("host");
    await field("Value").fill("https://shop.test");
    await button(editor, "Add change").click();
    await field("Key").fill("x-key");
    await field("Value").last().fill("$MISSING");
    await button(editor, "Stage rule").click();
    await expect(field("Value").first()).toHaveAccessibleDescription(/Write shop.test/);
    await expect(field("Value").last()).toHaveAccessibleDescription(/no variable MISSING/);
    await expect(editor.getByRole("alert").first()).toBeInViewport();
    await expectSound(page);
    await field("Value").first().fill("shop.test");
    await field("Value").last().fill("$lower_key");
  });

  await test.step("Enter tries a path, and stages nothing", async () => {
    await field("Try it on").fill("/other");
    await field("Try it on").press("Enter");
    await expect(editor.getByText("The path does not match.")).toBeVisible();
    expect(await staged(selvedge)).toEqual([]);
  });

  await test.step("offline, the form stays", async () => {
    await page.context().setOffline(true);
    await button(editor, "Stage rule").click();
    await expect(editor.getByText("Selvedge did not answer")).toBeInViewport();
    await expect(field("Value").last()).toHaveValue("$lower_key");
    await page.context().setOffline(false);
    await button(editor, "Stage rule").click();
    await expect(editor).toBeHidden();
    expect(await staged(selvedge)).toMatchObject([{ route: { dest: "/new", env: ["lower_key"] } }]);
  });

  await test.step("the tester takes a host, and leaves staged redirects out", async () => {
    const redirects = [{ source: "/old", destination: "/bulk" }];
    await selvedge.api("PUT", "/v1/bulk-redirects", { projectId: "demo-shop", redirects });
    await link(page, "Test Rules").click();
    await page.getByLabel("URL", { exact: true }).fill("shop.test/old");
    await button(page, "Test").click();
    const result = page.getByRole("region", { name: "Result" });
    await expect(result).toContainText(/308 to \/new.*x-key: value-of-lower_key/s);
    await expect(page.getByText("Staged bulk redirects were left out")).toBeVisible();
    await page.getByLabel("Include staged bulk redirects").check();
    await button(page, "Test").click();
    await expect(result).toContainText("to /bulk");
  });
});

test("two members edit one rule, and neither loses work", async ({
  dashboard: page,
  colleague,
  selvedge,
}) => {
  const route = { name: "Sale", route: { src: "/sale", dest: "/first", status: 307 } };
  const { id } = (await selvedge.api("POST", RULES, { route })).json.route;
  const other = await colleague();
  const open = async (member) => {
    await member.goto(new URL(`${PAGE}?rule=${id}`, page.url()).href);
    return member.getByRole("dialog");
  };
  await page.setViewportSize(LAPTOP);
  const editor = await open(page);
  const destination = editor.getByLabel("Destination");
  await destination.fill("/mine");

  await test.step("a conflict is in view and whole, and Enter does not overwrite", async () => {
    const theirs = await open(other);
    await theirs.getByLabel("Name").fill("Winter sale");
    await theirs.getByLabel("Destination").fill("/theirs");
    await button(theirs, "Stage rule").click();
    await other.getByRole("switch", { name: "Enable Winter sale" }).click();
    await expect.poll(async () => (await staged(selvedge))[0].enabled).toBe(false);

    await destination.press("Enter");
    const conflict = editor.getByRole("alert", { name: "Conflict" });
    await expect(conflict).toContainText(/to \/theirs.*to \/mine/s);
    await expect(conflict).toContainText("Switched off");
    await page.keyboard.press("Enter");
    await destination.press("Enter");
    for (const size of [LAPTOP, PHONE]) {
      await page.setViewportSize(size);
      await expect(conflict).toBeInViewport({ ratio: 1 });
      await expect(button(editor, "Replace their version")).toBeInViewport({ ratio: 1 });
    }
    await expectSound(page);
    expect((await staged(selvedge))[0].route.dest).toBe("/theirs");
    await button(editor, "Replace their version").click();
    await expect(editor).toBeHidden();
    expect(await staged(selvedge)).toMatchObject([
      { name: "Winter sale", enabled: false, route: { dest: "/mine" } },
    ]);
  });

  await test.step("a rule that was deleted meanwhile can be added again", async () => {
    await open(page);
    await destination.fill("/again");
    await selvedge.api("DELETE", RULES, { routeIds: [id] });
    await button(editor, "Stage rule").click();
    await expect(editor.getByText("Someone has deleted this rule")).toBeInViewport();
    await button(editor, "Add it again").click();
    await expect(editor).toBeHidden();
    expect(await staged(selvedge)).toMatchObject([
      { name: "Winter sale", route: { dest: "/again" } },
    ]);
  });
});
