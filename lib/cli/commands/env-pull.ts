import { plural } from "@/lib/protocol/text/counts";
import { APP_OPTIONS, envFile, fetchEnvironment } from "../app/fetch-environment";
import type { CommandSpec } from "../invocation";

function note(text: string, names: string[]): string[] {
  return names.length > 0 ? [`  ${text}: ${names.join(", ")}.`] : [];
}

export const envPullCommand: CommandSpec = {
  path: "env pull",
  summary: "Write an app's variables to .env.local, or with --json print them",
  operands: ["[file]"],
  options: APP_OPTIONS,
  examples: ["env pull", "env pull .env.preview --environment preview", "env pull --json"],
  async run(invocation) {
    const env = await fetchEnvironment(invocation);
    const name = invocation.operand(0);
    if (invocation.flag("json") && !name)
      return { message: `${plural(Object.keys(env).length, "variable")}.`, data: { env } };

    const file = envFile(invocation, name);
    const result = await (await import("../app/env-file")).writePulled(file, env);
    const { written, kept, unwritable } = result;
    const expandable = written.filter((key) => /\$[\w{]/.test(env[key] ?? ""));
    return {
      message: `Wrote ${plural(written.length, "variable")} to ${file}. It holds secrets, so keep it out of git.`,
      data: { file, ...result },
      lines: [
        ...note("Left as the file sets them", kept),
        ...note("Warning: no quoting fits these, so use selvedge run", unwritable),
        ...note("Warning: Next.js expands the $ in these when it reads the file", expandable),
      ],
    };
  },
};
