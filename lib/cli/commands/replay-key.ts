import {
  describeDiffering,
  describeKeyReplay,
  type KeyReplay,
  REPLAY_CAVEAT,
} from "@/lib/protocol/traffic/key-replay";
import { type CommandSpec, FORMAT_OPTION } from "../invocation";
import { openProject } from "../select-project";
import { KEY_OPTIONS, readKeyFlags } from "./setting-flags";

export const replayKeyCommand: CommandSpec = {
  path: "cache replay",
  summary: "Estimate from the request log the hit ratio that a cache key setting would have given",
  options: [
    ...KEY_OPTIONS,
    ["-e, --environment <name>", "production (the default) or preview"],
    FORMAT_OPTION,
  ],
  examples: ["cache replay --ignore-query 'utm_*,gclid' --share-across-clients on"],
  async run(invocation) {
    const cacheKey = readKeyFlags(invocation);
    const environment = invocation.choice("environment", ["production", "preview"]);
    const { api, project } = await openProject(invocation);
    const replay = await api.post<KeyReplay>(`${project}/cache/key-replay`, {
      cacheKey,
      environment,
    });
    const notes = [replay.requests > 0 && REPLAY_CAVEAT, describeDiffering(replay)];
    return {
      message: describeKeyReplay(replay),
      data: replay,
      lines: notes.flatMap((note) => (note ? `  ${note}` : [])),
    };
  },
};
