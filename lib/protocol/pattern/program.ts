import { type AST, RegExpParser } from "@eslint-community/regexpp";

export const MAX_INSTRUCTIONS = 10_000;

/** Why a regular expression cannot be run. The message completes "The pattern …". */
export class PatternError extends Error {}

export const OP = {
  character: 0,
  split: 1,
  jump: 2,
  save: 3,
  start: 4,
  end: 5,
  boundary: 6,
  look: 7,
  match: 8,
} as const;

interface CharacterSet {
  ascii: Uint8Array;
  /** Tests one character, and so cannot backtrack. */
  other: RegExp;
}

/** One shape for every operation, which keeps the matcher's loop fast. */
export interface Instruction {
  op: (typeof OP)[keyof typeof OP];
  /** `character`: the direction. `split`, `jump`: the first choice. `save`: the slot. `boundary`, `look`: 1 if negated. */
  a: number;
  /** `split`: the second choice. `look`: where to go on from. */
  b: number;
  /** `split`: its row in the table of what has been tried. */
  row: number;
  set: CharacterSet | null;
}

export interface Program {
  instructions: Instruction[];
  rows: number;
  /** Each group's name, from group 1 on. */
  groups: (string | null)[];
  /** In lower case: how every match starts, and the longest text that every match holds. */
  prefix: string;
  needle: string;
}

const MAX_CACHED_SETS = 5000;
const sets = new Map<string, CharacterSet>();

function characterSet(source: string, ignoreCase: boolean): CharacterSet {
  const flags = ignoreCase ? "si" : "s";
  let set = sets.get(`${flags}/${source}`);
  if (!set) {
    const other = new RegExp(`^${source}$`, flags);
    set = {
      other,
      ascii: Uint8Array.from({ length: 128 }, (_, code) =>
        Number(other.test(String.fromCharCode(code))),
      ),
    };
    if (sets.size >= MAX_CACHED_SETS) sets.clear();
    sets.set(`${flags}/${source}`, set);
  }
  return set;
}

function canBeEmpty(node: AST.Element): boolean {
  if (node.type === "Quantifier") return node.min === 0 || canBeEmpty(node.element);
  if (node.type !== "Group" && node.type !== "CapturingGroup") return node.type === "Assertion";
  return node.alternatives.some(({ elements }) => elements.every(canBeEmpty));
}

