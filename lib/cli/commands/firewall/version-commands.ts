import {
  FIREWALL_METRIC,
  type FirewallVersion,
  type MetricRow,
} from "@/lib/protocol/firewall/views";
import { LIMITS } from "@/lib/protocol/limits";
import { describeReplay, type Replay } from "@/lib/protocol/routing/replay";
import { listNames } from "@/lib/protocol/staging/authors";
import type { VersionAction } from "@/lib/protocol/staging/review";
import { formatCount, plural } from "@/lib/protocol/text/counts";
import type { CommandSpec, Invocation } from "../../invocation";
import { CliError, type Success } from "../../outcome";
import { isoTime, listResult, table } from "../../output";
import { MINE_OPTION, reviewAction, versionWording } from "../../review-action";
import { replayLines } from "../routes/read-commands";
import { diffLines, FirewallApi, warningLines } from "./firewall-api";

const DAY_MS = 86_400_000;

/** Shows a person the diff before asking, and acts on no other. A script is asked for `--yes` before anything is fetched. */
async function changeVersion(
  invocation: Invocation,
  action: VersionAction,
  versionId?: string,
): Promise<Success> {
  const mine = action !== "restore" && invocation.flag("mine");
  const { effect, done } = versionWording("firewall changes", mine, versionId)[action];
  if (!invocation.interactive) await invocation.confirm(effect);
  const firewall = await FirewallApi.open(invocation);
  const { api, path } = firewall;
  const view = await firewall.view({ diff: "only", versionId, mine });
  const { id, isStaging, isLive } = view.version;
  if (action !== "restore" && !isStaging)
    throw new CliError("nothing_staged", "There are no staged changes.");
  const { notes = [], expected } = isLive
    ? {}
    : await reviewAction(invocation, { api, path, kind: "firewall" }, { action, id, mine });
  const warnings = action === "discard" ? [] : view.warnings;
  const lines = [
    ...diffLines(view),
    ...notes.map((note) => `  ${note}`),
    ...warningLines({ warnings }),
  ];
  await invocation.confirm(effect, lines);
  const result = await api.post<object>(`${path}/versions`, { id, action, mine, expected });
  return {
    message: done,
    data: { ...result, warnings, notes, pending: api.pending },
    lines: invocation.flag("yes") ? lines : [],
  };
}

/** The last day's requests, by one dimension. */
async function countsBy({ api, project }: FirewallApi, dimension: string) {
  const [start, end] = [-DAY_MS, DAY_MS].map((ms) => new Date(Date.now() + ms).toISOString());
  const { summary } = await api.post<{ summary: MetricRow[] }>("/metrics/v1", {
    scope: { ownerId: api.team, projectIds: [project] },
    timeRange: { start, end },
    metrics: { value: { metric: FIREWALL_METRIC, aggregation: "count" } },
    groupBy: [dimension],
  });
  return new Map(
    summary.map(({ dimensions, values }) => [dimensions[dimension] ?? "", values.value]),
  );
}

function switchCommand(word: "enable" | "disable"): CommandSpec {
  const state = word === "enable" ? "on" : "off";
  return {
    path: `firewall ${word}`,
    summary: `Stage turning the whole firewall ${state}`,
    examples: [`firewall ${word}`],
    run: async (invocation) =>
      (await FirewallApi.open(invocation)).stage(
        { action: "firewallEnabled", value: word === "enable" },
        `Turned the firewall ${state}.`,
      ),
  };
}

