import { defineConfig } from "@playwright/test";
import { chromiumOptions } from "./scripts/support/system-packages.mjs";

export default defineConfig({
  testDir: "e2e",
  timeout: 120_000,
  expect: { timeout: 15_000 },
  workers: 2,
  forbidOnly: true,
  reporter: "list",
  use: {
    launchOptions: chromiumOptions(),
    reducedMotion: "reduce",
    actionTimeout: 15_000,
    screenshot: "only-on-failure",
  },
});
