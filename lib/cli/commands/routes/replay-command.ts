import type { CommandSpec } from "@/lib/cli/invocation";
import { LIMITS } from "@/lib/protocol/limits";
import { describeReplay, describeUnrecorded, type Replay } from "@/lib/protocol/routing/replay";
import { RulesApi } from "./rules-api";

function replayLines({ groups, unrecorded }: Replay): string[] {
  return [
    ...groups.flatMap(({ layer, name, changed, examples }) => [
      `  ~ ${layer === "redirects" ? "Redirect from " : ""}${name}: ${changed}`,
      ...examples.flatMap(({ method, url, before, after }) => [
        `      ${method} ${url}`,
        `        live:   ${before}`,
        `        staged: ${after}`,
      ]),
    ]),
    ...unrecorded.map((one) => `  Warning: ${describeUnrecorded(one)}`),
  ];
}

export const replayCommand: CommandSpec = {
  path: "routes replay",
  summary: "See what the staged rules and redirects would do to recent requests",
  options: [
    ["--only <kind>", "rules or redirects (default: both)"],
    ["--limit <requests>", "how many of the latest requests to replay (default: 1000)"],
  ],
  examples: ["routes replay", "routes replay --only redirects --json"],
  async run(invocation) {
    const staged = invocation.choice("only", ["rules", "redirects"]);
    const limit = invocation.wholeNumber("limit", LIMITS.replayedRequests);
    const replay = await (await RulesApi.open(invocation)).replay({ staged, limit });
    return { message: describeReplay(replay), data: replay, lines: replayLines(replay) };
  },
};
