import { JSONParser, TokenType } from "@streamparser/json";
import { errorMessage, isSelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import { quoted } from "@/lib/protocol/redirects/parse-redirect";
import type { Redirect } from "@/lib/protocol/redirects/redirect";
import { objectReader } from "./columns";
import { lineError, located, type Note } from "./errors";

/** Bounds what one redirect may make the parser hold. */
const MOST_TOKENS = 1000;
const SHAPES = "The file must be one array of redirects, or have one redirect on each line.";

/** One array of redirects, or with `isArray` false one redirect after another, as in JSONL. */
export async function* readJson(
  text: AsyncIterable<string>,
  isArray: boolean,
  note: Note,
): AsyncGenerator<Redirect> {
  const parser = new JSONParser({
    paths: [isArray ? "$.*" : "$"],
    keepStack: false,
    separator: "",
  });
  const read = objectReader(note);
  const ready: Redirect[] = [];
  const at = { line: 1, itemLine: 1, item: 0, depth: 0, tokens: 0, characters: 0 };
  const tooLarge = () => lineError(at.itemLine, `This is too large to be one redirect. ${SHAPES}`);
  const names = new Set<unknown>();
  let lastValue: unknown;

  parser.onToken = ({ token, value }) => {
    if (at.depth <= Number(isArray)) {
      at.itemLine = at.line;
      at.tokens = at.characters = 0;
      names.clear();
    }
    if (token === TokenType.COLON && at.depth === Number(isArray) + 1) {
      if (names.has(lastValue))
        throw lineError(
          at.line,
          `${quoted(lastValue)} appears twice, and the first would be lost.`,
        );
      names.add(lastValue);
    }
    lastValue = value;
    if (token === TokenType.LEFT_BRACE || token === TokenType.LEFT_BRACKET) at.depth++;
    if (token === TokenType.RIGHT_BRACE || token === TokenType.RIGHT_BRACKET) at.depth--;
    if (++at.tokens > MOST_TOKENS || at.depth > LIMITS.apiNestingLevels) throw tooLarge();
  };
  parser.onValue = ({ value }) => {
    at.item++;
    if (value && typeof value === "object" && "redirects" in value)
      throw lineError(at.itemLine, `The redirects are wrapped in an object. ${SHAPES}`);
    try {
      ready.push(read(value));
    } catch (error) {
      throw located(`Line ${at.itemLine} (redirect ${at.item})`, error);
    }
  };

  function feed(step: () => void): void {
    try {
      step();
    } catch (error) {
      if (isSelvedgeError(error)) throw error;
      const cause = errorMessage(error).replace(/ (at (chunk )?position|in state) .*/s, "");
      const hint = cause.includes("RIGHT_BRAC") ? " Is there a comma too many before it?" : "";
      throw lineError(at.line, `This is not valid JSON: ${cause}.${hint}`);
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
}
