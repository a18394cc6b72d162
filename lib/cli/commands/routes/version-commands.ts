import { describeReplay } from "@/lib/protocol/routing/replay";
import type { CommandSpec, Invocation } from "../../invocation";
import { CliError, type Success } from "../../outcome";
import { listResult } from "../../output";
import { RulesApi, ruleLines, type Version } from "./rules-api";

const wording = (versionId?: string) => ({
  promote: { effect: "This publishes the staged rules to all visitors.", done: "Published." },
  discard: {
    effect: "This throws the staged changes away.",
    done: "Discarded the staged changes.",
  },
  restore: {
    effect: `This makes version ${versionId} live for all visitors.`,
    done: "Rolled back.",
  },
});

/** Shows a person the diff before asking. A script is asked for `--yes` before anything is fetched. */
async function changeVersion(
  invocation: Invocation,
  action: "promote" | "restore" | "discard",
  versionId?: string,
): Promise<Success> {
  const { effect, done } = wording(versionId)[action];
  if (!invocation.interactive) await invocation.confirm(effect);
  const rules = await RulesApi.open(invocation);
  const { routes: changes, version } = await rules.list({ diff: "only", versionId });
  if (action !== "restore" && !version.isStaging)
    throw new CliError("nothing_staged", "There are no staged changes.");
  const { warnings } =
    action === "promote"
      ? await rules.api.get<{ warnings: { message: string }[] }>(`${rules.ownPath}/warnings`)
      : { warnings: [] };
  const lines = [...ruleLines(changes), ...warnings.map(({ message }) => `  Warning: ${message}`)];
  if (action === "promote" && !invocation.flag("yes"))
    lines.push(`  ${describeReplay(await rules.replay({ staged: "rules" }))}`);
  await invocation.confirm(effect, lines);
  const result = await rules.call<{ version: Version }>("POST", "/versions", {
    id: version.id,
    action,
  });
  return {
    message: done,
    data: { ...result, changes, warnings, pending: rules.api.pending },
    lines: invocation.flag("yes") ? lines : [],
  };
}

export const routeVersionCommands: CommandSpec[] = [
  {
    path: "routes publish",
    summary: "Make the staged version live",
    examples: ["routes publish", "routes publish --yes"],
    run: (invocation) => changeVersion(invocation, "promote"),
  },
  {
    path: "routes discard-staging",
    summary: "Throw the staged changes away",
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
      const rows = versions.map(({ id, isStaging, isLive, ruleCount, createdBy, lastModified }) => [
        id,
        isStaging ? "staged" : isLive ? "live" : "",
        String(ruleCount),
        createdBy,
        new Date(lastModified).toISOString(),
      ]);
      const headings = ["Id", "State", "Rules", "Author", "Changed"];
      return listResult("version", { versions }, headings, rows);
    },
  },
];
