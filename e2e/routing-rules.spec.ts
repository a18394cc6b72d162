import { expect } from "@playwright/test";
import { button, expectSound, link, test } from "./fixtures";

const names = (page) => page.getByRole("list", { name: "Rules" }).locator("[data-opens-row]");

async function publish(page, count) {
  await button(page, `Publish ${count}`).click();
  await expect(page.getByText("Found no loops")).toBeVisible();
  await button(page.getByRole("dialog"), `Publish ${count}`).click();
  await expect(page.getByRole("dialog")).toBeHidden();
  await expect(page.getByRole("region", { name: "Staged changes" })).toBeHidden();
}

test("a member creates, reorders, tests, publishes and rolls back rules", async ({
  dashboard: page,
  selvedge,
}) => {
  const visit = async (headers = {}) => {
    const { status, headers: got } = await selvedge.get("/cloth/denim", headers);
    return [status, got.location, got["x-rule"]].filter(Boolean).join(" ");
  };
  const editor = page.getByRole("dialog");
  await link(page, "Routing Rules").click();

  await test.step("create one from a sentence and one by hand", async () => {
    await button(page, "New rule").click();
    await editor.getByLabel("Describe it").fill("make it better");
    await button(editor, "Fill in").click();
    await expect(editor.getByText("did not understand")).toBeVisible();
    await editor.getByLabel("Describe it").fill("redirect /cloth/* to /products/* permanently");
    await button(editor, "Fill in").click();
    await expect(editor.getByLabel("Path", { exact: true })).toHaveValue("/cloth/:path(.*)?");
    await editor.getByLabel("Name").fill("Old cloth");
    await editor.getByLabel("Try it on").fill("/cloth/denim");
    await expect(editor.getByText("Redirects with 308 to /products/denim")).toBeVisible();
    await button(editor, "Stage rule").click();
    await expect(names(page)).toHaveText(["Old cloth"]);

    await button(page, "New rule").click();
    await editor.getByLabel("Name").fill("Beta");
    await editor.getByLabel("Path", { exact: true }).fill("/cloth/*");
    await editor.getByRole("radio", { name: "Rewrite" }).click();
    await editor.getByLabel("Destination").fill("/products/:name");
    await expect(editor.getByLabel("Path", { exact: true })).toHaveAccessibleDescription(
      /write \/cloth\/:path\(\.\*\)/,
    );
    await editor.getByLabel("Path", { exact: true }).fill("/cloth/:name");
    await button(editor, "Add condition").click();
    await editor.getByLabel("Look at").selectOption("cookie");
    await editor.getByLabel("Test").selectOption("exists");
    await button(editor, "Stage rule").click();
    await expect(editor.getByLabel("Key")).toHaveAccessibleDescription("Name the cookie.");
    await editor.getByLabel("Key").fill("beta");
    await button(editor, "Add change").click();
    await editor.getByLabel("Key").last().fill("x-rule");
    await editor.getByLabel("Value").fill(":name");
    await expectSound(page);
    await button(editor, "Stage rule").click();
    await expect(names(page)).toHaveText(["Old cloth", "Beta"]);
  });

  await test.step("a warning shows that the order is wrong, and the keyboard mends it", async () => {
    await page.getByRole("link", { name: "Changes" }).click();
    await expect(page.getByRole("list", { name: "Warnings" })).toContainText(
      '"Beta" never takes effect',
    );
    await expectSound(page);
    await link(page, "Rules").click();
    await button(page, "Reorder Beta").press("Space");
    await expect(page.getByText("Beta is at position 2.")).toBeAttached();
    await expect(async () => {
      await page.keyboard.press("ArrowUp");
      await expect(page.getByText("Beta is at position 1.")).toBeAttached({ timeout: 1000 });
    }).toPass();
    await Promise.all([
      page.waitForResponse((response) => response.request().method() === "POST"),
      page.keyboard.press("Space"),
    ]);
    await expect(names(page)).toHaveText(["Beta", "Old cloth"]);
    await expectSound(page);
  });

  await test.step("test it, and try the staged host", async () => {
    await link(page, "Test Rules").click();
    await page.getByLabel("URL", { exact: true }).fill("/cloth/denim");
    await button(page, "Test").click();
    await expect(page.getByRole("region", { name: "Steps" })).toContainText(
      "The cookie beta is missing.",
    );
    await expect(page.getByRole("region", { name: "Result" })).toContainText("Redirects with 308");
    await page.getByLabel("Cookies").fill("beta=1");
    await button(page, "Test").click();
    await expect(page.getByRole("region", { name: "Result" })).toContainText(
      /GET http:.*\/products\/denim.*x-rule: denim/s,
    );
    await expectSound(page);
    const { host } = new URL(
      await page
        .getByRole("region", { name: "Staged changes" })
        .getByRole("link")
        .getAttribute("href"),
    );
    expect([await visit(), await visit({ host })]).toEqual(["404", "308 /products/denim"]);
  });

  await test.step("publish, then drag and publish again", async () => {
    await publish(page, "2 changes");
    expect(await visit({ cookie: "beta=1" })).toBe("200 denim");
    await link(page, "Rules").click();
    const target = await button(page, "Reorder Beta").boundingBox();
    await button(page, "Reorder Old cloth").hover();
    await page.mouse.down();
    await page.mouse.move(target.x + 10, target.y, { steps: 8 });
    await expect(page.getByText("Old cloth is at position 1.")).toBeAttached();
    await page.mouse.up();
    await expect(button(page, "Publish 1 change")).toBeVisible();
    await expect(names(page)).toHaveText(["Old cloth", "Beta"]);
    await page.getByRole("switch", { name: "Enable Beta" }).click();
    await expect
      .poll(
        async () =>
          (await selvedge.api("GET", "/v1/projects/demo-shop/routes")).json.routes[1].enabled,
      )
      .toBe(false);
    await page.reload();
    await publish(
      page,
      /\d changes?/.exec(await page.getByRole("button", { name: "Publish" }).textContent())[0],
    );
    expect(await visit({ cookie: "beta=1" })).toBe("308 /products/denim");
  });

  await test.step("roll back", async () => {
    await link(page, "History").click();
    await expect(page.getByRole("table", { name: "Versions" }).locator("tbody tr")).toHaveText([
      /Shop Owner.*Live/,
      /Shop Owner.*Roll back/,
    ]);
    await button(page, "Roll back").click();
    await expect(editor.getByRole("list", { name: "Changes" })).toContainText("enabled");
    await button(editor, "Roll back").click();
    await expect(page.getByText("Rolled back")).toBeVisible();
    expect(await visit({ cookie: "beta=1" })).toBe("200 denim");
  });
});

