import { expect, test } from "vitest";
import { limitGuesses } from "./accounts";

const guess = (account, address, isRight = false) =>
  limitGuesses({ account, address }, async () => {
    if (!isRight) throw { code: "forbidden" };
    return "ok";
  }).catch(({ code }) => code);

test("a stranger's wrong passwords do not lock the owner out, and right ones never count", async () => {
  for (let count = 0; count < 20; count++) expect(await guess("a", "far")).toBe("forbidden");
  for (let count = 0; count < 300; count++) {
    expect(await guess("a", "far", true)).toBe("rate_limited");
    expect(await guess("a", "home", true)).toBe("ok");
  }
});

test("guesses spread over accounts, or over addresses, are limited too", async () => {
  for (let count = 0; count < 200; count++) {
    await guess(`account ${count}`, "one");
    await guess("b", `address ${count}`);
  }
  expect([await guess("c", "one"), await guess("b", "new"), await guess("c", "new")]).toEqual([
    "rate_limited",
    "rate_limited",
    "forbidden",
  ]);
});
