import { completionScript, SHELLS } from "../completion";
import type { CommandSpec } from "../invocation";
import { CliError } from "../outcome";

export const completionCommand: CommandSpec = {
  path: "completion",
  summary: "Print a script that completes commands and flags in bash, zsh or fish",
  operands: ["[shell]"],
  examples: ["completion bash >> ~/.bashrc", "completion fish | source"],
  async run(invocation) {
    const [name] = await invocation.need({
      usage: "<shell>",
      question: `For which of ${SHELLS.join(", ")}?`,
      value: invocation.operand(0),
    });
    const shell = SHELLS.find((known) => known === name);
    if (!shell)
      throw new CliError(
        "invalid_arguments",
        `The shell must be one of ${SHELLS.join(", ")}, not "${name}".`,
      );
    return { message: "", raw: completionScript(invocation.program, shell) };
  },
};