test("an edit that collides with a colleague's shows theirs, and keeps what was typed", async ({
  dashboard: page,
  selvedge,
}) => {
  const rules = "/v1/projects/demo-shop/routes";
  const rule = (dest) => ({ route: { name: "Sale", route: { src: "/sale", dest, status: 307 } } });
  const { id } = (await selvedge.api("POST", rules, rule("/first"))).json.route;
  await page.goto(`${page.url()}/cdn/rules?rule=${id}`);
  await page.getByLabel("Destination").fill("/mine");
  await selvedge.api("PATCH", `${rules}/${id}`, rule("/theirs"));
  await button(page, "Stage rule").click();
  await expect(page.getByRole("dialog")).toContainText("redirect 307 to /theirs");
  expect((await selvedge.api("GET", rules)).json.routes[0].route.dest).toBe("/theirs");
  await button(page, "Replace their version").click();
  await expect(page.getByRole("list", { name: "Rules" })).toContainText("/mine");

  await button(page, "Publish 1 change").click();
  await selvedge.api("POST", rules, {
    route: { name: "Unseen", route: { src: "/x", status: 410 } },
  });
  await expect(page.getByRole("dialog")).toContainText("has changed the rules");
  await expect(button(page.getByRole("dialog"), "Publish 1 change")).toBeDisabled();
  await button(page, "Review the changes").click();
  await expect(page.getByRole("dialog", { name: "Publish 2 changes?" })).toContainText("Unseen");
  expect((await selvedge.get("/x")).status).toBe(404);
});
