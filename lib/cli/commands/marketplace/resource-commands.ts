import { errorMessage } from "@/lib/protocol/errors";
import { type CommandSpec, FORMAT_OPTION, type Invocation } from "../../invocation";
import { CliError, invalidArguments } from "../../outcome";
import { listing, table } from "../../output";
import { selectProject } from "../../select-project";
import {
  at,
  CONNECT_OPTIONS,
  connect,
  connectionsPath,
  MarketplaceApi,
  readConnection,
  resourceNeed,
} from "./marketplace-api";
import { METADATA_OPTION, readPairs, requireKnown, typedSettings } from "./settings";
import type { Resource } from "./shapes";

type Flag = { slug: string; category?: string; description?: string };
type Secret = { name: string; value: string };

function describe(resource: Resource & { secretNames?: string[] }): string[] {
  const { id, product, integration, billingPlan, notification, secretNames } = resource;
  return table([
    ["Id", id],
    ["Product", `${product.name} (${integration.slug}/${product.slug})`],
    ["Plan", billingPlan?.name ?? "none"],
    ...Object.entries(resource.metadata).map(([key, value]) => [key, JSON.stringify(value)]),
    ...(secretNames ? [["Secrets", secretNames.join(", ") || "none"]] : []),
    ...resource.connections.map((one) => [
      "Project",
      `${one.projectName} (${one.targets.join(", ")})`,
    ]),
    ...(notification
      ? [["Notice", [notification.title, notification.message ?? []].flat().join(": ")]]
      : []),
  ]);
}

async function namedProject(invocation: Invocation, api: MarketplaceApi): Promise<string> {
  return invocation.operand(1) ?? selectProject(invocation, api);
}

const inspectCommand: CommandSpec = {
  path: "integration-resource inspect",
  aliases: ["status"],
  summary: "Show a resource and its flags, as its provider has it now",
  operands: ["[resource]"],
  options: [["--secrets", "also print the values of its secrets"], FORMAT_OPTION],
  examples: ["integration-resource inspect sessions"],
  async run(invocation) {
    const [name] = await invocation.need(resourceNeed(invocation));
    const api = new MarketplaceApi(invocation);
    const stale = await api.post(at`/resources/${name}/refresh`).then(
      () => undefined,
      (error: unknown) => errorMessage(error),
    );
    const resource = await api.resource(name);
    const { flags } = await api.get<{ flags: Flag[] }>(at`/resources/${name}/flags`);
    const { secrets } = invocation.flag("secrets")
      ? await api.get<{ secrets?: Secret[] }>(at`/resources/${name}/secrets`)
      : {};
    const flagRows = flags.map(({ slug, category = "flag", description = "" }) => [
      slug,
      category,
      description,
    ]);
    return {
      message: `${resource.name} is ${resource.status}.`,
      data: { resource, flags, secrets, fresh: stale === undefined },
      lines: [
        ...describe(resource),
        ...listing(["Flag", "Kind", "About"], flagRows),
        ...(secrets ?? []).map((secret) => `  ${secret.name}=${secret.value}`),
        ...(stale ? [`  Warning: this is as it was last heard. ${stale}`] : []),
      ],
    };
  },
};

const updateCommand: CommandSpec = {
  path: "integration-resource update",
  summary: "Change a resource's name, settings or plan",
  operands: ["[resource]"],
  options: [
    ["-n, --name <name>", "its new name"],
    METADATA_OPTION,
    ["-p, --plan <plan>", "its new plan's id"],
    ["--sync-flags <state>", "on or off: whether the provider keeps a copy of its flags here"],
    FORMAT_OPTION,
  ],
  examples: ["integration-resource update sessions --plan pro --metadata maxKeys=500"],
  async run(invocation) {
    const pairs = readPairs(invocation);
    const sync = invocation.choice("syncFlags", ["on", "off"]);
    const name = invocation.text("name");
    const hasSettings = Object.keys(pairs).length > 0;
    const plan = invocation.optionNeed("plan", "--plan <plan>", "Which plan?");
    const [named, billingPlanId = plan.value] = await invocation.need(
      resourceNeed(invocation),
      ...(name || sync || hasSettings ? [] : [plan]),
    );
    const api = new MarketplaceApi(invocation);
    const { id, product } = await api.resource(named);
    requireKnown(pairs, [product.metadataSchema]);
    const metadata = hasSettings ? typedSettings(product.metadataSchema, pairs) : undefined;
    const json = { name, billingPlanId, metadata, syncConfig: sync && sync === "on" };
    const resource = await api.patch<Resource>(at`/resources/${id}`, json);
    return { message: `Changed ${resource.name}.`, data: { resource }, lines: describe(resource) };
  },
};

const connectCommand: CommandSpec = {
  path: "integration-resource connect",
  summary: "Make a resource's secrets variables of a project",
  operands: ["[resource]", "[project]"],
  options: [...CONNECT_OPTIONS, FORMAT_OPTION],
  examples: ["integration-resource connect sessions shop -e production --prefix CACHE_"],
  async run(invocation) {
    const [name] = await invocation.need(resourceNeed(invocation));
    const how = readConnection(invocation);
    const api = new MarketplaceApi(invocation);
    await connect(api, name, await namedProject(invocation, api), how);
    const resource = await api.resource(name);
    const variables = resource.secretNames.map((secret) => (how.envVarPrefix ?? "") + secret);
    return {
      message: `Connected ${resource.name} to ${resource.connections.at(-1)?.projectName}.`,
      data: { resource, variables },
      lines: variables.map((variable) => `  + ${variable}`),
    };
  },
};

