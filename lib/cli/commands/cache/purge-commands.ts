import type { PurgeMode, PurgeReceipt } from "@/lib/protocol/api/receipts";
import { isHashedTag } from "@/lib/protocol/cache/tags";
import { COPY_LAYER_NAMES, describeAmount, INCOMPLETE } from "@/lib/protocol/rpc/copies";
import { whyNotWarmed } from "@/lib/protocol/rpc/jobs";
import { describeLoad, type PurgeReach } from "@/lib/protocol/rpc/purge-reach";
import { plural } from "@/lib/protocol/text/counts";
import type { CommandSpec, Invocation, OptionSpec } from "../../invocation";
import { CliError, invalidArguments, type Success } from "../../outcome";
import { listing, table } from "../../output";
import { openProject } from "../../select-project";
import { readWarmTerms, WARM_TERMS, type WarmTerms, warmAndWait } from "./warm-command";

const WARM_OPTIONS: OptionSpec[] = [
  ["--warm", "then fetch the most requested of the purged URLs again, and wait for that"],
  ...WARM_TERMS,
];

/** Call it before the purge, so that a wrong flag changes nothing. */
function readWarmOptions(invocation: Invocation): WarmTerms | undefined {
  const terms = readWarmTerms(invocation);
  return invocation.flag("warm") || terms.limit || terms.perSecond ? terms : undefined;
}

/** The purge has succeeded by now, so a warming's failure is reported but does not fail the command. */
function reportFailure(error: unknown): Success {
  if (!(error instanceof CliError)) throw error;
  const data = { warming: null, warmingError: error.message };
  return { message: `The warming failed. ${error.message}`, data };
}

/** The body of a purge. */
type Order = { revalidationDeadlineSeconds?: number } & Record<string, unknown>;

const DRY_RUN_OPTION: OptionSpec = ["--dry-run", "count what it would reach, and change nothing"];

