import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { expect, test } from "vitest";
import { runs } from "@/test/support/fuzz";
import { quote } from "./command-line";

test("a shell reads a quoted word back unchanged", () => {
  const word = fc.string({ unit: fc.constantFrom(..."a1 '\"\\$`*?~#!;&|<>(){}[]=\n\té-") });
  const words = fc.sample(word, runs(300));
  const printed = execFileSync("sh", ["-c", `printf '%s\\0' ${words.map(quote).join(" ")}`]);
  expect(printed.toString().split("\0").slice(0, -1)).toEqual(words);
});
