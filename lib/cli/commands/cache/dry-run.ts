import { ApiClient } from "@/lib/cli/api-client";
import type { Invocation } from "@/lib/cli/invocation";
import type { Success } from "@/lib/cli/outcome";
import { listing } from "@/lib/cli/output";
import { projectPath } from "@/lib/cli/select-project";
import { isHashedTag } from "@/lib/protocol/cache/tags";
import { COPY_LAYER_NAMES, describeAmount, INCOMPLETE } from "@/lib/protocol/rpc/copies";
import { describeLoad, type PurgeReach } from "@/lib/protocol/rpc/purge-reach";
import { plural } from "@/lib/protocol/text/counts";

export const DRY_RUN_OPTION: [string, string] = [
  "--dry-run",
  "count what it would reach, and change nothing",
];

export async function dryRun(invocation: Invocation, json: object): Promise<Success> {
  const api = new ApiClient(invocation);
  const path = `${await projectPath(invocation, api)}/purges/preview`;
  const { completions: _completions, ...reach } = await api.request<PurgeReach>("POST", path, {
    json,
  });
  const { matches, places, values, samples, load, isComplete } = reach;
  const effects = Object.entries(describeLoad(load)).map(([mode, text]) => `  To ${mode}: ${text}`);
  return {
    message: `This would reach ${describeAmount(matches, (bytes) => plural(bytes, "byte"))}. Nothing was purged.`,
    data: reach,
    lines: [
      ...listing(
        ["Region", "Layer", "Entries", "Bytes"],
        places.map(({ region, layer, entries, bytes }) => [
          region,
          COPY_LAYER_NAMES[layer],
          String(entries),
          String(bytes),
        ]),
      ),
      ...listing(
        ["Most requested"],
        samples.map(({ url }) => [url]),
      ),
      ...(load.requestsPerSecond > 0 ? effects : []),
      ...values.flatMap(({ value, entries }) =>
        entries > 0 || isHashedTag(value) ? [] : `  Warning: ${value} matches nothing.`,
      ),
      ...(isComplete ? [] : [`  Warning: ${INCOMPLETE}`]),
    ],
  };
}