async function dryRun(invocation: Invocation, json: Order): Promise<Success> {
  const { api, project } = await openProject(invocation);
  const { completions: _completions, ...reach } = await api.post<PurgeReach>(
    `${project}/purges/preview`,
    json,
  );
  const { matches, places, values, samples, load, isComplete } = reach;
  const effects = Object.entries(describeLoad(load, json.revalidationDeadlineSeconds)).map(
    ([mode, text]) => `  To ${mode}: ${text}`,
  );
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

const SELECTOR_OPTIONS: OptionSpec[] = [
  ["--tag <tags>", "cache tags, separated by commas, or * for all", { repeats: true }],
  ["--srcimg <image>", "a source image's path or URL", { repeats: true }],
  ["--url <url>", "a full URL, or a path on all of the project's hosts", { repeats: true }],
  ["--prefix <prefix>", "every URL that starts with this path or URL", { repeats: true }],
  ["--environment <name>", "production or preview (default: both)"],
  DRY_RUN_OPTION,
  ...WARM_OPTIONS,
];

const LAYERS = { all: ["cdn", "runtime", "data"], cdn: ["cdn"], data: ["runtime", "data"] };

/** A purge with an `effect` must be confirmed, unless it is a dry run. */
async function sendPurge(
  invocation: Invocation,
  { done, effect }: { done: string; effect?: string },
  json: Order,
): Promise<Success> {
  const warmOptions = readWarmOptions(invocation);
  if (invocation.flag("dryRun")) return dryRun(invocation, json);
  if (effect) await invocation.confirm(effect);
  const { api, project } = await openProject(invocation);
  const { purge } = await api.post<{ purge: PurgeReceipt }>(`${project}/purges`, json);
  const rows = purge.regions.map(({ region, status, durationMs }) => [
    region,
    status,
    durationMs === null ? "" : `${durationMs} ms`,
  ]);
  const data = { purge, pending: api.pending };
  if (!warmOptions) {
    const warm = invocation.suggest(
      `cache warm ${purge.id}`,
      "Fetch the busiest of these pages again",
    );
    return { message: done, data, lines: table(rows), next: whyNotWarmed(purge) ? [] : [warm] };
  }
  const warmed = await warmAndWait(api, project, purge.id, warmOptions).catch(reportFailure);
  return {
    message: `${done} ${warmed.message}`,
    data: { ...data, ...warmed.data },
    lines: table(rows),
  };
}

/** The selectors other than tags, by their flags. */
const LISTS: Record<string, { selector: string; words: string }> = {
  srcimg: { selector: "srcImages", words: "the variants of " },
  url: { selector: "urls", words: "" },
  prefix: { selector: "prefixes", words: "all that starts with " },
};

async function readSelector(invocation: Invocation): Promise<{ json: object; subject: string }> {
  const target = invocation.choice("environment", ["production", "preview"]);
  const where = target ? ` in ${target}` : "";
  const [first, second] = ["tag", ...Object.keys(LISTS)].filter(
    (flag) => invocation.list(flag).length > 0,
  );
  if (second) throw invalidArguments(`Use either --${first} or --${second}, not both.`);
  const list = first && LISTS[first];
  if (list) {
    const { selector, words } = list;
    const values = invocation.list(first);
    return {
      json: { selector, [selector]: values, target },
      subject: `${words}${values.join(", ")}${where}`,
    };
  }
  const [tags] = await invocation.need({
    usage: "--tag <tag>",
    question: "Which tags? Separate them with commas.",
    value: invocation.list("tag").join(),
  });
  return { json: { selector: "tags", tags, target }, subject: `everything tagged ${tags}${where}` };
}

export const purgeCommands: CommandSpec[] = [
  {
    path: "cache invalidate",
    summary: "Mark content stale: it is served once more while it is renewed",
    options: SELECTOR_OPTIONS,
    examples: [
      "cache invalidate --tag products,home",
      "cache invalidate --url /pricing",
      "cache invalidate --prefix /blog/",
      "cache invalidate --tag products --dry-run",
      "cache invalidate --tag products --warm",
      "cache invalidate --tag '*' --environment preview",
    ],
    async run(invocation) {
      const { json, subject } = await readSelector(invocation);
      const purge = { ...json, mode: "invalidate" satisfies PurgeMode };
      return sendPurge(invocation, { done: `Invalidated ${subject}.` }, purge);
    },
  },
  {
    path: "cache dangerously-delete",
    summary: "Remove content: the next request waits for the origin",
    options: [
      ...SELECTOR_OPTIONS,
      [
        "--revalidation-deadline-seconds <seconds>",
        "serve the old copy as stale for this long first",
      ],
    ],
    examples: [
      "cache dangerously-delete --tag product-42 --yes",
      "cache dangerously-delete --url /pricing --yes",
    ],
    async run(invocation) {
      const revalidationDeadlineSeconds = invocation.count("revalidationDeadlineSeconds");
      const { json, subject } = await readSelector(invocation);
      const grace = revalidationDeadlineSeconds
        ? ` after a grace period of ${plural(revalidationDeadlineSeconds, "second")}`
        : "";
      const effect = `This deletes ${subject}${grace}, and the origin must serve it all again.`;
      const purge = { ...json, mode: "delete" satisfies PurgeMode, revalidationDeadlineSeconds };
      return sendPurge(invocation, { done: `Deleted ${subject}.`, effect }, purge);
    },
  },
  {
    path: "cache purge",
    summary: "Remove everything that is cached for a project",
    options: [
      ["--type <type>", "cdn, data or all (default: all)"],
      DRY_RUN_OPTION,
      ...WARM_OPTIONS,
    ],
    examples: ["cache purge --yes", "cache purge --type cdn --project shop --yes"],
    async run(invocation) {
      const type = invocation.choice("type", ["all", "cdn", "data"]) ?? "all";
      const subject = { all: "every cache", cdn: "the CDN cache", data: "the data cache" }[type];
      const effect = `This empties ${subject} of the project, and the origin must serve it all again.`;
      const purge = { selector: "all", mode: "delete", layers: LAYERS[type] };
      return sendPurge(invocation, { done: `Emptied ${subject}.`, effect }, purge);
    },
  },
];
