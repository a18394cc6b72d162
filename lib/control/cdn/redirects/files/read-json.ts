import { JSONParser, TokenType } from "@streamparser/json";
import { errorMessage, isSelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import { quoted } from "@/lib/protocol/redirects/parse-redirect";
import { checkChoices, objectReader } from "./columns";
import { lineError } from "./errors";
import type { Meaning, Reading, Row } from "./row";

/** Bounds what one redirect, or the object around them all, may make the parser hold. */
const MOST_TOKENS = 1000;
const SHAPES = "The file must be one list of redirects, or have one redirect on each line.";

/** How deep the redirects lie: one after another as in JSONL, in an array, or under `redirects` in an object. */
type Depth = 0 | 1 | 2;
const PATHS = ["$", "$.*", "$.*.*"];

/** The depth of the redirects in text that starts as JSON does. */
export function jsonDepth(head: string): Depth | undefined {
  if (/^\s*(```|\/\/|\/\*)(.*\S)?\s+[[{]\s*[{"]/.test(head))
    throw lineError(1, "JSON cannot start with a comment or a code fence. Remove it.");
  if (/^\s*\[\s*([{[\]"\d]|$)/.test(head)) return 1;
  if (!/^\s*\{/.test(head)) return undefined;
  if (/^\s*\{[^{[]*"(source|destination)"\s*:/.test(head)) return 0;
  // Redirection's groups come first, and may fill the head.
  return /(?<!\\)"redirects"\s*:\s*\[|^\s*\{\s*"plugin"\s*:\s*\{\s*"version"/.test(head) ? 2 : 0;
}

function isDisabledGroup(value: unknown): value is { id: unknown } {
  if (typeof value !== "object" || value === null || !("id" in value)) return false;
  return (
    ("enabled" in value && !value.enabled) || ("status" in value && value.status === "disabled")
  );
}

export async function* readJson(
  text: AsyncIterable<string>,
  depth: Depth,
  reading: Reading,
): AsyncGenerator<Row> {
  reading.format = depth === 0 ? "jsonl" : "json";
  const parser = new JSONParser({
    paths: PATHS.slice(depth, depth + 1),
    keepStack: false,
    separator: "",
  });
  const disabledGroups = new Set<string>();
  const read = objectReader(reading, disabledGroups);
  const ready: Row[] = [];
  const at = { line: 1, itemLine: 1, item: 0, depth: 0, tokens: 0, outerTokens: 0, characters: 0 };
  const tooLarge = () => lineError(at.itemLine, `This is too large to be one redirect. ${SHAPES}`);
  const names = new Set<unknown>();
  let lastValue: unknown;
  let repeat: Meaning | undefined;

  parser.onToken = ({ token, value }) => {
    if (at.depth <= depth) {
      at.itemLine = at.line;
      at.tokens = at.characters = 0;
      names.clear();
      repeat = undefined;
    }
    if (depth === 2 && at.depth < 2 && ++at.outerTokens > MOST_TOKENS) throw tooLarge();
    if (token === TokenType.COLON && at.depth === depth + 1) {
      if (names.has(lastValue)) {
        const reason = `${quoted(lastValue)} appears twice, and the first would be lost.`;
        repeat = { kind: "refused", reason };
      }
      names.add(lastValue);
    }
    lastValue = value;
    if (token === TokenType.LEFT_BRACE || token === TokenType.LEFT_BRACKET) at.depth++;
    if (token === TokenType.RIGHT_BRACE || token === TokenType.RIGHT_BRACKET) at.depth--;
    if (++at.tokens > MOST_TOKENS || at.depth > LIMITS.apiNestingLevels) throw tooLarge();
  };
  /** The members beside `redirects`. Redirection's export has `plugin` and `groups`. */
  function readOther(member: unknown, value: unknown): void {
    if (member !== "groups" && member !== "plugin")
      reading.note(`${quoted(member)} is not the list of redirects, and was left out.`);
    if (member !== "groups" || !isDisabledGroup(value)) return;
    if (at.item > 0 || disabledGroups.size >= LIMITS.fileValues)
      throw lineError(at.itemLine, "This group is disabled, so it must come before the redirects.");
    disabledGroups.add(JSON.stringify(value.id));
  }
  parser.onValue = ({ value, stack }) => {
    const member = stack[1]?.key;
    if (depth === 2 && member !== "redirects") return readOther(member, value);
    const meaning = repeat ?? read(value);
    ready.push({ line: at.itemLine, item: ++at.item, meaning, original: value });
  };

  function feed(step: () => void): void {
    try {
      step();
    } catch (error) {
      if (isSelvedgeError(error)) throw error;
      const hint = errorMessage(error).includes("RIGHT_BRAC")
        ? "Is there a comma too many before it?"
        : "Check its commas, quotation marks and brackets.";
      throw lineError(at.line, `This is not valid JSON. ${hint}`);
    }
  }

  let isAfterCr = false;
  for await (const chunk of text) {
    for (const piece of chunk.match(/[^\r\n]+[\r\n]?|[\r\n]/g) ?? []) {
      at.characters += piece.length;
      if (at.characters > LIMITS.redirectRecordBytes) throw tooLarge();
      feed(() => parser.write(piece));
      if (piece.endsWith("\r") || (piece.endsWith("\n") && !(isAfterCr && piece === "\n")))
        at.line++;
      isAfterCr = piece.endsWith("\r");
    }
    yield* ready.splice(0);
  }
  if (at.depth > 0) throw lineError(at.itemLine, "The file ends before its JSON does.");
  feed(() => parser.end());
  checkChoices(reading.columns?.map(({ id }) => id) ?? [], reading.options);
}
