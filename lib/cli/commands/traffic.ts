import type { PurgeReceipt } from "@/lib/protocol/api/receipts";
import { type Explanations, explain } from "@/lib/protocol/cache/explain";
import { CACHE_RESULTS, type Reason } from "@/lib/protocol/cache/reasons";
import { nearestDomain } from "@/lib/protocol/log/hostnames";
import { describeOrigin } from "@/lib/protocol/origins/attempts";
import { purgedNames } from "@/lib/protocol/purge/urls";
import { plural } from "@/lib/protocol/text/counts";
import { describeKeyReplay } from "@/lib/protocol/traffic/key-replay";
import type { LoggedRequest } from "@/lib/protocol/traffic/logged-request";
import {
  type AdviceReport,
  describeMatch,
  describeRouting,
  describeSample,
  durationMs,
  ENOUGH_TO_JUDGE,
  keyHeaders,
  PHASE_NAMES,
  type RequestPage,
  type RequestTrace,
  requestIdIn,
  requestUrl,
} from "@/lib/protocol/traffic/views";
import { ApiClient } from "../api-client";
import { follow } from "../follow";
import { type CommandSpec, FORMAT_OPTION, type Invocation } from "../invocation";
import { isoTime, listing, table } from "../output";
import { openProject, projectPath } from "../select-project";
import { replayKeyCommand } from "./replay-key";
import { keyFlags } from "./setting-flags";

const PROJECTS = "/api/selvedge/projects";
const ENVIRONMENTS = ["production", "preview"] as const;

const ms = (milliseconds: number) => `${milliseconds.toFixed(1)} ms`;

function cells(request: LoggedRequest, names?: Record<string, string>): string[] {
  const { atMs, id, region, status, result, reason, method, target } = request;
  const took = ms(durationMs(request)).padStart(9);
  const outcome = [
    result.padEnd(6),
    (request.isSimulated ? `${reason} (simulated)` : reason).padEnd(11),
  ];
  const asked = [
    method,
    target,
    ...(request.firewall ?? []).map((one) => `[${describeMatch(one, names)}]`),
  ];
  return [isoTime(atMs), id, region, String(status), ...outcome, took, asked.join(" ")];
}

/** A server of an earlier release sends no explanations. */
function cureLines(explanations: Explanations = {}): string[] {
  return Object.entries(explanations).flatMap(([reason, one]) =>
    one?.cure ? [`  ${reason}: ${one.why}`, `    Fix: ${one.cure.text}`] : [],
  );
}

/** Prints the newest page and then each new request, oldest first, until it is interrupted. A reason's cure comes once. */
function followRequests(invocation: Invocation, read: (after?: number) => Promise<RequestPage>) {
  const explained = new Set<Reason>();
  return follow(async (after) => {
    const { requests, cursor, explanations, firewallNames, unlogged } = await read(after);
    for (const request of requests.toReversed()) {
      const { reason } = request;
      const cure = explained.has(reason) ? [] : cureLines({ [reason]: explanations?.[reason] });
      explained.add(reason);
      invocation.emit(request, [cells(request, firewallNames).join("  "), ...cure].join("\n"));
    }
    if (unlogged) invocation.notice(describeSample(unlogged));
    return cursor;
  });
}

