import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { Command } from "commander";
import { openLine, otherLine, retryLine, rootOf } from "./command-line";
import { CliError, invalidArguments, type Success, type Suggestion } from "./outcome";
import { type OutputMode, printEvent, printNotice, showDetails } from "./output";

export type OptionSpec = [
  flags: string,
  description: string,
  /** A switch that `separates` goes into the values of that repeated option, at the place where it was typed. */
  traits?: { repeats?: true; hidden?: true; separates?: string },
];

/** A command's declaration. The runner turns it into parsing, help and output. */
export interface CommandSpec {
  /** The words after `selvedge`. */
  path: string;
  aliases?: string[];
  summary: string;
  /** In commander's notation, with square brackets: a missing one is asked for by `need`. */
  operands?: string[];
  options?: OptionSpec[];
  examples: string[];
  run(invocation: Invocation): Promise<Success>;
}

/** Vercel's CLI asks for JSON in this way. */
export const FORMAT_OPTION: OptionSpec = ["-F, --format <format>", "json: the same as --json"];

/** A required argument. */
interface Need {
  /** How to supply it, such as `--tag <tag>` or `<name>`. */
  usage: string;
  question: string;
  value: string | undefined;
  /** Hides what a person types. */
  secret?: true;
  /** Lets a person pick instead of type. */
  choices?(): Promise<{ id: string; name: string }[]>;
  /** Where a script can find the value. */
  next?: Suggestion;
}

type Hints = Pick<Need, "choices" | "next">;

async function askFor({ question, secret, choices }: Need): Promise<string> {
  const { ask, choose } = await import("./prompts");
  const offered = (await choices?.()) ?? [];
  return offered.length > 0 ? choose(question, offered) : ask(question, secret);
}

/** One run of a command: its arguments, and the only ways in which it may ask for more. */
export class Invocation {
  readonly interactive: boolean;

  constructor(
    private readonly command: Command,
    private readonly mode: OutputMode,
  ) {
    this.interactive = !mode.json;
  }

  get program(): Command {
    return rootOf(this.command);
  }

  get operands(): string[] {
    return this.command.args;
  }

  operand(index: number): string | undefined {
    return this.command.args[index];
  }

  /** A file or folder that the user named, resolved against `--cwd`. */
  path(name: string): string {
    return resolve(this.text("cwd") ?? ".", name);
  }

  /** An option's value, by its name in camel case. */
  text(name: string): string | undefined {
    const value = this.value(name);
    return typeof value === "string" ? value : undefined;
  }

  /** Gives an option that was not typed a value. */
  imply(name: string, value: string): void {
    this.command.setOptionValueWithSource(name, value, "implied");
  }

  /** The values of several options, for a query whose parameters have the same names. */
  texts(...names: string[]): Record<string, string | undefined> {
    return Object.fromEntries(names.map((name) => [name, this.text(name)]));
  }

  /** The values of an option that may be repeated. */
  list(name: string): string[] {
    const value = this.value(name);
    return Array.isArray(value) ? value : [];
  }

  /** True or false for `--name` or `--no-name`, and undefined if neither was given. */
  flag(name: string): boolean | undefined {
    const value = this.value(name);
    return typeof value === "boolean" ? value : undefined;
  }

  /** An option's value as `read` understands it. If `read` gives nothing, the command fails. */
  parsed<Value>(
    name: string,
    expected: string,
    read: (text: string) => Value | undefined,
  ): Value | undefined {
    const text = this.text(name);
    const value = text === undefined ? undefined : read(text);
    if (text === undefined || value !== undefined) return value;
    const flag = name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
    throw invalidArguments(`--${flag} must be ${expected}, not "${text}".`);
  }

  wholeNumber(name: string, most = Infinity): number | undefined {
    const range = most === Infinity ? "from 1" : `from 1 to ${most}`;
    return this.parsed(name, `a whole number ${range}`, (text) =>
      /^[1-9]\d*$/.test(text) && Number(text) <= most ? Number(text) : undefined,
    );
  }

  /** An option's value as a whole number, with 0 allowed. */
  count(name: string): number | undefined {
    return this.parsed(name, "a whole number", (text) =>
      /^\d+$/.test(text) ? Number(text) : undefined,
    );
  }

  choice<const Choice extends string>(
    name: string,
    choices: readonly Choice[],
  ): Choice | undefined {
    return this.parsed(name, `one of ${choices.join(", ")}`, (text) =>
      choices.find((choice) => choice === text),
    );
  }

  retry(additions: string[], when: string, newOperands?: string[]): Suggestion {
    return { command: retryLine(this.command, additions, newOperands), when };
  }

  suggest(words: string, when: string): Suggestion {
    return { command: otherLine(this.command, words), when };
  }

  /** Suggests the next page of a list, if the API gave a cursor for one. */
  olderPage(cursor: number | null): Suggestion[] {
    return cursor === null ? [] : [this.retry([`--next ${cursor}`], "See older ones")];
  }

  /** For a fix that is in the browser. */
  open(url: string, when: string): Suggestion {
    return { command: openLine(url), when };
  }

  /** One event of a streaming command: `data` as a line of JSON for a script, and `line` for a person. */
  emit(data: object, line: string): void {
    printEvent(data, line, this.mode);
  }

  /** A remark of a streaming command. It goes to stderr, so that stdout has only events. */
  notice(line: string): void {
    printNotice(line, this.mode);
  }

  /** Asks a person for what is missing, and tells a script all of it at once. Call it before any request. */
  async need<const Needs extends Need[]>(
    ...needs: Needs
  ): Promise<{ [Index in keyof Needs]: string }> {
    const unmet = needs.filter(({ value }) => !value);
    const missing = unmet.map(({ usage }) => usage);
    if (missing.length > 0 && !this.interactive) {
      throw new CliError("missing_arguments", `Missing ${missing.join(" and ")}.`, {
        next: [
          this.retry(missing, "Fill in the placeholders and run it again"),
          ...unmet.flatMap(({ next }) => next ?? []),
        ],
      });
    }
    const values: string[] = [];
    for (const need of needs) values.push(need.value || (await askFor(need)));
    return values as { [Index in keyof Needs]: string };
  }

  /** An argument of `need` that stands for the operand at `index`. */
  operandNeed(index: number, usage: string, question: string, hints?: Hints): Need {
    return { usage, question, value: this.operand(index), ...hints };
  }

  /** An argument of `need` that stands for the option `name`. */
  optionNeed(name: string, usage: string, question: string): Need {
    return { usage, question, value: this.text(name) };
  }

  /** `need`, for a command that requires only its first operand. */
  async needOperand(usage: string, question: string, hints?: Hints): Promise<string> {
    return (await this.need(this.operandNeed(0, usage, question, hints)))[0];
  }

  /** Goes on only with `--yes`, or when a person agrees. `effect` is a whole sentence, and a person sees `details` first. */
  async confirm(effect: string, details: string[] = []): Promise<void> {
    if (this.flag("yes")) return;
    if (this.interactive && details.length > 0) showDetails(details);
    if (this.interactive) return (await import("./prompts")).agree(`${effect} Continue?`);
    throw new CliError("confirmation_required", `${effect} Confirm with --yes.`, {
      next: [this.retry(["--yes"], "Confirm and run it")],
    });
  }

  async confirmOverwrite(file: string): Promise<void> {
    if (existsSync(file)) await this.confirm(`This replaces ${file}.`);
  }

  private value(name: string): unknown {
    return this.command.optsWithGlobals<Record<string, unknown>>()[name];
  }
}
