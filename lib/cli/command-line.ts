import type { Command, Option } from "commander";

export const PROGRAM = "selvedge";

/** Text that a POSIX shell reads back as exactly this one word. */
export function quote(word: string): string {
  return /^[\w@%+:,./-][\w@%+=:,./-]*$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

function commandPath(command: Command): string[] {
  return command.parent ? [...commandPath(command.parent), command.name()] : [PROGRAM];
}

function rootOf(command: Command): Command {
  return command.parent ? rootOf(command.parent) : command;
}

/** The options that the user typed, spelled out again from what was parsed. */
function typedOptions(command: Command, keep: (option: Option) => boolean = () => true): string[] {
  return command.options.filter(keep).flatMap((option) => {
    const name = option.attributeName();
    if (command.getOptionValueSource(name) !== "cli" || !option.long) return [];
    const value: unknown = command.getOptionValue(name);
    if (name === "token") return ["--token <token>"];
    if (typeof value === "boolean") return value === !option.negate ? [option.long] : [];
    return [value].flat().map((item) => `${option.long} ${quote(String(item))}`);
  });
}

/** The user's own command again, with `additions` (flags or placeholders, already quoted). */
export function retryLine(command: Command, additions: string[]): string {
  const root = rootOf(command);
  const operands = command.args.map(quote);
  const flags = [
    ...(command === root ? [] : typedOptions(command)),
    ...additions,
    ...typedOptions(root),
  ];
  const looksLikeFlag = command.args.some((operand) => operand.startsWith("-"));
  return [
    ...commandPath(command),
    ...(looksLikeFlag ? [...flags, "--", ...operands] : [...operands, ...flags]),
  ].join(" ");
}

/** Another command, with the user's global flags. Consent given to this one does not carry over. */
export function otherLine(command: Command, words: string): string {
  const globals = typedOptions(
    rootOf(command),
    (option) => option.long !== "--yes" && !words.includes(`${option.long} `),
  );
  return [PROGRAM, words, ...globals].join(" ");
}

export function helpLine(command: Command): string {
  return [...commandPath(command), "--help"].join(" ");
}