const logsCommand: CommandSpec = {
  path: "logs",
  summary: "Show the project's latest requests, and what the cache did with each",
  options: [
    ["-f, --follow", "keep printing requests as they happen"],
    ["--search <text>", "part of the URL, or a whole tag"],
    ["--cache <result>", "HIT, MISS, STALE, REVALIDATED, BYPASS or PRERENDER"],
    ["--reason <reason>", "why, such as set-cookie"],
    ["--status <status>", "a status such as 404, or a class such as 5xx"],
    ["--firewall <match>", "a firewall rule's id, an action such as deny or log, or any"],
    ["--region <region>", "only this region's"],
    ["-e, --environment <name>", "production or preview"],
    ["--limit <count>", "how many, up to 2000 (default: 50)"],
    FORMAT_OPTION,
  ],
  examples: ["logs --cache MISS", "logs --follow --status 5xx"],
  async run(invocation) {
    const filters = {
      search: invocation.text("search"),
      result: invocation.parsed("cache", `one of ${CACHE_RESULTS.join(", ")}`, (text) =>
        CACHE_RESULTS.find((result) => result === text.toUpperCase()),
      ),
      ...invocation.texts("reason", "status", "region", "firewall"),
      environment: invocation.choice("environment", ENVIRONMENTS),
      limit: invocation.text("limit") ?? 50,
    };
    const { api, project } = await openProject(invocation);
    const read = (after?: number) =>
      api.get<RequestPage>(`${project}/requests`, { ...filters, after });
    if (invocation.flag("follow")) return followRequests(invocation, read);

    const { requests, hasMore, explanations, droppedBeforeMs, firewallNames, unlogged } =
      await read();
    const cures = cureLines(explanations);
    const dropped =
      droppedBeforeMs && !hasMore
        ? ` Most from before ${isoTime(droppedBeforeMs)} have been dropped.`
        : "";
    const headings = ["When", "Id", "Region", "Status", "Cache", "Reason", "Time", "Request"];
    return {
      message: `${plural(requests.length, "request")}, newest first.${dropped}${unlogged ? ` ${describeSample(unlogged)}` : ""}`,
      data: { requests, hasMore, explanations, droppedBeforeMs, firewallNames, unlogged },
      lines: [
        ...listing(
          headings,
          requests.map((one) => cells(one, firewallNames)),
        ),
        ...(cures.length > 0 ? ["", ...cures] : []),
      ],
      next: requests.slice(0, 1).map(({ id }) => invocation.suggest(`inspect ${id}`, "Trace one")),
    };
  },
};

function describePurge({ mode, selector, values, actor, createdAt }: PurgeReceipt): string {
  const what = selector === "all" ? "everything" : purgedNames({ selector, values }).join(", ");
  const via = actor.tokenName ? `${actor.via}, ${actor.tokenName}` : actor.via;
  const verb = mode === "delete" ? "deleted" : "invalidated";
  return `${actor.name} (${via}) ${verb} ${what} at ${isoTime(createdAt)}`;
}

function traceRows({
  request,
  explanation,
  rules,
  purge,
  firewallNames,
}: RequestTrace): string[][] {
  // A server of an earlier release sends none.
  const { why, cure } = explanation ?? explain(request, "vercel");
  const { lifetime, key, phases, ttlSeconds = 0, droppedTags } = request;
  const left = ttlSeconds < 0 ? `${-ttlSeconds} s past it` : `${ttlSeconds} s left`;
  const ignored = droppedTags ? ` (${droppedTags} more ignored)` : "";
  const rows = {
    Id: request.id,
    When: `${isoTime(request.atMs)}, in ${request.region} (${request.environment})`,
    Why: why,
    Fix: cure?.text,
    Error: request.error,
    Purge: purge && describePurge(purge),
    Firewall: request.firewall?.map((one) => describeMatch(one, firewallNames)).join("; "),
    Routing: describeRouting(request),
    Origin: describeOrigin(request),
    Rules: rules.map(({ id, name }) => name ?? id).join(", ") || "None matched",
    Key:
      key &&
      [`${key.digest}: the URL`, ...keyHeaders(request).map((pair) => pair.join(": "))].join("; "),
    Lifetime: lifetime && `${lifetime.ttlSeconds} s, from ${request.lifetimeHeader}; ${left}`,
    Tags: (request.tags.join(", ") || "None") + ignored,
    Body: plural(request.bytes, "byte") + (request.isIncomplete ? ", cut short" : ""),
    Time: Object.entries(PHASE_NAMES)
      .map(([phase, name]) => `${name} ${ms(phases[phase as keyof typeof phases])}`)
      .join(", "),
  };
  return Object.entries(rows).flatMap(([label, text]) => (text ? [[label, text]] : []));
}

