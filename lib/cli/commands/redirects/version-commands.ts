import { versionLabel } from "@/lib/protocol/redirects/views";
import { listNames } from "@/lib/protocol/staging/authors";
import type { VersionAction } from "@/lib/protocol/staging/review";
import { plural } from "@/lib/protocol/text/counts";
import type { CommandSpec, Invocation } from "../../invocation";
import { CliError, type Success } from "../../outcome";
import { table } from "../../output";
import { MINE_OPTION, reviewAction } from "../../review-action";
import { RedirectsApi, redirectLines } from "./redirects-api";

const SHOWN_CHANGES = 20;

const wording = (whose: string) => ({
  promote: { effect: `This publishes ${whose} staged redirects.`, done: "Published" },
  restore: { effect: "This makes an earlier version of the redirects live.", done: "Restored" },
  discard: { effect: `This throws ${whose} staged redirects away.`, done: "Discarded" },
});

async function readWarnings({ api, project }: RedirectsApi, whose: { mine?: "true" }) {
  type Body = { warnings: { kind: string; message: string }[] };
  const query = { staged: "redirects", ...whose };
  return (await api.get<Body>(`${project}/routes/warnings`, query)).warnings;
}

async function update(
  invocation: Invocation,
  action: VersionAction,
  idOrName?: string,
): Promise<Success> {
  const mine = action !== "restore" && invocation.flag("mine");
  const whose = mine ? ({ mine: "true" } as const) : {};
  const { effect, done } = wording(mine ? "your" : "the")[action];
  // A person is asked after seeing the changes. A script without `--yes` fails before any request.
  if (!invocation.interactive) await invocation.confirm(effect);
  const client = await RedirectsApi.open(invocation);
  const { id, state } = await client.findVersion(idOrName);
  if (state === "live") throw new CliError("version_already_live", "That version is already live.");

  const place = {
    api: client.api,
    path: `${client.project}/redirects`,
    kind: "redirects",
  } as const;
  const { notes, expected } = await reviewAction(invocation, place, { action, id, mine });
  const query = { versionId: id, diff: "only", per_page: SHOWN_CHANGES, ...whose };
  const { redirects, total } = await client.list(query);
  const lines = redirectLines(redirects);
  if (total > SHOWN_CHANGES) lines.push(`  and ${plural(total - SHOWN_CHANGES, "more change")}`);
  const warnings = action === "promote" ? await readWarnings(client, whose) : [];
  const cautions = [
    ...notes.map((note) => `  ${note}`),
    ...warnings.map(({ message }) => `  Warning: ${message}`),
  ];
  await invocation.confirm(effect, [...lines, ...cautions]);

  const json = { id, action, mine, expected };
  const { version } = await client.write("POST", "/versions", { json });
  const count = plural(total, "change");
  return {
    message:
      action === "discard"
        ? `${done} ${count}.`
        : `${done} ${versionLabel(version)}, with ${count}.`,
    data: { version, changeCount: total, warnings, notes, pending: client.api.pending },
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
      const rows = versions.map(({ id, state, redirectCount, authors, name }) => [
        id,
        state,
        plural(redirectCount, "redirect"),
        listNames(authors),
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
    options: [MINE_OPTION],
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
    options: [MINE_OPTION],
    examples: ["redirects discard --yes"],
    run: (invocation) => update(invocation, "discard"),
  },
];
