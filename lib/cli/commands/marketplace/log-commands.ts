import { plural } from "@/lib/protocol/text/counts";
import type { Query } from "../../api-client";
import { follow } from "../../follow";
import { type CommandSpec, FORMAT_OPTION, type Invocation } from "../../invocation";
import { CliError, type Success } from "../../outcome";
import { isoTime, listing } from "../../output";
import { at, MarketplaceApi } from "./marketplace-api";
import { ownNeed } from "./provider-commands";

interface LoggedCall {
  id: number;
  direction: string;
  name: string;
  method: string;
  url: string;
  status: number | null;
  ok: boolean;
  problems: string[];
  warnings: string[];
  requestHeaders: Record<string, string>;
  requestBody: string;
  responseBody: string;
  createdAt: number;
  webhook: { id: string; state: string; attempts: number } | null;
}

type ReadLog = (query: Query) => Promise<{ calls: LoggedCall[]; next: number | null }>;

function logOf(api: MarketplaceApi, slug: string, filters: Query = {}): ReadLog {
  return (query) => api.get(at`/integrations/${slug}/calls`, { ...filters, ...query });
}

async function findCall(read: ReadLog, id: string): Promise<LoggedCall> {
  const [call] = /^\d{1,15}$/.test(id) ? (await read({ until: id, limit: 1 })).calls : [];
  if (call?.id === Number(id)) return call;
  throw new CliError("not_found", `The log has no call "${id}".`);
}

function cells({ id, createdAt, direction, name, status, problems, warnings }: LoggedCall) {
  const when = isoTime(createdAt);
  return [`${id}`, when, direction, name, `${status ?? "none"}`, problems[0] ?? warnings[0] ?? ""];
}

function bodyLines(text: string): string[] {
  let shown = text;
  try {
    shown = JSON.stringify(JSON.parse(text), null, 2);
  } catch {
    // It is shown as it came.
  }
  return text ? shown.split("\n").map((line) => `    ${line}`) : [];
}

function showCall(call: LoggedCall): Success {
  return {
    message: `${call.name} (${call.direction})`,
    data: { call },
    lines: [
      ...call.problems.map((text) => `  ✗ ${text}`),
      ...call.warnings.map((text) => `  ! ${text}`),
      `  ${call.method} ${call.url}`,
      ...Object.entries(call.requestHeaders).map(([name, value]) => `    ${name}: ${value}`),
      ...bodyLines(call.requestBody),
      call.status === null ? "  No answer" : `  Answered ${call.status}`,
      ...bodyLines(call.responseBody),
    ],
  };
}

/** Prints the newest page and then each new call, oldest first, until it is interrupted. */
function followCalls(invocation: Invocation, read: ReadLog) {
  return follow(async (last) => {
    const fresh: LoggedCall[] = [];
    let until: number | undefined;
    do {
      const { calls, next } = await read({ until });
      fresh.push(...calls.filter(({ id }) => id > (last ?? 0)));
      until = next ?? 0;
    } while (last !== undefined && until > last);
    for (const call of fresh.toReversed()) invocation.emit(call, cells(call).join("  "));
    return fresh[0]?.id ?? last ?? 0;
  });
}

const logsCommand: CommandSpec = {
  path: "integration logs",
  summary: "Show the calls and webhooks of one of your own integrations, with secrets masked",
  operands: ["[slug]"],
  options: [
    ["--direction <direction>", "outbound (to the provider), inbound or webhook"],
    ["--installation <id>", "only this installation's"],
    ["--failed", "only those that failed or broke the contract"],
    ["--limit <count>", "calls on a page, up to 1000 (default: 50)"],
    ["--next <cursor>", "go on from an earlier page"],
    ["-f, --follow", "keep printing calls as they happen"],
    ["--call <id>", "one call, with its headers and bodies"],
    FORMAT_OPTION,
  ],
  examples: ["integration logs bobbin --follow", "integration logs bobbin --call 42"],
  async run(invocation) {
    const [slug] = await invocation.need(ownNeed(invocation));
    const filters = {
      direction: invocation.choice("direction", ["outbound", "inbound", "webhook"]),
      installation: invocation.text("installation"),
      failed: invocation.flag("failed"),
      limit: invocation.text("limit"),
    };
    const api = new MarketplaceApi(invocation);
    const id = invocation.text("call");
    if (id) return showCall(await findCall(logOf(api, slug), id));
    const read = logOf(api, slug, filters);
    if (invocation.flag("follow")) return followCalls(invocation, read);
    const { calls, next } = await read({ until: invocation.text("next") });
    return {
      message: `${plural(calls.length, "call")}, newest first.`,
      data: { calls, pagination: { next } },
      lines: listing(["Id", "When", "Direction", "Call", "Status", "Remark"], calls.map(cells)),
      next: invocation.olderPage(next),
    };
  },
};

const resendCommand: CommandSpec = {
  path: "integration resend",
  summary: "Send a webhook again, by its event's id or its id in the log",
  operands: ["[slug]", "[id]"],
  examples: ["integration resend bobbin 42"],
  async run(invocation) {
    const [slug, id] = await invocation.need(
      ownNeed(invocation),
      invocation.operandNeed(1, "<id>", "Which webhook?"),
    );
    const api = new MarketplaceApi(invocation);
    const read = logOf(api, slug);
    const event = id.startsWith("evt_") ? id : (await findCall(read, id)).webhook?.id;
    if (!event) throw new CliError("bad_request", "Only a webhook can be sent again.");
    await api.post(at`/integrations/${slug}/webhooks/${event}/resend`);
    const { calls } = await read({ direction: "webhook" });
    const call = calls.find(({ webhook }) => webhook?.id === event);
    if (call?.ok === false)
      throw new CliError("provider_error", call.problems.join(" "), { data: { call } });
    return { message: "The provider accepted it.", data: { call } };
  },
};

export const logCommands = [logsCommand, resendCommand];
