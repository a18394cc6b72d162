import {
  ALERT_EVENTS,
  type Alert,
  type AlertsReport,
  type DeliveriesPage,
  type Delivery,
  EVENT_NAMES,
  type ListedWebhook,
  mailAddressOf,
  type TeamWebhook,
} from "@/lib/protocol/api/webhooks";
import { plural } from "@/lib/protocol/text/counts";
import { ApiClient } from "../api-client";
import { type CommandSpec, FORMAT_OPTION, type Invocation, type OptionSpec } from "../invocation";
import { CliError, invalidArguments, type Success } from "../outcome";
import { isoTime, listing, listResult } from "../output";

const PATH = "/api/selvedge/webhooks";

const EVENT_OPTION: OptionSpec = [
  "-e, --event <names>",
  `separated by commas; 'deployment.*' is all that begin so: ${EVENT_NAMES.join(", ")}`,
  { repeats: true },
];

const split = (lists: string[]) =>
  lists.flatMap((list) => list.split(",")).map((one) => one.trim());

/** A pattern that matches nothing is left for the server to refuse. */
function expandEvents(lists: string[]): string[] {
  return split(lists).flatMap((name) => {
    const matches = EVENT_NAMES.filter(
      (event) => name.endsWith("*") && event.startsWith(name.slice(0, -1)),
    );
    return matches.length > 0 ? matches : name;
  });
}

function projectsOf(invocation: Invocation): string[] | undefined {
  const text = invocation.text("project");
  return text === undefined ? undefined : split([text]);
}

async function readWebhooks(invocation: Invocation): Promise<ListedWebhook[]> {
  const query = invocation.texts("project");
  return (await new ApiClient(invocation).get<{ webhooks: ListedWebhook[] }>(PATH, query)).webhooks;
}

function webhookNeed(invocation: Invocation) {
  return invocation.operandNeed(0, "<webhook-id>", "Which webhook?", {
    choices: async () => (await readWebhooks(invocation)).map(({ id, url }) => ({ id, name: url })),
    next: invocation.suggest("webhooks ls", "See the webhooks and their ids"),
  });
}

function eventNeed(invocation: Invocation, unsaid?: string) {
  const value = invocation.list("event").join() || unsaid;
  return { usage: "--event <event>", question: "Which events, separated by commas?", value };
}

const pathOf = (id: string) => `${PATH}/${encodeURIComponent(id)}`;

async function needPath(invocation: Invocation): Promise<string> {
  return pathOf((await invocation.need(webhookNeed(invocation)))[0]);
}

function attemptResult(delivery: Delivery): Success {
  const problem = delivery.log[0]?.problem;
  if (problem) throw new CliError("delivery_failed", problem, { data: { delivery } });
  return { message: `Delivered ${delivery.type}.`, data: { delivery } };
}

const listCommand: CommandSpec = {
  path: "webhooks list",
  aliases: ["ls"],
  summary: "List the team's webhooks, and the addresses that get its alerts",
  options: [FORMAT_OPTION],
  examples: ["webhooks ls"],
  async run(invocation) {
    const webhooks = await readWebhooks(invocation);
    const rows = webhooks.map(({ id, url, events, latest, waiting }) => [
      id,
      url,
      latest?.state ?? "none",
      `${waiting}`,
      events.join(", "),
    ]);
    return listResult("webhook", { webhooks }, ["Id", "URL", "Latest", "Waiting", "Events"], rows);
  },
};

const addCommand: CommandSpec = {
  path: "webhooks add",
  aliases: ["create"],
  summary:
    "Send events to a URL, or alerts to mailto:ADDRESS; with --project, only those projects'",
  operands: ["[url]"],
  options: [EVENT_OPTION],
  examples: [
    "webhooks add https://ci.example.com/hook --event deployment.promoted,cache.purged",
    "webhooks add mailto:ops@example.com",
  ],
  async run(invocation) {
    const isMail = (url = "") => mailAddressOf(url) !== undefined;
    const unsaid = isMail(invocation.operand(0)) ? ALERT_EVENTS.join() : undefined;
    const [url, named] = await invocation.need(
      invocation.operandNeed(0, "<url>", "Where should the events go?"),
      eventNeed(invocation, unsaid),
    );
    const json = { url, events: expandEvents([named]), projectIds: projectsOf(invocation) };
    const api = new ApiClient(invocation);
    const { secret, ...webhook } = await api.post<TeamWebhook & { secret: string }>(PATH, json);
    const next = [invocation.suggest(`webhooks test ${webhook.id}`, "Send it a test")];
    if (isMail(url)) return { message: `Added ${webhook.id}.`, data: { webhook }, next };
    const message = `Added ${webhook.id}. The secret that signs its events is shown only now.`;
    return { message, data: { webhook, secret }, lines: [`  ${secret}`], next };
  },
};

