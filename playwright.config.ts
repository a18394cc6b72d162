import { defineConfig } from "@playwright/test";
import { chromiumOptions } from "./scripts/support/system-packages.mjs";

/** Left to `npm test -- --all`, so that `npm test` stays under 20 minutes on two cores. */
const THOROUGH = [
  /(console|marketplace-links|projects-and-tokens|regions|sign-in)\.spec/,
  /in light at|a deploy link leads|domains and variables are added/,
];

export default defineConfig({
  grepInvert: process.env.ALL_TESTS ? undefined : THOROUGH,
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
