import { Command, CommanderError, Option } from "commander";
import { errorMessage, isDiskFull, isSelvedgeError } from "@/lib/protocol/errors";
import { helpLine, PROGRAM } from "./command-line";
import { type CommandSpec, FORMAT_OPTION, Invocation } from "./invocation";
import { CliError, type Success } from "./outcome";
import {
  isNonInteractive,
  muteProgress,
  type OutputMode,
  printFailure,
  printSuccess,
} from "./output";

export interface Program {
  version: string;
  /** A summary for each path that has subcommands. */
  groups: Record<string, string>;
  groupAliases: Record<string, string[]>;
  commands: CommandSpec[];
  examples: string[];
}

const RESOURCE_GROUP = "integration-resource";

/** Vercel's CLI also spells this group as two words. */
function joinGroupName(argv: string[]): string[] {
  const at = argv.findIndex((word, index) => `${word}-${argv[index + 1]}` === RESOURCE_GROUP);
  if (at < 0 || argv.slice(0, at).includes("--")) return argv;
  return [...argv.slice(0, at), RESOURCE_GROUP, ...argv.slice(at + 2)];
}

/**
 * Commander lets the last of two values win. Only an option with a parser of its own collects them, so
 * any other is refused the second time, as is a switch that contradicts itself.
 */
function refuseRepeats(command: Command): void {
  const given = new Map<string, Option>();
  for (const option of command.options.filter(({ parseArg }) => !parseArg)) {
    command.on(`option:${option.name()}`, () => {
      const earlier = given.get(option.attributeName());
      given.set(option.attributeName(), option);
      const takesValue = option.required || option.optional;
      if (!earlier || (earlier === option && !takesValue)) return;
      command.error(
        earlier === option
          ? `${option.long} is given twice, and takes one value. Give it once.`
          : `${earlier.long} and ${option.long} contradict each other. Give one of them.`,
      );
    });
  }
}

function createRoot(writeOut: (text: string) => void): Command {
  return new Command(PROGRAM)
    .description("A CDN that you run yourself and that speaks Vercel's APIs")
    .option("--api <url>", "the server's address (or SELVEDGE_URL)")
    .option("-t, --token <token>", "an API token (or SELVEDGE_TOKEN)")
    .option("-S, --scope <team>", "the team's slug or id")
    .option("--project <project>", "the project's name or id")
    .option("--cwd <folder>", "act as if run in this folder")
    .option("-Q, --global-config <folder>", "where login and teams switch save their settings")
    .option("--non-interactive", "never prompt, and print one JSON object")
    .option("--json", "the same as --non-interactive")
    .option("-y, --yes", "confirm a destructive action")
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ writeOut, writeErr: () => {} })
    .exitOverride();
}

/** The group with this path, such as `firewall rules`. It is made if it is new. */
function groupAt(root: Command, { groups, groupAliases }: Program, words: string[]): Command {
  return words.reduce((parent, word, index) => {
    const path = words.slice(0, index + 1).join(" ");
    return (
      parent.commands.find((command) => command.name() === word) ??
      parent
        .command(word)
        .description(groups[path] ?? "")
        .aliases(groupAliases[path] ?? [])
    );
  }, root);
}

function declare(root: Command, program: Program, spec: CommandSpec): Command {
  const words = spec.path.split(" ");
  const command = groupAt(root, program, words.slice(0, -1))
    .command(words.at(-1) ?? "")
    .description(spec.summary)
    .aliases(spec.aliases ?? []);
  for (const operand of spec.operands ?? []) command.argument(operand);
  for (const [flags, description, traits] of spec.options ?? []) {
    const option = new Option(flags, description).hideHelp(traits?.hidden ?? false);
    if (traits?.repeats) option.argParser((value, earlier: string[] = []) => [...earlier, value]);
    command.addOption(option);
    const list = traits?.separates;
    if (list)
      command.on(`option:${option.name()}`, () => {
        command.setOptionValueWithSource(
          list,
          [...(command.getOptionValue(list) ?? []), flags],
          "cli",
        );
        command.setOptionValueWithSource(option.attributeName(), undefined, "default");
      });
  }
  refuseRepeats(command);
  return addExamples(command, spec.examples);
}

function addExamples(command: Command, examples: string[]): Command {
  const lines = examples.map((example) => `  $ ${PROGRAM} ${example}`);
  return command.addHelpText("after", ["", "Examples:", ...lines].join("\n"));
}

