import { plural } from "@/lib/protocol/text/counts";
import type { CommandSpec, Invocation } from "../../invocation";
import { CliError, type Success } from "../../outcome";
import { table } from "../../output";
import { RedirectsApi, redirectLines } from "./redirects-api";

const SHOWN_CHANGES = 20;

const WORDING = {
  promote: { effect: "This publishes the staged redirects.", done: "Published" },
  restore: { effect: "This makes an earlier version of the redirects live.", done: "Restored" },
  discard: { effect: "This throws the staged redirects away.", done: "Discarded" },
};

async function readWarnings({ api, project }: RedirectsApi) {
  type Body = { warnings: { kind: string; message: string }[] };
  const query = { staged: "redirects" };
  return (await api.get<Body>(`${project}/routes/warnings`, query)).warnings;
}

async function update(
  invocation: Invocation,
  action: keyof typeof WORDING,
  idOrName?: string,
): Promise<Success> {
  const { effect, done } = WORDING[action];
  // A person is asked after seeing the changes. A script without `--yes` fails before any request.
  if (!invocation.interactive) await invocation.confirm(effect);
  const client = await RedirectsApi.open(invocation);
  const { id, state } = await client.findVersion(idOrName);
  if (state === "live") throw new CliError("version_already_live", "That version is already live.");

  const query = { versionId: id, diff: "only", per_page: SHOWN_CHANGES };
  const { redirects, total } = await client.list(query);
  const lines = redirectLines(redirects);
  if (total > SHOWN_CHANGES) lines.push(`  and ${plural(total - SHOWN_CHANGES, "more change")}`);
  const warnings = action === "promote" ? await readWarnings(client) : [];
  const cautions = warnings.map(({ message }) => `  Warning: ${message}`);
  await invocation.confirm(effect, [...lines, ...cautions]);

  const { version } = await client.write("POST", "/versions", { json: { id, action } });
  return {
    message: `${done} ${version.name}, with ${plural(total, "change")}.`,
    data: { version, changeCount: total, warnings, pending: client.api.pending },
    lines: cautions,
  };
}

export const redirectVersionCommands: CommandSpec[] = [
  {
    path: "redirects list-versions",
    aliases: ["ls-versions"],
    summary: "List the staged, live and earlier versions",
    examples: ["redirects list-versions"],
    async run(invocation) {
      const versions = await (await RedirectsApi.open(invocation)).versions();
      const rows = versions.map(({ id, state, redirectCount, authorName, name }) => [
        id,
        state,
        plural(redirectCount, "redirect"),
        authorName,
        name,
      ]);
      return {
        message: `${plural(versions.length, "version")}.`,
        data: { versions },
        lines: table(rows),
      };
    },
  },
  {
    path: "redirects promote",
    aliases: ["publish"],
    summary: "Publish the staged version; name it to be sure that nobody has changed it since",
    operands: ["[version]"],
    examples: ["redirects promote", "redirects promote spring-sale --yes"],
    run: (invocation) => update(invocation, "promote", invocation.operand(0)),
  },
  {
    path: "redirects restore",
    summary: "Make an earlier version live again",
    operands: ["[version]"],
    examples: ["redirects restore spring-sale --yes"],
    async run(invocation) {
      const version = await invocation.needOperand(
        "<version>",
        "Which version? Give its id or name.",
      );
      return update(invocation, "restore", version);
    },
  },
  {
    path: "redirects discard",
    aliases: ["discard-staging"],
    summary: "Throw the staged changes away",
    examples: ["redirects discard --yes"],
    run: (invocation) => update(invocation, "discard"),
  },
];
