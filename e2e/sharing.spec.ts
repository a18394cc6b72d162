/** Two members with the same pages open, on a bad day. */
import { expect } from "@playwright/test";
import { button, expectInteractive, expectSound, goTo, link, OWNER, test } from "./fixtures";
import { clientOf } from "./furnish";

test.use({ selvedgeOptions: {} });
test.describe.configure({ mode: "parallel" });

const ENV = "/v10/projects/shop/env";

async function open(page, selvedge, path) {
  await page.goto(`${selvedge.url}/dashboard/main${path}`);
  await expectInteractive(page);
}

async function signIn(page, selvedge, email) {
  const data = { email, password: OWNER.password };
  const headers = { origin: selvedge.url };
  await expect(
    await page.request.post(`${selvedge.url}/api/selvedge/session`, { data, headers }),
  ).toBeOK();
}

test("an edit from an old page keeps a colleague's work, and its own input", async ({
  colleague,
  selvedge,
  origin,
}) => {
  const call = clientOf(selvedge);
  await call("POST", "/api/selvedge/projects", { name: "shop", originUrl: origin.url });
  await call("POST", ENV, { key: "HOST", value: "first-value", target: ["production"] });
  const route = { src: "/go", dest: "/$HOST", env: ["HOST"] };
  await call("POST", "/v1/projects/shop/routes", { route: { name: "Go there", route } });
  const stored = async () => (await call("GET", ENV)).envs[0];
  const [a, b] = [await colleague("OWNER", "First"), await colleague("OWNER", "Second")];
  const value = (page) => page.getByRole("textbox", { name: "Value" });
  const conflict = a.getByRole("alert", { name: "Conflict" });
  async function changeValue(text) {
    await button(b, "Edit HOST").click();
    await value(b).fill(text);
    await button(b, "Save variable").click();
    await expect(b.getByRole("dialog")).toBeHidden();
  }
  for (const page of [a, b]) await open(page, selvedge, "/shop/settings/variables");
  expect(await a.content()).not.toContain("first-value");

  await test.step("only what was changed is sent", async () => {
    await button(a, "Edit HOST").dblclick();
    await a.getByLabel("Preview").check();
    await changeValue("second-value");
    await button(a, "Save variable").click();
    await expect(a.getByRole("dialog")).toBeHidden();
    expect(await stored()).toMatchObject({
      value: "second-value",
      target: ["production", "preview"],
    });
  });

  await test.step("typed input outlives Escape, a click outside, a refusal and being offline", async () => {
    await a.setViewportSize({ width: 375, height: 667 });
    await button(a, "Edit HOST").click();
    await value(a).fill("my-value\n");
    for (const dismiss of [() => a.keyboard.press("Escape"), () => a.mouse.click(5, 5)]) {
      await dismiss();
      await button(a.getByRole("alertdialog"), "Keep editing").click();
    }
    await button(a, "Save variable").click();
    await expect(a.getByText("ends with a line break")).toBeInViewport({ ratio: 1 });
    await value(a).fill("my-value");
    await a.context().setOffline(true);
    await button(a, "Save variable").click();
    await expect(a.getByText("Selvedge did not answer")).toBeInViewport({ ratio: 1 });
    await expect(a.getByText("this page may be out of date")).toBeAttached();
    await a.context().setOffline(false);
  });

  await test.step("a conflict shows both versions, and Enter does not settle it", async () => {
    await changeValue("third-value");
    await a.getByLabel("Name").press("Enter");
    await expect(conflict).toContainText(/third-value.*my-value/);
    await expect(conflict).toBeInViewport({ ratio: 1 });
    await expectSound(a);
    await a.keyboard.press("Enter");
    const answered = a.waitForResponse((response) => response.request().method() === "POST");
    await a.getByLabel("Name").press("Enter");
    await answered;
    expect(await stored()).toMatchObject({ value: "third-value" });
    await button(a, "Replace their version").click();
    await expect(a.getByRole("dialog")).toBeHidden();
    expect(await stored()).toMatchObject({ value: "my-value" });
  });

  await test.step("a removal names what uses it, and stops at a change that it has not seen", async () => {
    await button(a, "Show the value of HOST").click();
    await changeValue("fourth-value");
    await expect(a.getByText("fourth-value")).toBeVisible();
    await button(a, "Remove HOST").click();
    await expect(a.getByRole("dialog")).toContainText("used by “Go there (staged)”");
    await changeValue("fifth-value");
    await button(a, "Remove variable").click();
    await expect(conflict).toContainText("Nothing has been done");
    await button(a, "Remove variable anyway").click();
    await expect(b.getByText("No variables yet")).toBeVisible();
  });

  await test.step("a form follows a colleague until it is touched, and then survives a new slug", async () => {
    for (const page of [a, b]) await open(page, selvedge, "/~/settings");
    const save = async (label, text) => {
      await b.getByLabel(label, { exact: true }).fill(text);
      await button(b, "Save").click();
    };
    const name = a.getByLabel("Name", { exact: true });
    await save("Name", "Theirs");
    await expect(name).toHaveValue("Theirs");
    await name.fill("Mine");
    await save("Slug", "moved");
    await expect(b).toHaveURL(/moved\/~\/settings$/);
    await expect(link(a.getByRole("banner"), "Theirs")).toHaveAttribute("href", /moved$/);
    await button(a, "Save").click();
    await expect(a).toHaveURL(/moved\/~\/settings$/);
    expect(await call("GET", "/v2/teams/moved")).toMatchObject({ name: "Mine" });

    await expect(b.getByLabel("Name", { exact: true })).toHaveValue("Mine");
    await name.fill("Mine again");
    await save("Name", "Theirs again");
    await expect(link(a.getByRole("banner"), "Theirs again")).toBeVisible();
    await button(a, "Save").click();
    await expect(conflict).toContainText(/Theirs again.*Mine again/);
    await button(a, "Keep theirs").click();
    await expect(name).toHaveValue("Theirs again");
  });
});