const disconnectCommand: CommandSpec = {
  path: "integration-resource disconnect",
  summary: "Take a resource's variables out of a project",
  operands: ["[resource]", "[project]"],
  options: [["-a, --all", "out of every project"], FORMAT_OPTION],
  examples: ["integration-resource disconnect sessions shop --yes"],
  async run(invocation) {
    const [name] = await invocation.need(resourceNeed(invocation));
    const all = invocation.flag("all");
    if (all && invocation.operand(1)) throw invalidArguments("Give either a project or --all.");
    await invocation.confirm(`${all ? "Every" : "The"} project loses the variables of ${name}.`);
    const api = new MarketplaceApi(invocation);
    const resource = await api.resource(name);
    const project = all ? undefined : await namedProject(invocation, api);
    const disconnected = resource.connections.filter(
      ({ projectId, projectName }) => !project || [projectId, projectName].includes(project),
    );
    const [first] = disconnected;
    if (project && !first)
      throw new CliError("not_found", `${resource.name} is not connected to that project.`);
    await api.delete(connectionsPath(resource.id) + (project ? `/${first?.id}` : ""));
    const names = disconnected.map(({ projectName }) => projectName).join(", ");
    return {
      message: names ? `Disconnected ${resource.name} from ${names}.` : "It was not connected.",
      data: { disconnected },
    };
  },
};

const rotateCommand: CommandSpec = {
  path: "integration-resource rotate-secrets",
  summary: "Have the provider replace a resource's secrets",
  operands: ["[resource]"],
  options: [
    ["--reason <text>", "why, for the provider and the activity log"],
    ["--delay <hours>", "how long the old secrets go on working, up to 720"],
  ],
  examples: ["integration-resource rotate-secrets sessions --delay 24 --yes"],
  async run(invocation) {
    const [name] = await invocation.need(resourceNeed(invocation));
    const delayHours = invocation.parsed("delay", "whole hours", (text) =>
      /^\d+h?$/.test(text) ? Number.parseInt(text, 10) : undefined,
    );
    await invocation.confirm(`Apps that hold the old secrets of ${name} will need the new ones.`);
    const { done } = await new MarketplaceApi(invocation).post<{ done: boolean }>(
      at`/resources/${name}/secrets/rotate`,
      { reason: invocation.text("reason"), delayHours },
    );
    return {
      message: done ? `${name} has new secrets.` : "The provider will send the new secrets later.",
      data: { done },
    };
  },
};

const removeCommand: CommandSpec = {
  path: "integration-resource remove",
  aliases: ["rm"],
  summary: "Delete a resource at its provider",
  operands: ["[resource]"],
  options: [
    ["-a, --disconnect-all", "also if projects are connected to it"],
    ["--force", "forget it although the provider fails or refuses"],
    FORMAT_OPTION,
  ],
  examples: ["integration-resource remove sessions --disconnect-all --yes"],
  async run(invocation) {
    const [named] = await invocation.need(resourceNeed(invocation));
    await invocation.confirm(`This deletes ${named} and its data, and cannot be undone.`);
    const api = new MarketplaceApi(invocation);
    const { id, name, connections } = await api.resource(named);
    if (connections.length > 0 && !invocation.flag("disconnectAll")) {
      const projects = connections.map(({ projectName }) => projectName).join(", ");
      throw new CliError("has_connections", `${name} is connected to ${projects}.`, {
        next: [invocation.retry(["--disconnect-all"], "Take its variables away too")],
      });
    }
    await api.delete(at`/resources/${id}`, { force: invocation.flag("force") });
    return { message: `Deleted ${name}.`, data: { removed: { id, name } } };
  },
};

type Text = { text: string };
type Block =
  { type: "paragraph"; children: Text[] } | { type: "table"; header?: Text[]; rows: Text[][] };

function blockLines(block: Block): string[] {
  const texts = (cells: Text[]) => cells.map(({ text }) => text);
  if (block.type === "table")
    return table([...(block.header ? [block.header] : []), ...block.rows].map(texts));
  return texts(block.children)
    .join("")
    .split("\n")
    .map((line) => `  ${line}`);
}

const replCommand: CommandSpec = {
  path: "integration-resource repl",
  summary: "Run one command in a resource's REPL",
  operands: ["[resource]", "[input]"],
  options: [["--read-only", "ask the provider to refuse writes"], FORMAT_OPTION],
  examples: ["integration-resource repl sessions 'GET greeting'"],
  async run(invocation) {
    const [name, input] = await invocation.need(
      resourceNeed(invocation),
      invocation.operandNeed(1, "<input>", "What should it run?"),
    );
    const { blocks } = await new MarketplaceApi(invocation).post<{ blocks: Block[] }>(
      at`/resources/${name}/repl`,
      { input, readOnly: invocation.flag("readOnly") },
    );
    return { message: `${name} answered.`, data: { blocks }, lines: blocks.flatMap(blockLines) };
  },
};

export const resourceCommands = [
  inspectCommand,
  updateCommand,
  connectCommand,
  disconnectCommand,
  rotateCommand,
  replCommand,
  removeCommand,
];
