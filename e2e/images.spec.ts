import { expect } from "@playwright/test";
import { imagePath, picture, shown, WEBP } from "../test/support/pictures";
import { button, expectSound, test } from "./fixtures";

test("an admin sees a source image's variants, deletes them, and changes the cache profile", async ({
  dashboard: page,
  selvedge,
  origin,
}) => {
  const created = await selvedge.api("POST", "/v9/projects", {
    name: "photos",
    originUrl: origin.url,
  });
  const get = (path, headers = {}) => selvedge.get(path, { host: "photos.localhost", ...headers });
  const see = async (width, headers) => shown(await get(imagePath("/hero.png", width), headers));
  origin.reply("/hero.png", { body: await picture("red") });
  await Promise.all([see(64), see(64, WEBP), see(128, WEBP)]);
  origin.reply("/hero.png", { body: await picture("blue") });
  await page.goto(`${selvedge.url}/dashboard/main/${created.json.name}/settings/caches`);

  await test.step("preview and delete", async () => {
    await button(page, "Purge cache").first().click();
    const dialog = page.getByRole("dialog");
    await dialog.getByRole("radio", { name: "Delete" }).click();
    await dialog.getByRole("radio", { name: "Source Image" }).click();
    await dialog.getByLabel("Source images").fill("/hero.png\n/absent.png");
    const variants = dialog.getByRole("list", { name: "Stored variants" });
    await expect(variants).toContainText(
      /hero.png3 variants.*128 px WEBP.*absent.png.*no variants/,
    );
    await expect(variants.getByRole("img", { name: "/hero.png" })).toHaveJSProperty(
      "naturalWidth",
      64,
    );
    await expectSound(page);
    await button(dialog, "Continue").click();
    expect(await see(64, WEBP)).toBe("HIT red webp 64x32");
    await button(dialog, "Delete 2 images").click();
    await button(page, "Done").click();
    expect(await see(64, WEBP)).toBe("REVALIDATED blue webp 64x32");
  });

  await test.step("Expires counts once the profile is standard", async () => {
    origin.reply("/", { headers: { expires: new Date(Date.now() + 3_600_000).toUTCString() } });
    expect((await get("/")).detail).toBe("no-lifetime");
    await page.getByRole("radio", { name: "Standard" }).click();
    await button(page.locator("form", { hasText: "RFC 9111" }), "Save").click();
    await expect(page.getByText("Cache profile saved")).toBeVisible();
    expect([(await get("/")).cache, (await get("/")).cache]).toEqual(["MISS", "HIT"]);
  });
});
