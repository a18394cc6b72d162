import type { PurgeReceipt } from "@/lib/protocol/api/receipts";
import { purgedNames } from "@/lib/protocol/purge/urls";
import { plural } from "@/lib/protocol/text/counts";
import type { CommandSpec } from "../../invocation";
import { isoTime, listing } from "../../output";
import { openProject } from "../../select-project";

export const cacheHistoryCommand: CommandSpec = {
  path: "cache history",
  summary: "List who purged what, newest first",
  options: [["--next <cursor>", "go on from an earlier page"]],
  examples: ["cache history"],
  async run(invocation) {
    const { api, project } = await openProject(invocation);
    const { purges, next } = await api.get<{ purges: PurgeReceipt[]; next: number | null }>(
      `${project}/purges`,
      { until: invocation.text("next") },
    );
    const rows = purges.map(
      ({ id, createdAt, actor, mode, environment, selector, values, layers }) => [
        id,
        isoTime(createdAt),
        actor.name,
        mode,
        environment ?? "all",
        purgedNames({ selector, values }).join(", ") || `all of ${layers.join(", ")}`,
      ],
    );
    return {
      message: `${plural(purges.length, "purge")}.`,
      data: { purges, pagination: { next } },
      lines: listing(["Id", "When", "Who", "Action", "Environment", "Content"], rows),
      next: invocation.olderPage(next),
    };
  },
};
