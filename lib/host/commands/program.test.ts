import { describe, expect, test } from "vitest";
import { parse, wordsOf } from "@/test/support/dry-cli";
import { program } from "./program";

describe.each(program.commands.map((spec) => [spec.path, spec]))("%s", (path, { examples }) => {
  test("has examples in its help, and accepts each", async () => {
    expect((await parse([...path.split(" "), "--help"])).help).toContain(
      `$ selvedge ${examples[0]}`,
    );
    for (const example of examples)
      expect(await parse(wordsOf(example)), example).toMatchObject({ code: 0, message: path });
  });

  test("refuses an unknown flag, and points to its help", async () => {
    expect(await parse([...path.split(" "), "--nonsense"])).toMatchObject({
      code: 2,
      status: "error",
      reason: "invalid_arguments",
      next: [{ command: `selvedge ${path} --help` }],
    });
  });
});

test("every group has a summary", () => {
  const grouped = program.commands.filter(({ path }) => path.includes(" "));
  const parents = (words) => words.slice(1).map((_, at) => words.slice(0, at + 1).join(" "));
  const groups = new Set(grouped.flatMap(({ path }) => parents(path.split(" "))));
  expect([...groups].sort()).toEqual(Object.keys(program.groups).sort());
});

test("Vercel's other spellings work", async () => {
  expect((await parse(["projects", "ls"])).message).toBe("project list");
});

test.each([
  [["cach"], "cache"],
  [["teams", "invte"], "invite"],
  [["teams", "add", "--slgu"], "--slug"],
])("%j is taken for a slip", async (words, meant) => {
  expect((await parse(words)).message).toContain(`Did you mean ${meant}?`);
});

describe("a flag that is given twice", () => {
  const refused = (flag) => ({
    code: 2,
    message: expect.stringContaining(`${flag} is given twice`),
  });

  test.each(program.commands.filter(({ options }) => options).map((spec) => [spec.path, spec]))(
    "is refused by %s, unless it collects its values",
    async (path, { options }) => {
      for (const [flags, , traits] of options) {
        const [flag, takesValue] = /(--[\w-]+)( [<[])?/.exec(flags).slice(1);
        const words = takesValue ? [flag, "json", `${flag}=json`] : [flag, flag];
        expect(await parse([...path.split(" "), ...words]), flag).toMatchObject(
          takesValue && !traits?.repeats ? refused(flag) : { code: 0 },
        );
      }
    },
  );

  test("is refused in any place and spelling, and its value is not repeated", async () => {
    const result = await parse(["-t", "first-secret", "whoami", "--token=second-secret"]);
    expect(result).toMatchObject(refused("--token"));
    expect(JSON.stringify(result)).not.toContain("secret");
  });

  test("is refused if it is a switch that contradicts itself", async () => {
    expect((await parse(["start", "--demo", "--no-demo"])).message).toContain("contradict");
  });
});
