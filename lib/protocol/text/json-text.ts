/** Reads JSON that a person wrote, and says on which line it goes wrong. */
import {
  findNodeAtLocation,
  type Node,
  type ParseError,
  parseTree,
  printParseErrorCode,
} from "jsonc-parser";
import { LIMITS } from "../limits";
import { formatCount } from "./counts";
import { type Complain, lineAt } from "./file-text";
import { hasMoreValues } from "./json-size";

type JsonPath = readonly (string | number)[];

const CAUSES: Record<string, string> = {
  InvalidSymbol: "JSON has its names and text in straight double quotes",
  InvalidNumberFormat: "A number is malformed",
  PropertyNameExpected:
    "A name in double quotes is missing. JSON allows no comma before a closing brace",
  ValueExpected: "A value is missing. JSON allows no comma before a closing bracket",
  ColonExpected: "A colon is missing",
  CommaExpected: "A comma is missing before this",
  CloseBraceExpected: "A closing brace is missing",
  CloseBracketExpected: "A closing bracket is missing",
  EndOfFileExpected: "There is more after the closing brace",
  InvalidCommentToken: "JSON allows no comments",
  UnexpectedEndOfString: "A closing quote is missing",
  InvalidEscapeCharacter: "A backslash must be written twice",
  InvalidCharacter: "Text may not hold a tab or another control character",
};

function checkNode(text: string, node: Node, depth: number, complain: Complain): void {
  const refuse = (message: string, at = node) => complain(message, lineAt(text, at.offset));
  if (depth > LIMITS.apiNestingLevels) throw refuse("This is nested too deeply.");
  if (typeof node.value === "string" && (node.value.includes("\0") || !node.value.isWellFormed())) {
    throw refuse("Text may not hold a NUL character or half a surrogate pair.");
  }
  const names = new Set<unknown>();
  for (const child of node.children ?? []) {
    const name: unknown = child.type === "property" ? child.children?.[0]?.value : child;
    if (names.has(name))
      throw refuse(`"${name}" appears twice, and the first would be lost.`, child);
    names.add(name);
    checkNode(text, child, depth + 1, complain);
  }
}

/** Strict JSON, and a way to find the line of any value in it. */
export function parseJsonText(
  source: string,
  complain: Complain,
): { value: unknown; lineOf(path: JsonPath): number } {
  const text = source.replace(/^\uFEFF+/, "");
  if (text.trim() === "") throw complain("The file is empty. The least it can hold is {}.");
  if (hasMoreValues(text, LIMITS.fileValues))
    throw complain(`The file holds more than ${formatCount(LIMITS.fileValues)} values.`);
  const errors: ParseError[] = [];
  let root: Node | undefined;
  try {
    root = parseTree(text, errors, { disallowComments: true });
  } catch {
    // The parser recurses, and throws only when it runs out of stack.
    throw complain("The file is nested too deeply.");
  }
  const [error] = errors;
  if (error || !root) {
    const cause = (error && CAUSES[printParseErrorCode(error.error)]) ?? "This is not JSON";
    const { offset = 0, length = 0 } = error ?? {};
    const found = text.slice(offset, offset + Math.min(length, 30)).split(/[\r\n]/)[0];
    throw complain(`${cause}.${found ? ` Found: ${found}` : ""}`, lineAt(text, offset));
  }
  checkNode(text, root, 1, complain);
  const tree = root;
  function lineOf(path: JsonPath): number {
    const node = path.length > 0 ? findNodeAtLocation(tree, [...path]) : tree;
    return node ? lineAt(text, node.offset) : lineOf(path.slice(0, -1));
  }
  return { value: JSON.parse(text), lineOf };
}
