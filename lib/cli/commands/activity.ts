import { extname } from "node:path";
import { type ActivityEvent, describeEntrance, describeProject } from "@/lib/protocol/api/activity";
import { plural } from "@/lib/protocol/text/counts";
import { parseDurationMs } from "@/lib/protocol/text/units";
import { ApiClient } from "../api-client";
import { type CommandSpec, FORMAT_OPTION, type Invocation } from "../invocation";
import { isoTime, listing } from "../output";

const PATH = "/api/selvedge/activity";
const EXPORT_TIMEOUT_MS = 600_000;

function readFilters(invocation: Invocation) {
  const time = (name: string) =>
    invocation.parsed(name, "a date such as 2026-03-01, or an age such as 7d", (text) => {
      const ageMs = parseDurationMs(text);
      if (ageMs !== undefined) return Math.max(0, Date.now() - ageMs);
      return (/^\d{4}-/.test(text) && Date.parse(text)) || undefined;
    });
  return {
    action: invocation.text("type"),
    actor: invocation.text("actor"),
    projectId: invocation.text("project"),
    via: invocation.choice("via", ["dashboard", "api", "cli", "startup"]),
    since: time("since"),
    before: time("until"),
  };
}

export const activityCommand: CommandSpec = {
  path: "activity",
  summary: "Show who did what in the team, newest first; with --project, in that project",
  options: [
    ["--type <action>", "an action such as member.role, or a kind such as cache"],
    ["--actor <email>", "only what this person did"],
    ["--via <entrance>", "dashboard, api, cli or startup"],
    ["--since <time>", "a date, or an age such as 7d"],
    ["--until <time>", "a date, or an age such as 1h"],
    ["--limit <count>", "events on a page, up to 1000 (default: 50)"],
    ["--next <cursor>", "go on from an earlier page"],
    ["--export <file>", "save all that match, as CSV or, for a .jsonl file, as JSON lines"],
    FORMAT_OPTION,
  ],
  examples: ["activity --type cache --since 7d", "activity --export activity.csv"],
  async run(invocation) {
    const filters = readFilters(invocation);
    const name = invocation.text("export");
    const file = name && invocation.path(name);
    if (file) await invocation.confirmOverwrite(file);
    const api = new ApiClient(invocation);
    if (file) {
      const query = { ...filters, format: extname(file) === ".jsonl" ? "jsonl" : "csv" };
      await api.download(`${PATH}/export`, file, { query, timeoutMs: EXPORT_TIMEOUT_MS });
      return { message: `Saved the activity to ${file}.`, data: { file } };
    }

    const { events, next } = await api.get<{ events: ActivityEvent[]; next: number | null }>(PATH, {
      ...filters,
      limit: invocation.text("limit"),
      until: invocation.text("next"),
    });
    const rows = events.map((event) => [
      isoTime(event.createdAt),
      event.actor.name,
      [event.summary, describeProject(event)].filter(Boolean).join(" in "),
      describeEntrance(event),
    ]);
    return {
      message: `${plural(events.length, "event")}.`,
      data: { events, pagination: { next } },
      lines: listing(["When", "Who", "What", "From"], rows),
      next: invocation.olderPage(next),
    };
  },
};
