import { describeReplay } from "@/lib/protocol/routing/replay";
import { listNames } from "@/lib/protocol/staging/authors";
import type { CommandSpec, Invocation } from "../../invocation";
import { CliError, type Success } from "../../outcome";
import { listResult } from "../../output";
import { MINE_OPTION, reviewAction, versionWording } from "../../review-action";
import { RulesApi, ruleLines, type Version } from "./rules-api";

/** Shows a person the diff before asking. A script is asked for `--yes` before anything is fetched. */
async function changeVersion(
  invocation: Invocation,
  action: "promote" | "restore" | "discard",
  versionId?: string,
): Promise<Success> {
  const mine = action !== "restore" && invocation.flag("mine");
  const whose = mine ? ({ mine: "true" } as const) : {};
  const { effect, done } = versionWording("rules", mine, versionId)[action];
  if (!invocation.interactive) await invocation.confirm(effect);
  const rules = await RulesApi.open(invocation);
  const { routes: changes, version } = await rules.list({ diff: "only", versionId, ...whose });
  if (action !== "restore" && !version.isStaging)
    throw new CliError("nothing_staged", "There are no staged changes.");
  const place = { api: rules.api, path: rules.ownPath, kind: "rules" } as const;
  const { notes = [], expected } = version.isLive
    ? {}
    : await reviewAction(invocation, place, { action, id: version.id, mine });
  const { warnings } =
    action === "promote"
      ? await rules.api.get<{ warnings: { message: string }[] }>(`${rules.ownPath}/warnings`, whose)
      : { warnings: [] };
  const lines = [
    ...ruleLines(changes),
    ...notes.map((note) => `  ${note}`),
    ...warnings.map(({ message }) => `  Warning: ${message}`),
  ];
  if (action === "promote" && !invocation.flag("yes"))
    lines.push(`  ${describeReplay(await rules.replay({ staged: "rules", ...whose }))}`);
  await invocation.confirm(effect, lines);
  const result = await rules.call<{ version: Version }>("POST", "/versions", {
    id: version.id,
    action,
    mine,
    expected,
  });
  return {
    message: done,
    data: { ...result, changes, warnings, notes, pending: rules.api.pending },
    lines: invocation.flag("yes") ? lines : [],
  };
}

export const routeVersionCommands: CommandSpec[] = [
  {
    path: "routes publish",
    summary: "Make the staged version live",
    options: [MINE_OPTION],
    examples: ["routes publish", "routes publish --mine --yes"],
    run: (invocation) => changeVersion(invocation, "promote"),
  },
  {
    path: "routes discard-staging",
    summary: "Throw the staged changes away",
    options: [MINE_OPTION],
    examples: ["routes discard-staging --yes"],
    run: (invocation) => changeVersion(invocation, "discard"),
  },
  {
    path: "routes restore",
    summary: "Make an earlier version live again",
    operands: ["[version-id]"],
    examples: ["routes restore rv_… --yes"],
    async run(invocation) {
      const id = await invocation.needOperand("<version-id>", "Which version?");
      return changeVersion(invocation, "restore", id);
    },
  },
  {
    path: "routes list-versions",
    summary: "List the versions of the rules",
    examples: ["routes list-versions"],
    async run(invocation) {
      const rules = await RulesApi.open(invocation);
      const { versions } = await rules.call<{ versions: Version[] }>("GET", "/versions");
      const rows = versions.map(({ id, isStaging, isLive, ruleCount, authors, lastModified }) => [
        id,
        isStaging ? "staged" : isLive ? "live" : "",
        String(ruleCount),
        listNames(authors),
        new Date(lastModified).toISOString(),
      ]);
      const headings = ["Id", "State", "Rules", "Authors", "Changed"];
      return listResult("version", { versions }, headings, rows);
    },
  },
];