export const firewallVersionCommands: CommandSpec[] = [
  {
    path: "firewall overview",
    aliases: ["status"],
    summary: "Show what is live, and what it did in the last day",
    examples: ["firewall overview"],
    async run(invocation) {
      const firewall = await FirewallApi.open(invocation);
      const { version, rules, warnings } = await firewall.view({ versionId: "live", count: 0 });
      const staged = (await firewall.view({ diff: "only", count: 0 })).diffCount ?? 0;
      const actions = await countsBy(firewall, "wafAction");
      const matches = await countsBy(firewall, "wafRuleId");
      const counted = [...actions].map(([action, count]) => `${formatCount(count)} ${action}`);
      const holds = `${plural(version.ruleCount, "rule")} and ${plural(version.ipCount, "IP block")}`;
      return {
        message: `The firewall is ${version.firewallEnabled ? "on" : "off"}, with ${holds}.`,
        data: {
          version,
          stagedChanges: staged,
          actions: Object.fromEntries(actions),
          matches: Object.fromEntries(matches),
          warnings,
        },
        lines: [
          `  In the last day: ${counted.join(", ") || "no requests"}`,
          ...table(
            rules.map(({ id, name }) => [
              `  ${name}`,
              plural(matches.get(id) ?? 0, "match", "matches"),
            ]),
          ),
          ...warningLines({ warnings }),
        ],
        next:
          staged > 0
            ? [invocation.suggest("firewall diff", `See ${plural(staged, "staged change")}`)]
            : [],
      };
    },
  },
  {
    path: "firewall diff",
    summary: "Show the staged changes, or what a version changed",
    operands: ["[version]"],
    options: [["--mine", "only your own changes"]],
    examples: ["firewall diff", "firewall diff 3"],
    async run(invocation) {
      const [versionId, mine] = [invocation.operand(0), invocation.flag("mine")];
      const against = versionId ? "previous" : "live";
      const view = await (await FirewallApi.open(invocation)).view({
        diff: "only",
        versionId,
        against,
        mine,
      });
      const count = view.rules.length + view.ipTotal + (view.enabledChange ? 1 : 0);
      return {
        message: versionId
          ? `${plural(count, "change")} in version ${versionId}.`
          : `${plural(count, "staged change")}.`,
        data: view,
        lines: [...diffLines(view), ...warningLines(view)],
      };
    },
  },
  {
    path: "firewall replay",
    summary: "See what the staged changes would do to recent requests",
    options: [
      ["--mine", "only your own changes"],
      ["--limit <requests>", "how many of the latest requests to replay (default: 1000)"],
    ],
    examples: ["firewall replay"],
    async run(invocation) {
      const limit = invocation.wholeNumber("limit", LIMITS.replayedRequests);
      const query = { limit, mine: invocation.flag("mine") };
      const { api, path } = await FirewallApi.open(invocation);
      const replay = await api.get<Replay>(`${path}/replay`, query);
      return { message: describeReplay(replay), data: replay, lines: replayLines(replay) };
    },
  },
  {
    path: "firewall publish",
    summary: "Make the staged changes live",
    options: [MINE_OPTION],
    examples: ["firewall publish", "firewall publish --mine --yes"],
    run: (invocation) => changeVersion(invocation, "promote"),
  },
  {
    path: "firewall discard",
    summary: "Throw the staged changes away",
    options: [MINE_OPTION],
    examples: ["firewall discard --yes"],
    run: (invocation) => changeVersion(invocation, "discard"),
  },
  {
    path: "firewall history",
    summary: "List the firewall's versions",
    examples: ["firewall history"],
    async run(invocation) {
      const { api, path } = await FirewallApi.open(invocation);
      const { versions } = await api.get<{ versions: FirewallVersion[] }>(`${path}/versions`);
      const rows = versions.map((one) => [
        String(one.number ?? ""),
        one.isStaging ? "staged" : one.isLive ? "live" : "",
        formatCount(one.ruleCount),
        formatCount(one.ipCount),
        listNames(one.authors) || one.createdBy,
        isoTime(one.lastModified),
      ]);
      return listResult(
        "version",
        { versions },
        ["Version", "State", "Rules", "IP blocks", "Authors", "Changed"],
        rows,
      );
    },
  },
  {
    path: "firewall restore",
    summary: "Make an earlier version live again",
    operands: ["[version]"],
    examples: ["firewall restore 3 --yes"],
    async run(invocation) {
      const next = invocation.suggest("firewall history", "See the versions");
      return changeVersion(
        invocation,
        "restore",
        await invocation.needOperand("<version>", "Which version?", { next }),
      );
    },
  },
  switchCommand("enable"),
  switchCommand("disable"),
];
