import { expect, test } from "vitest";
import { createTeamInput } from "@/lib/control/accounts/teams/write-team";
import { suggestSlug } from "./suggest-slug";

test.each([
  ["Café Nord", /^cafe-nord$/],
  ["37signals", /^team-37signals$/],
  ["東京チーム", /^team-\w+$/],
  ["team_one", /^team-one$/],
  ["🎉", /^team-\w+$/],
  ["9".repeat(64), /^team-9+$/],
  [`${"a".repeat(47)} b`, /^a+$/],
])("%s gets a slug that is accepted", (name, shape) => {
  const slug = suggestSlug(name);
  expect(createTeamInput.parse({ name, slug }).slug).toMatch(shape);
});

test("names with no Latin letter get different slugs", () => {
  expect(suggestSlug("東京チーム")).not.toBe(suggestSlug("大阪チーム"));
});
