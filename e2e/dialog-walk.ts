/** Opens every dialog of a page, found by its button, and treats it as a person does on a bad day. */
import { expect } from "@playwright/test";
import { button } from "./fixtures";
import { rawWordsOn } from "./raw-words";

const LAPTOP = { width: 1280, height: 720 };
const PHONE = { width: 375, height: 667 };
const TEXT_FIELD = "form :is(textarea, input:not([type]), input[type=text], input[type=email])";
/** No field takes it: it is too long for a name, and no URL, pattern, number or JSON. */
const NONSENSE = "( { ? ".repeat(200);

async function expectInView(page, parts, what) {
  for (const size of [PHONE, LAPTOP]) {
    await page.setViewportSize(size);
    for (const part of await parts.all())
      await expect.soft(part, `${what} at ${size.width}`).toBeInViewport({ ratio: 0.99 });
  }
}

/** Submits, on a phone, and expects an error that can be seen and read. */
async function expectRefusal(page, dialog, submit, what) {
  await page.setViewportSize(PHONE);
  await submit.click();
  const error = dialog.getByRole("alert").first();
  // A dialog may ask once more before it acts.
  const next = dialog.locator("[data-footer]").getByRole("button", { name: "Back" });
  await expect(error.or(next).first(), what).toBeVisible();
  if (!(await error.isVisible())) await submit.click();
  await expect.soft(error, what).toBeInViewport({ ratio: 0.99 });
  const isCovered = await error.evaluate((element) => {
    const { x, y, width, height } = element.getBoundingClientRect();
    return !element.contains(document.elementFromPoint(x + width / 2, y + height / 2));
  });
  expect.soft(isCovered, `${what}: the error is behind something`).toBe(false);
  expect.soft(await rawWordsOn(page), what).toEqual([]);
  await page.setViewportSize(LAPTOP);
}

async function tryDialog(page, opener, what) {
  const dialog = page.getByRole("dialog");
  const question = page.getByRole("alertdialog");
  await opener.dblclick();
  await expect(dialog, what).toBeVisible();
  await expect(dialog.getByRole("status", { name: /^Loading/ }), what).toHaveCount(0);
  await expectInView(page, dialog.locator("[data-footer] button"), what);
  expect.soft(await rawWordsOn(page), what).toEqual([]);

  const submit = dialog.locator("[data-footer] [type=submit]:not([aria-disabled])");
  const fields = await dialog.locator(`${TEXT_FIELD}:enabled:visible`).all();
  const isConfirmation = (await dialog.getByLabel(/to confirm$/).count()) > 0;
  const hasInput = fields.length > 0 && !isConfirmation;
  if (hasInput) {
    for (const field of fields) await field.fill(NONSENSE);
    await page.keyboard.press("Escape");
    await button(question, "Keep editing").click();
  }
  if ((await submit.count()) > 0) {
    // Offline, nothing that a dialog would do gets done, so even Delete can be pressed.
    await page.context().setOffline(true);
    await expectRefusal(page, dialog, submit, `${what}, offline`);
    await page.context().setOffline(false);
    if (hasInput) {
      await expect.soft(fields[0], what).toHaveValue(NONSENSE);
      await expectRefusal(page, dialog, submit, `${what}, with nonsense`);
    }
  }
  await page.keyboard.press("Escape");
  if (hasInput) await button(question, "Discard").click();
  await expect(dialog, what).toBeHidden();
  await expect.soft(opener, what).toBeFocused();
}

/** `tried` has the names of the buttons that other pages share with this one, and gains the rest. */
export async function walkDialogs(page, tried: Set<string>) {
  const size = page.viewportSize();
  await page.setViewportSize(LAPTOP);
  const openers = page.locator("main button[aria-haspopup=dialog]:not([aria-disabled]):visible");
  const place = new URL(page.url()).pathname.split("/").at(-1);
  for (const opener of await openers.elementHandles()) {
    const name = await opener.evaluate((it) => it.ariaLabel ?? it.textContent.trim());
    // Rows' buttons differ only after their first word, and a bare "Delete…" only by its page.
    const isInRow = await opener.evaluate((it) => it.closest("tr, li") !== null);
    const kind = isInRow || !name.includes(" ") ? `${place} ${name.split(" ")[0]}` : name;
    if (tried.has(kind)) continue;
    tried.add(kind);
    await opener.evaluate((it, mark) => it.setAttribute("data-walked", mark), `${tried.size}`);
    await tryDialog(page, page.locator(`[data-walked="${tried.size}"]`), `${page.url()}: ${name}`);
  }
  await page.setViewportSize(size);
}
