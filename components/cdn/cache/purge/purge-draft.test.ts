import { expect, test } from "vitest";
import { describeEffect, isSweeping, planPurge } from "./purge-draft";

const plan = (change) =>
  planPurge({
    mode: "delete",
    content: "tags",
    tags: "home",
    images: "/a.png",
    environment: "all",
    deadline: "",
    warm: false,
    ...change,
  });

test.each([
  [{}, /no grace period.*page is fetched again while its visitors wait/],
  [{ deadline: "0", content: "images" }, /no grace period.*variant is made again/],
  [{ deadline: " 300 " }, /grace period of 5m, visitors do not wait.*After that/],
  [{ deadline: "300", mode: "invalidate" }, /^The origin.*visitors do not wait[^.]*\.$/],
])("the confirmation of %o says whether visitors wait", (change, expected) => {
  expect(describeEffect(plan(change))).toMatch(expected);
});

test.each([
  ["31536000", true],
  ["31536001", false],
  ["1e3", false],
  ["0x10", false],
  ["-1", false],
  ["5m", false],
])("a grace period of %s is accepted: %s", (deadline, isAccepted) => {
  expect(!plan({ deadline }).problems.revalidationDeadlineSeconds).toBe(isAccepted);
});

test.each([
  [{ tags: "a, *" }, true],
  [{ content: "prefixes", prefixes: "/blog/\nhttps://shop.test" }, true],
  [{ content: "prefixes", prefixes: "/blog/" }, false],
  [{ content: "urls", urls: "/" }, false],
])("%o reaches every page: %s", (change, expected) => {
  expect(isSweeping(plan(change))).toBe(expected);
});
