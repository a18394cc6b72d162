/** The project's Markdown, taken apart for the tests that hold it to the product. */
import { existsSync, readdirSync, readFileSync } from "node:fs";

const FENCE = /^(?:<!-- not run: (.+) -->\n)?```(\S*) ?(.*)\n([\s\S]*?)^```$/gm;

/** A shell block's commands. In a `console` block, `shown` is what the page says that one prints. */
function commandsOf(language, text) {
  const lines = text.replaceAll("\\\n", "").split("\n").filter(Boolean);
  if (language === "sh")
    return lines.filter((line) => !line.startsWith("#")).map((line) => ({ line }));
  const commands = [];
  for (const line of language === "console" ? lines : []) {
    if (line.startsWith("$ ")) commands.push({ line: line.slice(2), shown: [] });
    else commands.at(-1).shown.push(line);
  }
  return commands;
}

function readPage(path) {
  const markdown = readFileSync(path, "utf8");
  const blocks = [...markdown.matchAll(FENCE)].map(([, whyNotRun, language, file, text]) => ({
    whyNotRun,
    file,
    text,
    commands: commandsOf(language, text),
  }));
  return { path, markdown, blocks, prose: markdown.replace(FENCE, "") };
}

export const PAGES = [
  "README.md",
  "CONTRIBUTING.md",
  ...readdirSync("docs").map((name) => `docs/${name}`),
  ...readdirSync("examples").map((name) => `examples/${name}/README.md`),
]
  .filter((path) => path.endsWith(".md") && existsSync(path))
  .map(readPage);

/** What stands between backticks, outside the blocks. */
export function codeSpans({ prose }) {
  return [...prose.matchAll(/`([^`]+)`/g)].map(([, text]) => text.replaceAll("\n", " "));
}