const updateCommand: CommandSpec = {
  path: "webhooks update",
  summary: "Replace a webhook's URL, its events or, with --project, its projects",
  operands: ["[id]"],
  options: [
    ["--url <url>", "where it goes"],
    EVENT_OPTION,
    ["--all-projects", "send every project's events"],
  ],
  examples: ["webhooks update hook_123 --event 'alerts.*'"],
  async run(invocation) {
    const [url, projectIds] = [invocation.text("url"), projectsOf(invocation)];
    const isForAll = invocation.flag("allProjects");
    if (isForAll && projectIds)
      throw invalidArguments("Give --project or --all-projects, not both.");
    // With nothing else to change, it asks for the events.
    const needsEvents = invocation.list("event").length > 0 || !(url || projectIds || isForAll);
    const [id, ...named] = await invocation.need(
      webhookNeed(invocation),
      ...(needsEvents ? [eventNeed(invocation)] : []),
    );
    const events = needsEvents ? expandEvents(named) : undefined;
    const json = { url, events, projectIds: isForAll ? [] : projectIds };
    const webhook = await new ApiClient(invocation).patch<TeamWebhook>(pathOf(id), json);
    return { message: `Updated ${webhook.id}.`, data: { webhook } };
  },
};

const testCommand: CommandSpec = {
  path: "webhooks test",
  summary: "Send a webhook a test event, and say what it answered",
  operands: ["[id]"],
  examples: ["webhooks test hook_123"],
  async run(invocation) {
    const path = await needPath(invocation);
    return attemptResult(await new ApiClient(invocation).post(`${path}/test`));
  },
};

const deliveriesCommand: CommandSpec = {
  path: "webhooks deliveries",
  summary: "List a webhook's events, and what became of each",
  operands: ["[id]"],
  options: [
    ["--limit <count>", "events on a page, up to 100 (default: 25)"],
    ["--next <cursor>", "go on from an earlier page"],
    FORMAT_OPTION,
  ],
  examples: ["webhooks deliveries hook_123"],
  async run(invocation) {
    const path = await needPath(invocation);
    const { deliveries, next } = await new ApiClient(invocation).get<DeliveriesPage>(
      `${path}/deliveries`,
      invocation.texts("limit", "next"),
    );
    const rows = deliveries.map(({ id, createdAt, type, state, attempts, log }) => [
      ...[id, isoTime(createdAt), type, state, `${attempts}`],
      log[0]?.problem ?? "",
    ]);
    return {
      message: `${plural(deliveries.length, "event")}, newest first.`,
      data: { deliveries, pagination: { next } },
      lines: listing(["Id", "When", "Event", "State", "Attempts", "Problem"], rows),
      next: invocation.olderPage(next),
    };
  },
};

const resendCommand: CommandSpec = {
  path: "webhooks resend",
  summary: "Send one of a webhook's events again",
  operands: ["[id]", "[event-id]"],
  examples: ["webhooks resend hook_123 evt_456"],
  async run(invocation) {
    const [id, event] = await invocation.need(
      webhookNeed(invocation),
      invocation.operandNeed(1, "<event-id>", "Which event?"),
    );
    const path = `${pathOf(id)}/deliveries/${encodeURIComponent(event)}/resend`;
    return attemptResult(await new ApiClient(invocation).post(path));
  },
};

const rotateCommand: CommandSpec = {
  path: "webhooks rotate-secret",
  summary: "Give a webhook a new secret",
  operands: ["[id]"],
  examples: ["webhooks rotate-secret hook_123 --yes"],
  async run(invocation) {
    const path = await needPath(invocation);
    await invocation.confirm("Its events will be signed with the new secret at once.");
    const { secret } = await new ApiClient(invocation).post<{ secret: string }>(`${path}/secret`);
    return {
      message: "The new secret is shown only now.",
      data: { secret },
      lines: [`  ${secret}`],
    };
  },
};

const removeCommand: CommandSpec = {
  path: "webhooks remove",
  aliases: ["rm"],
  summary: "Delete a webhook",
  operands: ["[id]"],
  examples: ["webhooks rm hook_123 --yes"],
  async run(invocation) {
    const path = await needPath(invocation);
    await invocation.confirm("Its deliveries go too, and events that still wait are not sent.");
    const removed = await new ApiClient(invocation).delete<TeamWebhook>(path);
    return { message: `Deleted ${removed.id}.`, data: { removed } };
  },
};

function alertLines(alert: Alert): string[] {
  const { title, message, advice, startedAt, resolvedAt, resolution } = alert;
  if (resolvedAt) {
    const span = `${isoTime(startedAt)} to ${isoTime(resolvedAt)}`;
    return [`  Resolved  ${title}, ${span}`, `    ${resolution}`];
  }
  return [`  Firing    ${title}, since ${isoTime(startedAt)}`, `    ${message}`, `    ${advice}`];
}

const alertsCommand: CommandSpec = {
  path: "alerts",
  summary: "Show the team's alerts that are firing, and the latest that were resolved",
  options: [FORMAT_OPTION],
  examples: ["alerts"],
  async run(invocation) {
    const { firing, resolved, recipients } = await new ApiClient(invocation).get<AlertsReport>(
      "/api/selvedge/alerts",
      invocation.texts("project"),
    );
    const subscribe = invocation.suggest(
      "webhooks add <url> --event 'alerts.*'",
      "Be told when one fires",
    );
    return {
      message: `${plural(firing.length, "alert")} firing.`,
      data: { firing, resolved },
      lines: [...firing, ...resolved].flatMap(alertLines),
      next: recipients > 0 ? [] : [subscribe],
    };
  },
};

export const webhookCommands = [
  alertsCommand,
  listCommand,
  addCommand,
  updateCommand,
  testCommand,
  deliveriesCommand,
  resendCommand,
  rotateCommand,
  removeCommand,
];
