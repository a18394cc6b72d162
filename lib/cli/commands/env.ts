import { addAbortSignal } from "node:stream";
import { buffer } from "node:stream/consumers";
import { plural } from "@/lib/protocol/text/counts";
import { decodeFileText } from "@/lib/protocol/text/file-text";
import { APP_OPTIONS, envFile, fetchEnvironment } from "../app/fetch-environment";
import type { CommandSpec, Invocation } from "../invocation";
import { CliError, fileErrors } from "../outcome";
import { listResult } from "../output";
import { openProject } from "../select-project";

interface Variable {
  id: string;
  key: string;
  type: string;
  target: string[];
  warnings?: string[];
}

/** A pipe that nobody writes to or closes must not hang a script for ever. */
const STDIN_WAIT_MS = 30_000;

function nameNeed(invocation: Invocation) {
  return invocation.operandNeed(0, "<name>", "What is the variable called?");
}

/** What was piped in, less the line break that `echo` adds. */
async function readStdin(): Promise<string | undefined> {
  if (process.stdin.isTTY) return undefined;
  const piped = buffer(addAbortSignal(AbortSignal.timeout(STDIN_WAIT_MS), process.stdin));
  const bytes = await piped.catch(() => undefined);
  return bytes && decodeFileText(bytes, fileErrors("The piped value")).replace(/\r?\n$/, "");
}

async function readValue(invocation: Invocation): Promise<string> {
  const given = invocation.text("value");
  if (given !== undefined) return given;
  const [value] = await invocation.need({
    usage: "--value <value>",
    question: "What is its value?",
    value: await readStdin(),
    secret: true,
  });
  return value;
}

function warningOf(warnings: string[]) {
  return { lines: warnings.map((text) => `  Warning: ${text}`), announce: warnings.length > 0 };
}

const listCommand: CommandSpec = {
  path: "env list",
  aliases: ["ls"],
  summary: "List the project's variables, without their values",
  operands: ["[environment]"],
  examples: ["env ls", "env ls production"],
  async run(invocation) {
    const { api, project } = await openProject(invocation, "/v10");
    const query = { target: invocation.operand(0) };
    const all = await api.get<{ envs: Variable[] }>(`${project}/env`, query);
    // Values are left out, because output ends up in logs.
    const envs = all.envs.map(({ id, key, type, target }) => ({ id, key, type, target }));
    const rows = envs.map(({ key, type, target }) => [key, type, target.join(", ")]);
    return listResult("variable", { envs }, ["Name", "Type", "Environments"], rows);
  },
};

const addCommand: CommandSpec = {
  path: "env add",
  summary: "Add a variable, which routes can use at once",
  operands: ["[name]", "[environments]"],
  options: [
    ["--value <value>", "its value (default: what is piped in)"],
    ["--sensitive", "never show the value again"],
    ["--force", "replace the value that it already has"],
  ],
  examples: [
    "env add API_HOST production,preview --value api.example.com",
    "env add API_KEY production --sensitive < key.txt",
  ],
  async run(invocation) {
    const [key, environments] = await invocation.need(
      nameNeed(invocation),
      invocation.operandNeed(
        1,
        "<environments>",
        "For which of production, preview and development? Separate them with commas.",
      ),
    );
    const target = environments.split(",").map((name) => name.trim());
    const type = invocation.flag("sensitive") ? "sensitive" : "encrypted";
    const json = { key, target, type, value: await readValue(invocation) };
    const { api, project } = await openProject(invocation, "/v10");
    const query = { upsert: invocation.flag("force") };
    const { created } = await api.post<{ created: Variable }>(`${project}/env`, json, { query });
    const { warnings = [] } = created;
    return {
      ...warningOf(warnings),
      message: `Set ${created.key} for ${created.target.join(", ")}.`,
      data: { env: { id: created.id, key, type, target }, warnings, pending: api.pending },
    };
  },
};

const removeCommand: CommandSpec = {
  path: "env remove",
  aliases: ["rm"],
  summary: "Remove a variable from one environment, or from all",
  operands: ["[name]", "[environment]"],
  examples: ["env rm API_HOST preview --yes"],
  async run(invocation) {
    const [key] = await invocation.need(nameNeed(invocation));
    const target = invocation.operand(1);
    const where = target ?? "any environment";
    await invocation.confirm(`${key} will no longer have a value in ${where}.`);
    const { api, project } = await openProject(invocation, "/v10");
    const path = `${project}/env`;
    const { envs } = await api.get<{ envs: Variable[] }>(path, { target });
    const found = envs.filter((variable) => variable.key === key);
    if (found.length === 0) {
      throw new CliError("not_found", `There is no ${key} in ${where}.`, {
        next: [invocation.suggest("env ls", "See the variables")],
      });
    }
    const warnings: string[] = [];
    for (const variable of found) {
      const kept = target ? variable.target.filter((name) => name !== target) : [];
      const changed = await (kept.length > 0
        ? api.patch<Variable>(`${path}/${variable.id}`, { target: kept })
        : api.delete<Variable>(`${path}/${variable.id}`));
      warnings.push(...(changed.warnings ?? []));
    }
    return {
      ...warningOf(warnings),
      message: `Removed ${key} from ${target ?? "every environment"}.`,
      data: { removed: { key }, warnings, pending: api.pending },
    };
  },
};

function note(text: string, names: string[]): string[] {
  return names.length > 0 ? [`  ${text}: ${names.join(", ")}.`] : [];
}

const pullCommand: CommandSpec = {
  path: "env pull",
  summary: "Write an app's variables to .env.local, or with --json print them",
  operands: ["[file]"],
  options: APP_OPTIONS,
  examples: ["env pull", "env pull .env.preview --environment preview", "env pull --json"],
  async run(invocation) {
    const env = await fetchEnvironment(invocation);
    const name = invocation.operand(0);
    if (invocation.flag("json") && !name)
      return { message: `${plural(Object.keys(env).length, "variable")}.`, data: { env } };

    const file = envFile(invocation, name);
    const result = await (await import("../app/env-file")).writePulled(file, env);
    const { written, kept, unwritable } = result;
    const expandable = written.filter((key) => /\$[\w{]/.test(env[key] ?? ""));
    return {
      message: `Wrote ${plural(written.length, "variable")} to ${file}. It holds secrets, so keep it out of git.`,
      data: { file, ...result },
      lines: [
        ...note("Left as the file sets them", kept),
        ...note("Warning: no quoting fits these, so use selvedge run", unwritable),
        ...note("Warning: Next.js expands the $ in these when it reads the file", expandable),
      ],
    };
  },
};

export const envCommands: CommandSpec[] = [listCommand, addCommand, removeCommand, pullCommand];
