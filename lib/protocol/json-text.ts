/** Reads JSON that a person wrote, and says on which line it goes wrong. */
import {
  findNodeAtLocation,
  type Node,
  type ParseError,
  parseTree,
  printParseErrorCode,
} from "jsonc-parser";
import { LIMITS } from "./limits";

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

/** Makes the error for a fault, naming the file as its reader knows it. */
export type Complain = (message: string, line?: number) => Error;

function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split(/\r\n?|\n/).length;
}

/** These files start with an ASCII character, so a zero byte gives UTF-16 away even with no byte order mark. */
export function detectEncoding([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return "utf-16le";
  return (first === 0xfe && second === 0xff) || first === 0 ? "utf-16be" : "utf-8";
}

/** The text of a file in UTF-8 or UTF-16. A code page cannot be told from its bytes, so is not guessed. */
export function decodeJsonText(bytes: Uint8Array, complain: Complain): string {
  const encoding = detectEncoding(bytes);
  try {
    const text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
    if (!text.includes("\0")) return text;
  } catch {
    // Reported below, with the line.
  }
  const garbled = new TextDecoder(encoding).decode(bytes).replaceAll("\0", "\uFFFD");
  const line = lineAt(garbled, garbled.indexOf("\uFFFD"));
  throw complain("This is not UTF-8 text. Save the file as UTF-8.", line);
}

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
