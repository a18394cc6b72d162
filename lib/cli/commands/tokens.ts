import { parseDurationMs } from "@/lib/protocol/text/units";
import { ApiClient } from "../api-client";
import { type CommandSpec, FORMAT_OPTION } from "../invocation";
import { CliError } from "../outcome";
import { isoDay, listResult } from "../output";

const PATH = "/api/selvedge/tokens";
const DAY_MS = 86_400_000;

interface Token {
  id: string;
  name: string;
  project: { name: string } | null;
  team?: { slug: string } | null;
  permissions: string[] | null;
  expiresAt: number | null;
  lastUsedAt: number | null;
}

const day = (at: number | null) => (at ? isoDay(at) : "never");

function describeScope({ project, team, permissions }: Token): string {
  const place = project ? ` in ${project.name}${team ? ` (${team.slug})` : ""}` : "";
  return `${permissions?.join(", ") ?? "everything"}${place}`;
}

async function readTokens(api: ApiClient): Promise<Token[]> {
  return (await api.get<{ tokens: Token[] }>(PATH)).tokens;
}

const listCommand: CommandSpec = {
  path: "tokens list",
  aliases: ["ls"],
  summary: "List your API tokens",
  options: [FORMAT_OPTION],
  examples: ["tokens ls"],
  async run(invocation) {
    const tokens = await readTokens(new ApiClient(invocation));
    const rows = tokens.map((token) => [
      token.name,
      token.id,
      describeScope(token),
      day(token.lastUsedAt),
      day(token.expiresAt),
    ]);
    return listResult("token", { tokens }, ["Name", "Id", "May do", "Last used", "Expires"], rows);
  },
};

const addCommand: CommandSpec = {
  path: "tokens add",
  aliases: ["create"],
  summary: "Create an API token; with --project it reaches that project alone",
  operands: ["[name]"],
  options: [
    ["--expires <days>", "how long it lasts, such as 90d (default: for ever)"],
    [
      "--permission <names>",
      "all that it may do, such as purge:production, separated by commas",
      { repeats: true },
    ],
  ],
  examples: [
    "tokens add CI --expires 90d",
    "tokens add 'CMS hook' --project shop --permission purge:production",
  ],
  async run(invocation) {
    const name = await invocation.needOperand("<name>", "What is the token for?");
    const expiresInDays = invocation.parsed("expires", "whole days, such as 90d", (text) => {
      const days = /^\d+$/.test(text) ? Number(text) : (parseDurationMs(text) ?? 0) / DAY_MS;
      return days > 0 && Number.isInteger(days) ? days : undefined;
    });
    const named = invocation.list("permission").flatMap((list) => list.split(","));
    const permissions = named.length > 0 ? named.map((one) => one.trim()) : undefined;
    const json = { name, expiresInDays, permissions, projectId: invocation.text("project") };
    const {
      token,
      secret,
      warnings = [],
    } = await new ApiClient(invocation).post<{
      token: Token;
      secret: string;
      warnings?: string[];
    }>(PATH, json);
    return {
      message: `Created ${token.name}, which may do ${describeScope(token)}. Its secret is shown only now.`,
      data: { token, secret, warnings },
      lines: [`  ${secret}`, ...warnings.map((warning) => `  Warning: ${warning}`)],
    };
  },
};

const removeCommand: CommandSpec = {
  path: "tokens remove",
  aliases: ["rm", "revoke"],
  summary: "Revoke an API token, by its id or name",
  operands: ["[id]"],
  examples: ["tokens rm 'CMS hook' --yes"],
  async run(invocation) {
    const idOrName = await invocation.needOperand("<id>", "Which token?", {
      choices: async () => readTokens(new ApiClient(invocation)),
    });
    await invocation.confirm("Whatever uses the token will stop working at once.");
    const api = new ApiClient(invocation);
    const choices = (await readTokens(api))
      .filter(({ id, name }) => id === idOrName || name === idOrName)
      .map(({ id, name }) => ({ id, name }));
    const [token, another] = choices;
    const next = [invocation.suggest("tokens ls", "See your tokens and their ids")];
    if (!token) throw new CliError("not_found", "You have no token of that id or name.", { next });
    if (another)
      throw new CliError("ambiguous_token", `Several tokens are called "${token.name}".`, {
        next,
        data: { choices },
      });
    await api.delete(`${PATH}/${token.id}`);
    return { message: `Revoked ${token.name}.`, data: { removed: token } };
  },
};

export const tokenCommands = [listCommand, addCommand, removeCommand];