/** What `--help` or `--version` printed, for a script. */
function describeText({ code }: CommanderError, text: string, command: Command): Success {
  if (code === "commander.version") return { message: text.trim(), data: { version: text.trim() } };
  const help = command.createHelp();
  const options = [...help.visibleOptions(command), ...help.visibleGlobalOptions(command)];
  return {
    message: command.description(),
    data: {
      usage: help.commandUsage(command),
      commands: command.commands.map((one) => ({ name: one.name(), summary: one.description() })),
      options: options.map(({ flags, description }) => ({ flags, description })),
      help: text,
    },
  };
}

function usageError(error: CommanderError, command: Command): CliError {
  const next = [{ command: helpLine(command), when: "See what it accepts" }];
  if (error.code === "commander.help") {
    const names = command.commands.map((subcommand) => subcommand.name());
    return new CliError("missing_arguments", `Name a command: ${names.join(", ")}.`, { next });
  }
  // A mistyped `--token=…` must not be echoed.
  const text = error.message
    .replace(/^error: /, "")
    .replace(/('--[^=']*)=.*'/, "$1'")
    .replaceAll("\n", " ");
  const reason =
    error.code === "commander.optionMissingArgument" ? "missing_arguments" : "invalid_arguments";
  return new CliError(reason, text.charAt(0).toUpperCase() + text.slice(1), { next });
}

function toCliError(error: unknown, command: Command): CliError {
  if (error instanceof CliError) return error;
  if (error instanceof CommanderError) return usageError(error, command);
  if (isSelvedgeError(error)) return new CliError(error.code, error.message);
  if (isDiskFull(error))
    return new CliError("disk_full", `The disk is full: ${errorMessage(error)}`);
  if (process.env.SELVEDGE_LOG_LEVEL === "debug") console.error(error);
  return new CliError("unexpected", errorMessage(error));
}

/** Parses, runs one command and prints its outcome. All output to stdout passes through here. */
export async function runCli(
  program: Program,
  argv: string[],
  onFailure?: (message: string) => void,
): Promise<number> {
  let text = "";
  const root = createRoot((written) => {
    text += written;
  });
  refuseRepeats(root);
  let reached = root;
  let exitCode = 0;
  // Commander finds the program's flags anywhere, and a subcommand may have a `--version` of its own.
  if (!argv.some((word) => Object.hasOwn(program.groups, word))) root.version(program.version);
  const mode = (): OutputMode => {
    const flags = root.opts<{ token?: string; json?: true; nonInteractive?: true }>();
    const hasFormat = reached.options.some((option) => option.flags === FORMAT_OPTION[0]);
    return {
      json: isNonInteractive(flags) || (hasFormat && reached.opts().format === "json"),
      secret: flags.token ?? process.env.SELVEDGE_TOKEN,
    };
  };

  for (const spec of program.commands) {
    const command = declare(root, program, spec);
    command.action(async () => {
      const invocation = new Invocation(command, mode());
      if (spec.options?.includes(FORMAT_OPTION)) invocation.choice("format", ["json"]);
      if (mode().json && process.stdout.isTTY) muteProgress();
      const success = await spec.run(invocation);
      printSuccess(success, mode());
      exitCode = success.exitCode ?? 0;
    });
  }
  addExamples(root, program.examples);
  const groups = Object.keys(program.groups).flatMap((path) => {
    const members = program.commands.filter((spec) => spec.path.startsWith(`${path} `));
    const examples = members.flatMap((spec) => spec.examples.slice(0, 1));
    return members.length > 0 ? addExamples(groupAt(root, program, path.split(" ")), examples) : [];
  });
  for (const command of new Set([root, ...root.commands, ...groups])) {
    command.hook("preSubcommand", (_parent, subcommand) => {
      reached = subcommand;
    });
  }

  try {
    await root.parseAsync(joinGroupName(argv), { from: "user" });
    return exitCode;
  } catch (error) {
    if (error instanceof CommanderError && error.exitCode === 0) {
      // Help that is piped to a pager is still for a person, so only a flag turns it into JSON.
      if (argv.includes("--json") || argv.includes("--non-interactive"))
        printSuccess(describeText(error, text, reached), { json: true });
      else process.stdout.write(text);
      return 0;
    }
    if (error instanceof CommanderError && error.code === "commander.help" && !mode().json) {
      reached.outputHelp();
      process.stdout.write(text);
      return 2;
    }
    const failure = toCliError(error, reached);
    printFailure(failure, mode());
    onFailure?.(failure.message);
    return failure.exitCode;
  }
}
