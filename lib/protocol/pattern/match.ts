/**
 * A backtracking matcher that never tries one choice at one position twice. That makes it linear in
 * the text, like RE2, while it keeps lookarounds and the captures that Perl's order of choices gives.
 */
import { type Instruction, OP, type Program } from "./program";

/** Work that all the patterns tried on one request may do between them. */
export interface Budget {
  steps: number;
}

export class BudgetExceeded extends Error {}

const FAILED = 1;
const SUCCEEDED = 2;
/** Clearing the table is about this many times cheaper than a step, per byte. */
const CELLS_PER_STEP = 4;

// Matching is synchronous, so one table serves every match.
let tried = new Uint8Array(4096);

/** What the stack holds, three numbers to an entry. */
const SECOND_CHOICE = 0;
const ON_PATH = 1;
const OLD_CAPTURE = 2;

function isWordAt(text: string, index: number): boolean {
  return /\w/.test(text.charAt(index));
}

function accepts({ set }: Instruction, text: string, index: number): boolean {
  if (index < 0 || index >= text.length || !set) return false;
  const code = text.charCodeAt(index);
  return code < 128 ? set.ascii[code] === 1 : set.other.test(text.charAt(index));
}

class Run {
  readonly slots: number[];
  private readonly width: number;

  constructor(
    private readonly program: Program,
    private readonly text: string,
    private readonly budget: Budget,
  ) {
    this.slots = new Array(2 * program.groups.length).fill(-1);
    this.width = text.length + 1;
    const cells = program.rows * this.width;
    budget.steps -= Math.ceil(cells / CELLS_PER_STEP);
    if (budget.steps < 0) throw new BudgetExceeded();
    if (cells > tried.length) tried = new Uint8Array(cells);
    else tried.fill(0, 0, cells);
  }

  from(start: number, position: number): boolean {
    const { text, slots, budget, width } = this;
    const { instructions } = this.program;
    const stack: number[] = [];
    let at = position;
    let next = start;
    for (;;) {
      if (--budget.steps < 0) throw new BudgetExceeded();
      const instruction = instructions[next++] as Instruction;
      let holds = true;
      switch (instruction.op) {
        case OP.character:
          holds = accepts(instruction, text, instruction.a === 1 ? at : at - 1);
          at += instruction.a;
          break;
        case OP.split: {
          const cell = instruction.row * width + at;
          if (tried[cell] === SUCCEEDED) return succeed(stack);
          holds = tried[cell] !== FAILED;
          if (!holds) break;
          // The choice is marked as failed in advance. `succeed` corrects the mark if it leads to a match.
          tried[cell] = FAILED;
          stack.push(SECOND_CHOICE, instruction.b, cell);
          next = instruction.a;
          break;
        }
        case OP.jump:
          next = instruction.a;
          break;
        case OP.save:
          stack.push(OLD_CAPTURE, instruction.a, slots[instruction.a] as number);
          slots[instruction.a] = at;
          break;
        case OP.start:
          holds = at === 0;
          break;
        case OP.end:
          holds = at === text.length;
          break;
        case OP.boundary:
          holds = (isWordAt(text, at - 1) !== isWordAt(text, at)) === (instruction.a === 0);
          break;
        case OP.look:
          holds = this.from(next, at) === (instruction.a === 0);
          next = instruction.b;
          break;
        case OP.match:
          return start === 0 || succeed(stack);
      }

      while (!holds) {
        if (stack.length === 0) return false;
        const [second, first, kind] = [stack.pop() as number, stack.pop() as number, stack.pop()];
        if (kind === OLD_CAPTURE) slots[first] = second;
        if (kind !== SECOND_CHOICE) continue;
        stack.push(ON_PATH, first, second);
        next = first;
        at = second % width;
        holds = true;
      }
    }
  }
}

/** Notes that the choices on the stack lead to a match, which a lookaround may need at its next position. */
function succeed(stack: number[]): true {
  for (let index = 0; index < stack.length; index += 3)
    tried[stack[index + 2] as number] = SUCCEEDED;
  return true;
}

/** The groups of a match of the whole text, with an empty string for one that took no part. */
export function matchPattern(program: Program, text: string, budget: Budget): string[] | undefined {
  const run = new Run(program, text, budget);
  if (!run.from(0, 0)) return undefined;
  return program.groups.map((_, group) => {
    const [from = -1, to = -1] = [run.slots[2 * group], run.slots[2 * group + 1]];
    return from < 0 ? "" : text.slice(from, to);
  });
}
