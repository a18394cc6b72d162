import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "@/test/support/dry-cli";
import { temporaryFolder } from "@/test/support/temporary-folder";
import { readSettings } from "./settings";

test.each([
  ["--origin http://a.localhost", "accepted"],
  ["--origin http://a.localhost --origin http://b.localhost", "accepted"],
  ["--no-demo", "--config needs --origin."],
])("--config with %s: %s", async (flags, expected) => {
  const file = join(temporaryFolder(), "vercel.json");
  writeFileSync(file, "{}");
  const run = (invocation) => readSettings(invocation).then(() => ({ message: "accepted" }));
  const { message } = await parse(["start", ...flags.split(" "), "--config", file], run);
  expect(message).toBe(expected);
});
