import type { Invocation } from "@/lib/cli/invocation";
import { CliError, type Success } from "@/lib/cli/outcome";
import { plural } from "@/lib/protocol/text/counts";
import { askHolder } from "../data/ask-holder";
import type { Reloaded } from "../workers/workers";

export async function runReload(invocation: Invocation): Promise<Success> {
  const folder = invocation.path(invocation.text("data") || ".selvedge");
  const reloaded = await askHolder<Reloaded>(folder, "reload");
  if (!reloaded) {
    throw new CliError("not_found", `No server is running on the data folder ${folder}.`, {
      next: [invocation.retry(["--data <folder>"], "Name the running server's data folder")],
    });
  }
  const { workers, draining } = reloaded;
  const finishing = `${plural(draining, "old one is", "old ones are")} finishing what is in progress.`;
  return {
    message: `Replaced ${plural(workers.length, "worker")}.${draining > 0 ? ` ${finishing}` : ""}`,
    data: { workers, draining },
  };
}