test("an open tab follows its role, projects and identity, and ends with its access", async ({
  colleague,
  selvedge,
  origin,
}) => {
  const call = clientOf(selvedge);
  const page = await colleague("VIEWER", "First");
  const other = await colleague("MEMBER", "Second");
  const { members } = await call("GET", "/v2/teams/main/members");
  const membership = (name) =>
    `/v1/teams/main/members/${members.find((member) => member.name === name).uid}`;

  await expect(button(page, "New project")).toBeDisabled();
  await call("PATCH", membership("First"), { role: "OWNER" });
  await expect(button(page, "New project")).toBeEnabled();

  await button(other, "New project").click();
  await other.getByLabel("Name").fill("draft");
  await other.getByLabel("Origin URL").fill(origin.url);
  await button(other, "Create project").dblclick();
  await page.getByRole("link", { name: /draft/ }).first().click();
  await goTo(page, "Environment Variables");
  await call("PATCH", "/v9/projects/draft", { name: "shop" });
  await expect(page).toHaveURL(/main\/shop\/settings\/variables$/);
  await call("POST", ENV, { key: "HOST", value: "the-secret", target: ["production"] });
  await button(page, "Show the value of HOST").click();
  await expect(page.getByText("the-secret")).toBeVisible();

  await test.step("a link that is followed offline waits for the server", async () => {
    await other.context().setOffline(true);
    await goTo(other, "Deployments");
    await expect(other.getByText("this page may be out of date")).toBeVisible();
    await other.context().setOffline(false);
    await expect(other.getByRole("heading", { name: "Deployments" })).toBeVisible();
    await expect(other.getByText("this page may be out of date")).toBeHidden();
  });

  await test.step("a filter that is chosen during a redraw is kept, and so is the page", async () => {
    await goTo(other, "Requests");
    const result = other.getByRole("combobox").filter({ hasText: "Any result" });
    await result.selectOption("MISS");
    await expect(other).toHaveURL(/result=MISS/);
    await other.setViewportSize({ width: 1280, height: 200 });
    await other.evaluate("window.isSamePage = true; scrollTo(0, 60)");
    const redraw = new Promise((resolve) => other.route(/_rsc/, resolve, { times: 1 }));
    await call("POST", "/v10/projects", { name: "another" });
    const held = await redraw;
    await result.selectOption("HIT");
    await held.continue();
    await expect(result).toHaveValue("HIT");
    const again = other.waitForResponse(/result=HIT&_rsc/);
    await call("DELETE", "/v9/projects/another");
    await again;
    // This waits for the redraw too.
    await result.selectOption("STALE");
    await expect(other).toHaveURL(/result=STALE/);
    expect(await other.evaluate("[window.isSamePage, scrollY]")).toEqual([true, 60]);
  });

  await test.step("signing in as someone else, in another tab", async () => {
    await signIn(page, selvedge, "second@example.test");
    await expect(page.getByRole("complementary")).toContainText("Second");
    await expect(page.getByText("the-secret")).toBeHidden();
  });

  await test.step("being removed", async () => {
    await expectInteractive(page);
    await goTo(page, "Domains");
    await expect(page.getByRole("heading", { name: "Domains" })).toBeVisible();
    await call("DELETE", membership("Second"));
    const notice = page.getByRole("heading", { name: "You no longer have access to Main" });
    await expect(notice).toBeVisible();
    await expectSound(page);
    await page.goBack();
    await expect(page).toHaveURL(/variables$/);
    await expect(notice).toBeVisible();
    await link(page, "Go to the dashboard").click();
    await expect(page.getByText("You are not in a team")).toBeVisible();
  });

  await test.step("being signed out", async () => {
    await signIn(page, selvedge, "first@example.test");
    await open(page, selvedge, "/shop/settings/variables");
    await page.context().clearCookies();
    await expect(page.getByRole("heading", { name: "You have been signed out" })).toBeVisible();
    await expect(page.getByText("HOST")).toBeHidden();
    await link(page, "Sign in").click();
    await expect(page).toHaveURL(/sign-in\?next=.*variables$/);
  });
});
