import { LIMITS } from "@/lib/protocol/limits";
import {
  describeActions,
  describeConditions,
  describeDestination,
} from "@/lib/protocol/routing/describe";
import { describeReplay, describeUnrecorded, type Replay } from "@/lib/protocol/routing/replay";
import type { Destination, Step } from "@/lib/protocol/routing/resolution";
import { plural } from "@/lib/protocol/text/counts";
import type { CommandSpec } from "../../invocation";
import { table } from "../../output";
import { openRule } from "./edit-commands";
import { RulesApi, ruleLines } from "./rules-api";

interface RouteTest {
  steps: Step[];
  destination: Destination;
  request?: { url: string };
  responseHeaders: Record<string, string>;
  notes?: string[];
}

function stepRow({ matched, layer, name, note, captures }: Step): string[] {
  const captured = Object.entries(captures).map(([key, text]) => `${key}=${text}`);
  return [matched ? "✓" : "·", layer, name, [note, ...captured].join(" ")];
}

export function replayLines({ groups, unrecorded, notes = [] }: Replay): string[] {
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
    ...notes.map((note) => `  ${note}`),
  ];
}

export const routeReadCommands: CommandSpec[] = [
  {
    path: "routes list",
    aliases: ["ls"],
    summary: "List the rules, staged if there are staged changes",
    options: [
      ["--search <text>", "only rules that mention this"],
      ["--filter <type>", "redirect, rewrite, set_status or transform"],
      ["--diff", "only what differs from the live version"],
      ["--production", "the live version"],
      ["--version-id <id>", "an earlier version"],
    ],
    examples: ["routes list", "routes list --diff"],
    async run(invocation) {
      const filter = invocation.choice("filter", [
        "redirect",
        "rewrite",
        "set_status",
        "transform",
      ]);
      const versionId = invocation.flag("production") ? "live" : invocation.text("versionId");
      const diff = invocation.flag("diff") ? "only" : undefined;
      const { routes, version } = await (await RulesApi.open(invocation)).list({
        q: invocation.text("search"),
        filter,
        versionId,
        diff,
      });
      const state = version.isStaging ? "staged" : version.isLive ? "live" : "earlier";
      return {
        message: `${plural(routes.length, diff ? "change" : "rule")} in the ${state} version.`,
        data: { routes, version },
        lines: ruleLines(routes),
      };
    },
  },
  {
    path: "routes inspect",
    summary: "Show one rule",
    operands: ["[name-or-id]"],
    examples: ["routes inspect 'Old blog'"],
    async run(invocation) {
      const { rule } = await openRule(invocation);
      const rows = [
        ["Id", rule.id],
        ["Path", `${rule.route.src} (${rule.srcSyntax})`],
        ...describeConditions(rule.route).map((text) => ["If", text]),
        ...describeActions(rule.route).map((text) => ["Then", text]),
      ];
      return {
        message: `${rule.name}${rule.enabled ? "" : " (disabled)"}`,
        data: { route: rule },
        lines: table(rows),
      };
    },
  },
  {
    path: "routes test",
    summary: "Show each step that a request would take",
    operands: ["[url]"],
    options: [
      ["--header <line>", "a request header, as 'Name: value'", { repeats: true }],
      ["--cookie <name=value>", "a cookie", { repeats: true }],
      ["--region <region>", "add that region's made-up location"],
      ["--production", "use the live rules, not the staged ones"],
      ["--staged-redirects", "use the staged bulk redirects, not the live ones"],
    ],
    examples: ["routes test /blog/hello --cookie beta=1"],
    async run(invocation) {
      const url = await invocation.needOperand("<url>", "Which path or URL?");
      const { api, ownPath } = await RulesApi.open(invocation);
      const test = await api.post<RouteTest>(`${ownPath}/test`, {
        url,
        headers: invocation.list("header").join("\n"),
        cookies: invocation.list("cookie").join("; "),
        region: invocation.text("region"),
        version: invocation.flag("production") ? "live" : "staged",
        redirects: invocation.flag("stagedRedirects") ? "staged" : "live",
      });
      const headers = Object.entries(test.responseHeaders).map(
        ([name, value]) => `  ${name}: ${value}`,
      );
      return {
        message: describeDestination(test.destination, test.request?.url),
        data: test,
        lines: [
          ...table(test.steps.map(stepRow)),
          ...(headers.length > 0 ? ["", ...headers] : []),
          ...(test.notes ?? []).map((note) => `  Warning: ${note}`),
        ],
      };
    },
  },
  {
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
  },
];
