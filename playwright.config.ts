import { defineConfig } from "@playwright/test";
import { chromiumOptions } from "./scripts/support/system-packages.mjs";

/** Left to `npm test -- --all`, so that `npm test` stays under 20 minutes on two cores. */
const THOROUGH = [
  /(odd-addresses|cache-key|import-redirects|origin-down|tag-headers)\.spec/,
  /(video|marketplace-sharing|rule-editor|shared-staging|explanations|first-steps)\.spec/,
  /an invitee whose address was taken|the origin is given the visitor|a new team starts empty/,
  /two owners, one on a phone|two members (edit one rule|share the staged)|one member purges/,
  /the console keeps a colleague|an open tab follows|an address is verified|a token purges under/,
  /domains and variables are added|pages with no tag are purged|every dialog keeps/,
  /sound with no data|while it loads|a deploy link leads|deleting warns|an edit that collides/,
];

export default defineConfig({
  grepInvert: process.env.ALL_TESTS ? undefined : THOROUGH,
  testDir: "e2e",
  projects: [
    { name: "browser", testIgnore: "every-page.spec.ts" },
    { name: "coverage", testMatch: "every-page.spec.ts", dependencies: ["browser"] },
  ],
  timeout: process.env.ALL_TESTS ? 240_000 : 120_000,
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
