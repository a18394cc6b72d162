/** Texts that a pattern matches and that a person would recognise. `sampleMatches` gives varied ones. */
import { matchPattern } from "./match";
import { type Instruction, OP, type Program } from "./program";
import { sampleMatches } from "./samples";

const WORDS = ["example", "page", "item"];
const OTHER_WORDS = ["123", "EXAMPLE", "abc"];
const FILLERS = ["abcdefghij", "1234567890", "ABCDEFGHIJ"];
/** An optional repeat, as in `\w{1,200}`, is not taken beyond this. */
const LONGEST_RUN = 4;

/** Consecutive characters from one set. */
interface Run {
  set: Instruction["set"];
  count: number;
  /** Whether it may go on for any length. */
  isOpen: boolean;
}

/** One walk that takes each first alternative, optional part and loop once, and skips lookarounds. */
function findRuns({ instructions }: Program): Run[] {
  const runs: Run[] = [];
  const entered = new Set<number>();
  for (let next = 0; ; ) {
    const at = next++;
    const { op, a, b, set } = instructions[at] as Instruction;
    const last = runs.at(-1);
    if (op === OP.match) return runs;
    if (op === OP.look) next = b;
    else if (op === OP.split) {
      const isLong = last && last.set === instructions[next]?.set && last.count >= LONGEST_RUN;
      if (entered.has(at) || isLong) next = Math.max(a, b);
      entered.add(at);
    } else if (op === OP.jump) {
      const body = instructions.slice(a, at).filter((one) => one.op === OP.character);
      if (last && a < at && body.at(-1)?.set === last.set) last.isOpen = true;
      next = a;
    } else if (op === OP.character) {
      if (last?.set === set) last.count++;
      else runs.push({ set, count: 1, isOpen: false });
    }
  }
}

function allows({ set }: Run, text: string): boolean {
  return [...text].every((character) => set?.ascii[character.charCodeAt(0)]);
}

function fixedText(run: Run): string {
  const filler = FILLERS.find((text) => allows(run, text));
  if (filler) return "".padEnd(run.count, filler);
  // From the top, so that a letter is in lower case.
  const code = run.set?.ascii.lastIndexOf(1, "z".charCodeAt(0)) ?? -1;
  return String.fromCharCode(code === -1 ? (run.set?.ascii.indexOf(1) ?? 0) : code).repeat(
    run.count,
  );
}

function spell(runs: Run[], isPath: boolean): string {
  let [text, used] = ["", 0];
  for (const run of runs) {
    const choices = [WORDS[used % WORDS.length] ?? "", ...OTHER_WORDS];
    const word = run.isOpen && choices.find((one) => one.length >= run.count && allows(run, one));
    if (word && isPath && allows(run, "/") && !/[/._-]$/.test(text)) text += "/";
    if (word === choices[0]) used++;
    text += word || fixedText(run);
  }
  return text;
}

function firstMatch(program: Program, texts: string[]): string | undefined {
  const budget = { steps: Number.POSITIVE_INFINITY };
  return texts.find((text) => matchPattern(program, text, budget)) ?? sampleMatches(program, 1)[0];
}

/** A path that the pattern matches, such as `/api/example/page`. */
export function examplePath(program: Program): string | undefined {
  const runs = findRuns(program);
  return firstMatch(program, [spell(runs, true), spell(runs, false)]);
}

/** A value that the pattern matches: for `.*pro.*`, just `pro`. */
export function exampleValue(program: Program): string | undefined {
  const runs = findRuns(program);
  const fixed = spell(
    runs.filter(({ isOpen }) => !isOpen),
    false,
  );
  return firstMatch(program, [...(/^\w/.test(fixed) ? [fixed] : []), spell(runs, false)]);
}
