import type { CommandSpec } from "@/lib/cli/invocation";

export const recoverCommand: CommandSpec = {
  path: "recover",
  summary: "On the server's machine, make a one-time link that sets a new password",
  operands: ["[email]"],
  options: [["--data <folder>", "the running server's data folder (default: .selvedge)"]],
  examples: ["recover owner@example.com", "recover owner@example.com --data /var/lib/selvedge"],
  run: async (invocation) => (await import("./run-recover")).runRecover(invocation),
};
