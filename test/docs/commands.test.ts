/** The CLI's real parser accepts every command in the docs, whether or not `guides.test.ts` can run it. */
import { expect, test } from "vitest";
import { program } from "@/lib/host/commands/program";
import { codeSpans, PAGES } from "../support/docs";
import { parse, wordsOf } from "../support/dry-cli";

/** The words after `selvedge`, if the line runs it. `npm start --` passes its flags to `start`. */
function argumentsOf(line) {
  const direct = line.replace(/^(\w+=\S* )+/, "").replace(/^npm start -- /, "selvedge start ");
  const [name, ...words] = wordsOf(direct);
  return name === "selvedge" ? words : undefined;
}

test.each(PAGES)("$path shows only commands and flags that exist", async (page) => {
  const whole = page.blocks.flatMap(({ commands }) => commands.map(({ line }) => line));
  const refused = [];
  for (const line of [...whole, ...codeSpans(page)]) {
    // In a sentence, a command may be cut short, or stand for its group.
    const isPart = !whole.includes(line);
    const words = argumentsOf(isPart ? line.replace(/ (…|<).*/, "") : line);
    if (!words) continue;
    const { code, reason, message } = await parse(words);
    if (code !== 0 && !(isPart && reason === "missing_arguments")) refused.push({ line, message });
  }
  expect(refused).toEqual([]);
});

test("the CLI's page lists every command", () => {
  const { prose } = PAGES.find(({ path }) => path === "docs/cli.md");
  const rows = prose.match(/^\| `.*?(?<!\\)\|/gm).map((cell) => cell.match(/[\w-]+/g));
  const unlisted = program.commands.filter(({ path, aliases = [] }) => {
    const words = path.split(" ");
    const names = [words.at(-1), ...aliases];
    const has = (row) => names.some((name) => row.includes(name));
    return !rows.some((row) => has(row) && (words.length === 1 || row.includes(words[0])));
  });
  expect(unlisted.map(({ path }) => path)).toEqual([]);
});
