import { vi } from "vitest";
import { runCli } from "@/lib/cli/run-cli";
import { program } from "@/lib/host/commands/program";

/** The program, with commands that only say who they are. */
const dry = (run) => ({
  ...program,
  commands: program.commands.map((spec) => ({
    ...spec,
    run: run ?? (async () => ({ message: spec.path })),
  })),
});

/** What the real parser makes of these words. No command is run, but `run` is in its place. */
export async function parse(words, run = undefined) {
  const stdout = vi.spyOn(process.stdout, "write").mockReturnValue(true);
  const stderr = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  try {
    const code = await runCli(dry(run), ["--json", ...words]);
    return { code, ...JSON.parse(stdout.mock.calls.map(([text]) => text).join("")) };
  } finally {
    stdout.mockRestore();
    stderr.mockRestore();
  }
}

/** A command line's words, up to any pipe, redirection or comment. */
export function wordsOf(line) {
  return line.replace(/ (\||<|>>?|&&|#) .*/, "").match(/(?:'[^']*'|"[^"]*"|\S)+/g) ?? [];
}
