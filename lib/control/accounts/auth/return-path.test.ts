import { expect, test } from "vitest";
import { returnPath } from "./return-path";

test("a page of this server's is kept, with its query", () => {
  expect(returnPath("/dashboard/main/web?tab=history&_rsc=1")).toBe(
    "/dashboard/main/web?tab=history",
  );
});

test.each([
  "https://other.test/",
  "//other.test",
  "/\\other.test",
  "/\t/other.test",
  "/a/..//other.test",
  "/sign-in?next=/sign-in",
  undefined,
])("%j leads to the dashboard", (asked) => {
  expect(returnPath(asked)).toBe("/dashboard");
});
