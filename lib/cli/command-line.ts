import type { Command, Option } from "commander";

export const PROGRAM = "selvedge";

/** Text that a POSIX shell reads back as exactly this one word. */
export function quote(word: string): string {
  return /^[\w@%+:,./-][\w@%+=:,./-]*$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

export function commandPath(command: Command): string[] {
  return command.parent ? [...commandPath(command.parent), command.name()] : [PROGRAM];
}

export function rootOf(command: Command): Command {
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

/** Keeps the options that `words` do not give anew. */
function notIn(words: string[]) {
  return ({ long }: Option) => !words.some((word) => ` ${word} `.includes(` ${long} `));
}

/**
 * The user's own command again, with `additions`: flags, which replace any of the same name, or
 * placeholders for operands. They are already quoted, as are `newOperands`, which replace the user's.
 */
export function retryLine(command: Command, additions: string[], newOperands?: string[]): string {
  const root = rootOf(command);
  const placeholders = additions.filter((addition) => addition.startsWith("<"));
  // An unset shell variable leaves an empty operand, which its placeholder replaces.
  const typed = command.args.map((operand) =>
    operand ? quote(operand) : (placeholders.shift() ?? quote(operand)),
  );
  const operands = newOperands ?? [...typed, ...placeholders];
  const flags = [
    ...(command === root ? [] : typedOptions(command, notIn(additions))),
    ...additions.filter((addition) => !addition.startsWith("<")),
    ...typedOptions(root, notIn(additions)),
  ];
  const looksLikeFlag = command.args.some((operand) => operand.startsWith("-"));
  return [
    ...commandPath(command),
    ...(looksLikeFlag ? [...flags, "--", ...operands] : [...operands, ...flags]),
  ].join(" ");
}

/** Another command, with the user's global flags. Consent given to this one does not carry over. */
export function otherLine(command: Command, words: string): string {
  const globals = typedOptions(rootOf(command), notIn([words, "--yes"]));
  return [PROGRAM, words, ...globals].join(" ");
}

export function helpLine(command: Command): string {
  return [...commandPath(command), "--help"].join(" ");
}

/** The line that opens a page in this system's browser. */
export function openLine(url: string): string {
  const { platform } = process;
  // `start` takes its first quoted word for a title.
  if (platform === "win32") return `start "" "${new URL(url).href.replaceAll('"', "%22")}"`;
  return `${platform === "darwin" ? "open" : "xdg-open"} ${quote(url)}`;
}
