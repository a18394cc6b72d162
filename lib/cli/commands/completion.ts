import type { Command } from "commander";
import { commandPath, PROGRAM, quote } from "../command-line";
import type { CommandSpec } from "../invocation";
import { invalidArguments } from "../outcome";

const SHELLS = ["bash", "zsh", "fish"] as const;
type Shell = (typeof SHELLS)[number];

function descendants(command: Command): Command[] {
  return [command, ...command.commands.flatMap(descendants)];
}

const pathOf = (command: Command) => commandPath(command).join(" ");

function flagsOf(command: Command): string[] {
  const own = command.options.flatMap(({ long, hidden }) => (long && !hidden ? long : []));
  return [...own, ...(command.parent ? flagsOf(command.parent) : ["--help"])];
}

/**
 * What the scripts know. They walk the words typed so far, skipping the value after each of `valued`,
 * and move from one command to the next by `steps`.
 */
function tables(root: Command) {
  const all = descendants(root);
  const valued = all
    .flatMap(({ options }) => options.filter(({ required }) => required))
    .flatMap(({ short, long }) => [short ?? [], long ?? []].flat());
  const steps = all.flatMap((parent) =>
    parent.commands.map((child) => ({
      typed: [child.name(), ...child.aliases()].map((name) => quote(`${pathOf(parent)} ${name}`)),
      path: quote(pathOf(child)),
    })),
  );
  const offers = all.map((command) => ({
    path: quote(pathOf(command)),
    names: command.commands.map((child) => child.name()).join(" "),
    flags: flagsOf(command).join(" "),
  }));
  return { valued: [...new Set(valued)], steps, offers };
}

function bashScript(root: Command): string {
  const { valued, steps, offers } = tables(root);
  return `_${PROGRAM}() {
  local at=${PROGRAM} skip= names= flags= word i current="\${COMP_WORDS[COMP_CWORD]}"
  for ((i = 1; i < COMP_CWORD; i++)); do
    word="\${COMP_WORDS[i]}"
    if [ -n "$skip" ]; then [ "$word" = "=" ] || skip=; continue; fi
    case "$word" in ${valued.join("|")}) skip=1; continue ;; esac
    case "$at $word" in
${steps.map(({ typed, path }) => `      ${typed.join("|")}) at=${path} ;;`).join("\n")}
    esac
  done
  COMPREPLY=()
  [ -n "$skip" ] && return
  case "$at" in
${offers.map(({ path, names, flags }) => `    ${path}) names="${names}" flags="${flags}" ;;`).join("\n")}
  esac
  case "$current" in -*) names="$flags" ;; esac
  COMPREPLY=($(compgen -W "$names" -- "$current"))
}
complete -o default -F _${PROGRAM} ${PROGRAM}
`;
}

function fishScript(root: Command): string {
  const { valued, steps, offers } = tables(root);
  return `function __${PROGRAM}_words
  set -l at ${PROGRAM}
  set -l skip 0
  for word in (commandline -opc)[2..-1]
    if test $skip = 1
      set skip 0
    else if contains -- $word ${valued.join(" ")}
      set skip 1
    else
      switch "$at $word"
${steps.map(({ typed, path }) => `        case ${typed.join(" ")}; set at ${path}`).join("\n")}
      end
    end
  end
  test $skip = 1; and return
  switch $at
${offers.map(({ path, names, flags }) => `    case ${path}; printf '%s\\n' ${names} ${flags}`).join("\n")}
  end
end
complete -c ${PROGRAM} -a '(__${PROGRAM}_words)'
`;
}

/** A script that completes every command and flag without starting Node.js. */
function completionScript(root: Command, shell: Shell): string {
  if (shell === "fish") return fishScript(root);
  const preamble =
    shell === "zsh"
      ? "(( $+functions[compdef] )) || { autoload -Uz compinit && compinit }\nautoload -Uz bashcompinit && bashcompinit\n"
      : "";
  return preamble + bashScript(root);
}

export const completionCommand: CommandSpec = {
  path: "completion",
  summary: "Print a script that completes commands and flags in bash, zsh or fish",
  operands: ["[shell]"],
  examples: ["completion bash >> ~/.bashrc", "completion fish | source"],
  async run(invocation) {
    const name = await invocation.needOperand("<shell>", `For which of ${SHELLS.join(", ")}?`);
    const shell = SHELLS.find((known) => known === name);
    if (!shell)
      throw invalidArguments(`The shell must be one of ${SHELLS.join(", ")}, not "${name}".`);
    return { message: "", raw: completionScript(invocation.program, shell) };
  },
};