/** JavaScript reads an escape that it does not know, such as PCRE's `\A`, as the bare letter. */
function checkEscapes({ raw }: AST.Node): void {
  const unknown = raw
    .match(/\\./g)
    ?.find((escaped) => /\\[aeg-mopqyzA-CE-RT-VX-Z1-9]/.test(escaped));
  if (unknown)
    throw new PatternError(
      `uses ${unknown}, which is not supported; write ^ and $ for the ends, and a range such as [a-z] for a set`,
    );
  if (/^\[.*\[:\w+:\]$/.test(raw))
    throw new PatternError("uses a POSIX class; write a range such as [a-z]");
}

interface Scope {
  direction: 1 | -1;
  /** Inside a lookaround, where groups capture nothing. */
  look?: "positive" | "negative";
}

class Compiler {
  readonly instructions: Instruction[] = [];
  rows = 0;

  constructor(
    private readonly groups: AST.CapturingGroup[],
    private readonly ignoreCase: boolean,
  ) {}

  emit(op: Instruction["op"], a = 0, set: CharacterSet | null = null): Instruction {
    if (this.instructions.length >= MAX_INSTRUCTIONS)
      throw new PatternError("is too large; use smaller repeat counts");
    const instruction = { op, a, b: 0, row: op === OP.split ? this.rows++ : 0, set };
    this.instructions.push(instruction);
    return instruction;
  }

  alternatives(list: AST.Alternative[], scope: Scope): void {
    const exits = list.map(({ elements }, index) => {
      const split = index < list.length - 1 ? this.emit(OP.split, this.here + 1) : undefined;
      for (const element of scope.direction === 1 ? elements : elements.toReversed())
        this.element(element, scope);
      if (!split) return undefined;
      const exit = this.emit(OP.jump);
      split.b = this.here;
      return exit;
    });
    for (const exit of exits) if (exit) exit.a = this.here;
  }

  private get here(): number {
    return this.instructions.length;
  }

  private element(node: AST.Element, scope: Scope): void {
    switch (node.type) {
      case "Character":
      case "CharacterClass":
      case "CharacterSet": {
        checkEscapes(node);
        const source =
          node.type === "Character" ? `\\u${node.value.toString(16).padStart(4, "0")}` : node.raw;
        return void this.emit(OP.character, scope.direction, characterSet(source, this.ignoreCase));
      }
      case "Group":
        return this.alternatives(node.alternatives, scope);
      case "CapturingGroup":
        return this.capture(node, scope);
      case "Quantifier":
        return this.repeat(node, scope);
      case "Assertion":
        return this.assertion(node, scope);
      default:
        throw new PatternError(
          "uses a backreference, which cannot be matched in linear time; write out what it should repeat",
        );
    }
  }

  private capture(node: AST.CapturingGroup, scope: Scope): void {
    if (scope.look === "positive")
      throw new PatternError("captures inside a lookahead or lookbehind; use (?:…) there");
    const slot = 2 * this.groups.indexOf(node);
    if (!scope.look) this.emit(OP.save, slot);
    this.alternatives(node.alternatives, scope);
    if (!scope.look) this.emit(OP.save, slot + 1);
  }

  private repeat({ element, min, max, greedy, raw }: AST.Quantifier, scope: Scope): void {
    const unbounded = max === Number.POSITIVE_INFINITY;
    if (min > MAX_INSTRUCTIONS) throw new PatternError("is too large; use smaller repeat counts");
    if (max > 1 && canBeEmpty(element))
      throw new PatternError(
        `repeats something that can be empty, in ${raw}; make the inner part match at least one character`,
      );
    for (let count = 0; count < min; count++) this.element(element, scope);
    const splits: [Instruction, number][] = [];
    for (let count = min; count < (unbounded ? min + 1 : max); count++) {
      const start = this.here;
      splits.push([this.emit(OP.split), start + 1]);
      this.element(element, scope);
      if (unbounded) this.emit(OP.jump, start);
    }
    for (const [split, body] of splits)
      [split.a, split.b] = greedy ? [body, this.here] : [this.here, body];
  }

  private assertion(node: AST.Assertion, scope: Scope): void {
    if (node.kind === "lookahead" || node.kind === "lookbehind") {
      const look = this.emit(OP.look, Number(node.negate));
      const kind = node.negate || scope.look === "negative" ? "negative" : "positive";
      this.alternatives(node.alternatives, {
        direction: node.kind === "lookahead" ? 1 : -1,
        look: kind,
      });
      this.emit(OP.match);
      look.b = this.here;
    } else if (node.kind === "word") this.emit(OP.boundary, Number(node.negate));
    else this.emit(OP[node.kind]);
  }
}

function capturingGroups(node: AST.Node): AST.CapturingGroup[] {
  const children =
    "alternatives" in node
      ? node.alternatives
      : "elements" in node
        ? node.elements
        : "element" in node
          ? [node.element]
          : [];
  return [...(node.type === "CapturingGroup" ? [node] : []), ...children.flatMap(capturingGroups)];
}

/** The text that every match holds, with a line feed wherever something else comes between. */
function fixedText([only, other]: AST.Alternative[]): string {
  if (!only || other) return "\n";
  const parts = only.elements.map((node) => {
    if (node.type === "Character" && node.value < 128)
      return String.fromCharCode(node.value).toLowerCase();
    if (node.type === "Group" || node.type === "CapturingGroup")
      return fixedText(node.alternatives);
    return node.type === "Assertion" ? "" : "\n";
  });
  return parts.join("");
}

/** The parser's complaints, each as what is wrong and how to mend it. */
const SYNTAX_FAULTS: [complaint: RegExp, fault: string][] = [
  [
    /unterminated group/i,
    "has a ( that is never closed; add a ), or write \\( for the bracket itself",
  ],
  [
    /unmatched '\)'/i,
    "has a ) that was never opened; remove it, or write \\) for the bracket itself",
  ],
  [
    /unterminated character class/i,
    "has a [ that is never closed; add a ], or write \\[ for the bracket itself",
  ],
  [
    /nothing to repeat/i,
    "has a *, +, ? or count with nothing before it to repeat; write .* for any text, or put \\ before the sign itself",
  ],
  [
    /range out of order/i,
    "has a range that runs backwards; write it like [a-z], or put the - last",
  ],
  [
    /numbers out of order/i,
    "has a count that runs backwards; put the smaller number first, as in {2,5}",
  ],
  [/at end of pattern/i, "ends with a lone \\; remove it"],
  [/duplicate capture group/i, "gives two groups the same name; rename one"],
  [
    /group name|named/i,
    "has a group's name that cannot be read; use letters, digits and _, as in (?<id>…)",
  ],
  [
    /invalid group/i,
    "has a kind of group that is not supported; use (…), (?:…), (?<name>…) or a lookaround",
  ],
];

function parse(source: string): AST.Pattern {
  try {
    return new RegExpParser({ ecmaVersion: 2024 }).parsePattern(source);
  } catch (error) {
    if (!(error instanceof SyntaxError))
      throw new PatternError("is nested too deeply; use fewer brackets");
    const complaint = error.message.replace(/^.*: /s, "");
    throw new PatternError(
      SYNTAX_FAULTS.find(([known]) => known.test(complaint))?.[1] ??
        "is not a regular expression; put \\ before each sign that stands for itself",
    );
  }
}

/** Compiles a regular expression that is to match a whole text. Throws a `PatternError`. */
export function compilePattern(text: string, ignoreCase: boolean): Program {
  // Two PCRE spellings that JavaScript lacks.
  const source = text.replaceAll("(?P<", "(?<").replace(/^(\^?)\(\?i\)/, "$1");
  const pattern = parse(source);
  const groups = capturingGroups(pattern);
  const compiler = new Compiler(groups, ignoreCase || /^\^?\(\?i\)/.test(text));
  compiler.alternatives(pattern.alternatives, { direction: 1 });
  compiler.emit(OP.end);
  compiler.emit(OP.match);
  const runs = fixedText(pattern.alternatives).split("\n");
  return {
    instructions: compiler.instructions,
    rows: compiler.rows,
    groups: groups.map(({ name }) => name),
    prefix: runs[0] ?? "",
    needle: runs.reduce((longest, run) => (run.length > longest.length ? run : longest)),
  };
}
