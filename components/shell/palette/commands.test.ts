import { expect, test } from "vitest";
import { listCommands, searchCommands } from "./commands";

function commandsOf(role, open = "shop") {
  const team = { id: "team_1", slug: "acme", name: "Acme", role };
  const teams = [team, { id: "team_2", slug: "other", name: "Other" }];
  return listCommands({ team, teams, projectNames: ["blog", "shop"] }, open, {});
}

test.each([
  ["purge", "/dashboard/acme/shop/settings/caches?dialog=purge"],
  ["  INVALIDATE ", "/dashboard/acme/shop/settings/caches?dialog=purge"],
  ["redirects", "/dashboard/acme/shop/cdn/redirects"],
  ["blog", "/dashboard/acme/blog"],
  ["domains blog", "/dashboard/acme/blog/settings/domains"],
  ["new project", "/dashboard/acme?dialog=project"],
  ["invoice", "/dashboard/acme/~/billing"],
  ["other", "/dashboard/other"],
  ["(", undefined],
])("%j leads first to %s", (typed, path) => {
  expect(searchCommands(commandsOf("OWNER"), typed)[0]?.effect).toBe(path);
});

test.each([
  ["new team", "New team"],
  ["create a team", "New team"],
  ["change password", "Change password"],
  ["reset my password", "Change password"],
  ["leave", "Leave the team"],
  ["logout", "Sign out"],
  ["log out", "Sign out"],
  ["sign-out", "Sign out"],
  ["logout everywhere", "Sign out everywhere"],
  ["dark mode", "Dark theme"],
  ["light mode", "Light theme"],
  ["delete this team", "Team Settings"],
  ["delete project", "General"],
  ["change role", "Members"],
  ["revoke token", "API Tokens"],
  ["verify email", "Account"],
])("%j finds %s first", (typed, label) => {
  expect(searchCommands(commandsOf("OWNER"), typed)[0]?.label).toBe(label);
});

test.each([
  ["OWNER", "Purge cache, Environment Variables, New project, Invite a member, Billing"],
  ["MEMBER", "Purge cache, Environment Variables, New project"],
  ["DEVELOPER", "Purge cache, Environment Variables"],
  ["BILLING", "Billing"],
  ["VIEWER", ""],
])("%s is offered only what the role may do", (role, offered) => {
  const guarded = /^(Purge cache|Environment Variables|New project|Invite a member|Billing)$/;
  const labels = new Set(commandsOf(role).map(({ label }) => label));
  expect([...labels].filter((label) => guarded.test(label)).join(", ")).toBe(offered);
});
