import { matchPattern } from "./match";
import { type Instruction, OP, type Program } from "./program";

/** Ordinary characters come first, so that the first sample is fit to show. */
const ALPHABET = [
  ..."xq7Z-/._~0123456789abcdefghijklmnoprstuvwyzABCDEFGHIJKLMNOPQRSTUVWXY%@:+=,;!$&'()* ",
];
const MAX_LENGTH = 200;
const ATTEMPTS_PER_SAMPLE = 3;

/** One walk through the program, with lookarounds skipped. `random` gives numbers from 0 up to 1. */
function walk(
  { instructions }: Program,
  random: () => number,
  variety: number,
): string | undefined {
  let text = "";
  for (let next = 0; text.length <= MAX_LENGTH; ) {
    const { op, a, b, set } = instructions[next++] as Instruction;
    if (op === OP.match) return text;
    if (op === OP.split) next = random() < 0.6 === a < b ? a : b;
    else if (op === OP.jump) next = a;
    else if (op === OP.look) next = b;
    else if (op === OP.character) {
      const allowed = ALPHABET.filter((character) => set?.ascii[character.charCodeAt(0)]);
      // A letter that only ignores case stays in lower case.
      const isLetter =
        allowed.length === 2 && allowed[0]?.toLowerCase() === allowed[1]?.toLowerCase();
      const chosen = isLetter
        ? allowed[0]?.toLowerCase()
        : allowed[Math.floor(random() * Math.min(variety, allowed.length))];
      text += chosen ?? String.fromCharCode(Math.max(0, set?.ascii.indexOf(1) ?? 0));
    }
  }
  return undefined;
}

/** Up to `count` different texts that the pattern matches, the same ones each time. */
export function sampleMatches(program: Program, count: number): string[] {
  let seed = 1;
  const random = () => {
    seed = (seed * 48_271) % 2_147_483_647;
    return seed / 2_147_483_647;
  };
  const samples = new Set<string>();
  const attempts = count * ATTEMPTS_PER_SAMPLE;
  for (let attempt = 0; attempt < attempts && samples.size < count; attempt++) {
    const text = walk(program, random, attempt < 2 ? 1 : 8);
    if (text !== undefined && matchPattern(program, text, { steps: Number.POSITIVE_INFINITY }))
      samples.add(text);
  }
  return [...samples];
}
