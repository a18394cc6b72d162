import type { Invocation } from "@/lib/cli/invocation";
import { CliError, type Success } from "@/lib/cli/outcome";
import { plural } from "@/lib/protocol/text/counts";
import { askHolder } from "../data/ask-holder";
import { readDuration } from "../settings";
import type { Upgraded } from "../upgrade/upgrader";
import type { Reloaded } from "../workers/workers";

/** A large database takes long to back up and migrate. */
const UPGRADE_MS = 10 * 60_000;

async function askServer<Answer>(invocation: Invocation, command: string, input = {}) {
  const folder = invocation.path(invocation.text("data") || ".selvedge");
  const answer = await askHolder<Answer>(folder, command, { input });
  if (answer) return answer;
  throw new CliError("not_found", `No server is running on the data folder ${folder}.`, {
    next: [invocation.retry(["--data <folder>"], "Name the running server's data folder")],
  });
}

export async function runReload(invocation: Invocation): Promise<Success> {
  const { workers, draining } = await askServer<Reloaded>(invocation, "reload");
  const finishing = `${plural(draining, "old one is", "old ones are")} finishing what is in progress.`;
  return {
    message: `Replaced ${plural(workers.length, "worker")}.${draining > 0 ? ` ${finishing}` : ""}`,
    data: { workers, draining },
  };
}

export async function runUpgrade(invocation: Invocation): Promise<Success> {
  const timeoutMs = String(readDuration(invocation, "timeout") ?? UPGRADE_MS);
  const upgraded = await askServer<Upgraded>(invocation, "upgrade", { timeoutMs });
  const { from, to, pid, oldPid, pausedMs } = upgraded;
  return {
    message: `Selvedge ${to} is running as process ${pid}, in place of ${from}.`,
    data: upgraded,
    lines: [
      `  The dashboard and the API waited ${(pausedMs / 1000).toFixed(1)} s.`,
      `  Process ${oldPid} ends once it has finished what is in progress.`,
    ],
  };
}
