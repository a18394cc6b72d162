import { expect } from "@playwright/test";
import { startPebble } from "../test/support/pebble";
import { presented, signCertificate } from "../test/support/sign-certificate";
import { test as base, button, expectSoundEverywhere, goTo } from "./fixtures";

const test = base.extend({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
  async pebble({}, use) {
    const pebble = await startPebble();
    await use(pebble);
    await pebble.stop();
  },
  async selvedgeOptions({ pebble }, use) {
    const ports = ["--edge-port", `${pebble.httpPort}`, "--tls-port", "0"];
    await use({ demo: true, args: [...pebble.flags, ...ports], env: pebble.env });
  },
});

test("a domain says what its certificate waits for, and certificates are uploaded and removed", async ({
  dashboard: page,
  selvedge,
  pebble,
}) => {
  const tlsPort = Number(new URL(JSON.parse(selvedge.output.stdout).tlsUrl).port);
  await pebble.point("shop.test", "127.0.0.2");
  for (const name of ["shop.test", "*.shop.test"])
    await selvedge.api("POST", `/projects/${selvedge.projectId}/domains`, { name });
  await goTo(page, "Domains");
  const row = (name) => page.getByRole("row").filter({ has: button(page, `Remove ${name}`) });
  await expect(row("shop.test")).toContainText(/could not validate shop.test.*next attempt is in/);
  await expect(row("shop.test")).toContainText("127.0.0.1");
  await expect(row("*.shop.test")).toContainText(/needs a new record.*_acme-challenge.shop.test/);
  await expectSoundEverywhere(page);

  await pebble.point("shop.test");
  await button(page, "Try now: shop.test").click();
  await expect(row("shop.test")).toContainText(/Points here.*HTTPS.*It renews in/);
  expect(await presented(tlsPort, "shop.test", pebble.root)).toBeDefined();

  await goTo(page, "Team", "Certificates");
  const own = signCertificate(["*.shop.test"], { label: "Own" });
  await button(page, "Upload").click();
  await page.getByLabel("Certificate", { exact: true }).fill(own.cert);
  await page.getByLabel("Private key").fill(signCertificate(["other.test"]).key);
  await button(page, "Upload certificate").click();
  await expect(page.getByText("This is not the certificate's key.")).toBeVisible();
  await page.getByLabel("Private key").fill(own.key);
  await button(page, "Upload certificate").click();
  await expect(page.getByRole("region", { name: "Names" })).toContainText("Uploaded, expires");
  expect(await presented(tlsPort, "a.shop.test", own.cert)).toBeDefined();
  await expectSoundEverywhere(page);

  await button(page, "Remove the certificate for *.shop.test").click();
  await button(page, "Remove certificate").click();
  await expect(page.getByText("Needs a TXT record")).toBeVisible();
  expect(await presented(tlsPort, "a.shop.test")).toBeUndefined();
});