/** A whole URL names its project, unless `--project` does. */
async function projectOf(url: string, invocation: Invocation, api: ApiClient): Promise<string> {
  if (!/^https?:/i.test(url) || !URL.canParse(url) || invocation.text("project"))
    return projectPath(invocation, api);
  const { projects } = await api.get<{
    projects: { id: string; hostnames: string[]; url: string }[];
  }>(PROJECTS);
  const { hostname, origin } = new URL(url);
  const domain =
    nearestDomain(
      projects.flatMap((one) => one.hostnames),
      hostname,
    ) ?? hostname;
  const owner = projects.find((one) => one.hostnames.includes(domain) || one.url === origin);
  return owner ? `${PROJECTS}/${owner.id}` : projectPath(invocation, api);
}

const inspectCommand: CommandSpec = {
  path: "inspect",
  summary: "Request a URL through the edge, or find an x-vercel-id, and say what happened and why",
  operands: ["[url]"],
  options: [["--region <region>", "where to send it (default: the first)"], FORMAT_OPTION],
  examples: [
    "inspect /products/denim --region fra1",
    "inspect iad1::3f9a1-1767225600000-00a1b2c3d4e5",
  ],
  async run(invocation) {
    const url = await invocation.needOperand("<url>", "Which URL, path or x-vercel-id?");
    const api = new ApiClient(invocation);
    const project = await projectOf(url, invocation, api);
    const id = requestIdIn(url);
    const json = { url, region: invocation.text("region") };
    const trace = await (id
      ? api.get<RequestTrace>(`${project}/requests/${id}`)
      : api.post<RequestTrace>(`${project}/inspect`, json));
    const { method, status, result } = trace.request;
    return {
      message: `${method} ${requestUrl(trace.request)}: ${status} ${result}`,
      data: trace,
      lines: table(traceRows(trace)),
    };
  },
};

const adviceCommand: CommandSpec = {
  path: "advice",
  summary: "Say what keeps the project's responses out of the cache, or out of a purge's reach",
  options: [["-e, --environment <name>", "production (the default) or preview"], FORMAT_OPTION],
  examples: ["advice"],
  async run(invocation) {
    const query = { environment: invocation.choice("environment", ENVIRONMENTS) };
    const { api, project } = await openProject(invocation);
    const report = await api.get<AdviceReport>(`${project}/advice`, query);
    const { advice, examined, verdict, misses = [] } = report;
    const missed = misses.reduce((sum, { requests }) => sum + requests, 0);
    const message = [
      `${plural(advice.length, "finding")} in ${plural(examined, "logged request")}.`,
      missed > 0 && `${plural(missed, "request")} missed the cache for other reasons.`,
      verdict === "too-few" &&
        `That is too little traffic to judge, which takes ${ENOUGH_TO_JUDGE}.`,
    ];
    const entry = (title: string, evidence: string, fix = "") => [
      "",
      `  ${title}`,
      `    ${evidence}`,
      `    Fix: ${fix}`,
    ];
    return {
      message: message.filter(Boolean).join(" "),
      data: report,
      next: advice.flatMap(({ title, setting }) =>
        setting
          ? invocation.suggest(
              `project update ${keyFlags(report.cacheKey, setting.cacheKey)}`,
              `Mend this: ${title}`,
            )
          : [],
      ),
      lines: [
        ...advice.flatMap(({ title, evidence, fix, setting }) => [
          ...entry(title, evidence, fix),
          ...(setting ? [`    ${describeKeyReplay(setting)}`] : []),
        ]),
        ...misses.flatMap(({ label, requests, why, cure }) =>
          entry(`${label}: ${plural(requests, "request")}`, why, cure?.text),
        ),
      ],
    };
  },
};

export const trafficCommands = [logsCommand, inspectCommand, adviceCommand, replayKeyCommand];
