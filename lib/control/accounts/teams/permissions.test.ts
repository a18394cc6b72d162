import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { can, PERMISSIONS, ROLES } from "./permissions";

test("the manual's table of roles is the one that is enforced", () => {
  const rows = readFileSync("docs/teams.md", "utf8").match(/^\| `\w+:\w+` .*/gm);
  const documented = rows.map((row) => {
    const [, name, , ...marks] = row.split("|").map((cell) => cell.replaceAll("`", "").trim());
    return [name, ROLES.filter((_, column) => marks[column])];
  });
  expect(documented).toEqual(
    Object.keys(PERMISSIONS).map((name) => [name, ROLES.filter((role) => can(role, name))]),
  );
});
