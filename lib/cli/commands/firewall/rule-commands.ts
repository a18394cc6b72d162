import { ruleLines } from "@/lib/protocol/firewall/describe";
import { plural } from "@/lib/protocol/text/counts";
import type { CommandSpec, Invocation } from "../../invocation";
import { CliError, invalidArguments } from "../../outcome";
import { FirewallApi, ruleRows, stateOf, warningLines } from "./firewall-api";
import { RULE_OPTIONS, readRuleFlags } from "./rule-flags";

function needRule(invocation: Invocation): Promise<string> {
  return invocation.needOperand("<name-or-id>", "Which rule?");
}

/** Opens the named rule. Its `stage` fails if anyone else has changed that rule meanwhile. */
async function openRule(invocation: Invocation, idOrName: string) {
  const firewall = await FirewallApi.open(invocation);
  const { rules, warnings } = await firewall.view({ count: 0 });
  const matches = rules.filter(
    ({ id, name }) => id === idOrName || name.toLowerCase() === idOrName.toLowerCase(),
  );
  const [rule] = matches;
  const next = [invocation.suggest("firewall rules list --json", "See the rules and their ids")];
  if (!rule) throw new CliError("not_found", `There is no rule "${idOrName}".`, { next });
  if (matches.length > 1)
    throw new CliError(
      "ambiguous_rule",
      `Several rules are called "${idOrName}". Name one by its id.`,
      {
        next,
        data: { choices: matches.map(({ id, name }) => ({ id, name })) },
      },
    );
  const seen = {
    id: rule.id,
    expected: { description: null, ...rule },
    expectedOrder: rules.map(({ id }) => id),
  };
  const stage = (action: string, value: unknown, verb: string) =>
    firewall.stage({ action, value, ...seen }, `${verb} "${rule.name}".`);
  return { rule, rules, warnings, stage };
}

function switchCommand(word: "enable" | "disable"): CommandSpec {
  return {
    path: `firewall rules ${word}`,
    summary: `Stage turning a rule ${word === "enable" ? "on" : "off"}`,
    operands: ["[name-or-id]"],
    examples: [`firewall rules ${word} 'API limit'`],
    async run(invocation) {
      const { stage } = await openRule(invocation, await needRule(invocation));
      return stage(
        "rules.patch",
        { active: word === "enable" },
        word === "enable" ? "Enabled" : "Disabled",
      );
    },
  };
}

export const firewallRuleCommands: CommandSpec[] = [
  {
    path: "firewall rules list",
    aliases: ["ls"],
    summary: "List the rules in order, with the staged changes marked",
    options: [["--production", "the live version"]],
    examples: ["firewall rules list"],
    async run(invocation) {
      const versionId = invocation.flag("production") ? "live" : undefined;
      const view = await (await FirewallApi.open(invocation)).view({
        versionId,
        diff: "true",
        count: 0,
      });
      const { rules, version, warnings } = view;
      return {
        message: `${plural(version.ruleCount, "rule")} in the ${stateOf(view)} version.`,
        data: { rules, version, warnings },
        lines: [...ruleRows(rules), ...warningLines(view)],
      };
    },
  },
  {
    path: "firewall rules inspect",
    summary: "Show one rule",
    operands: ["[name-or-id]"],
    examples: ["firewall rules inspect 'API limit'"],
    async run(invocation) {
      const { rule, warnings: all } = await openRule(invocation, await needRule(invocation));
      const warnings = all.filter(({ ruleId }) => ruleId === rule.id);
      const lines = [rule.id, ...(rule.description ? [rule.description] : []), ...ruleLines(rule)];
      return {
        message: `${rule.name}${rule.active ? "" : " (disabled)"}`,
        data: { rule, warnings },
        lines: [...lines.map((line) => `  ${line}`), ...warningLines({ warnings })],
      };
    },
  },
  {
    path: "firewall rules add",
    summary: "Stage a new rule, after the others",
    operands: ["[name]"],
    options: [...RULE_OPTIONS, ["--disabled", "add it turned off"]],
    examples: [
      "firewall rules add Admin --condition 'path pre /admin' --condition 'not ip_address eq 203.0.113.0/24' --action deny",
      "firewall rules add 'API limit' --condition 'path pre /api' --action rate_limit --rate-limit-requests 100 --rate-limit-window 60",
    ],
    async run(invocation) {
      const [first] = invocation.list("condition");
      const [name, condition, action] = await invocation.need(
        invocation.operandNeed(0, "<name>", "What is the rule called?"),
        {
          usage: "--condition <condition>",
          question: "When does it match, such as path pre /admin?",
          value: first,
        },
        invocation.optionNeed(
          "action",
          "--action <action>",
          "What does it do: log, deny or bypass?",
        ),
      );
      const rule = readRuleFlags(invocation, { condition, action })();
      const value = { ...rule, name, active: !invocation.flag("disabled") };
      return (await FirewallApi.open(invocation)).stage(
        { action: "rules.insert", value },
        `Added "${name}".`,
      );
    },
  },
  {
    path: "firewall rules edit",
    summary: "Stage a change to a rule. Conditions that are given replace all of its own",
    operands: ["[name-or-id]"],
    options: [["--name <name>", "a new name"], ...RULE_OPTIONS],
    examples: ["firewall rules edit 'API limit' --rate-limit-requests 200"],
    async run(invocation) {
      const applyFlags = readRuleFlags(invocation);
      const { rule, stage } = await openRule(invocation, await needRule(invocation));
      return stage("rules.update", applyFlags(rule), "Changed");
    },
  },
  switchCommand("enable"),
  switchCommand("disable"),
  {
    path: "firewall rules reorder",
    summary: "Stage moving a rule",
    operands: ["[name-or-id]"],
    options: [
      ["--position <number>", "its new place, from 1"],
      ["--first", "move it to the start"],
      ["--last", "move it to the end"],
    ],
    examples: ["firewall rules reorder 'API limit' --first"],
    async run(invocation) {
      const given = [
        invocation.wholeNumber("position"),
        invocation.flag("first") && 1,
        invocation.flag("last") && Infinity,
      ].filter(Boolean);
      if (given.length > 1) throw invalidArguments("Give one of --position, --first and --last.");
      const [name, place] = await invocation.need(
        invocation.operandNeed(0, "<name-or-id>", "Which rule?"),
        {
          usage: "--position <number>",
          question: "To which position?",
          value: given[0]?.toString(),
        },
      );
      const { rules, stage } = await openRule(invocation, name);
      const position = place === "Infinity" ? rules.length : Number(place);
      if (!(position >= 1 && position <= rules.length))
        throw invalidArguments(`--position must be from 1 to ${rules.length}, not "${place}".`);
      return stage("rules.priority", position - 1, "Moved");
    },
  },
  {
    path: "firewall rules remove",
    aliases: ["rm"],
    summary: "Stage removing a rule",
    operands: ["[name-or-id]"],
    examples: ["firewall rules remove 'API limit' --yes"],
    async run(invocation) {
      const name = await needRule(invocation);
      await invocation.confirm(`This removes the rule "${name}" from the staged version.`);
      return (await openRule(invocation, name)).stage("rules.remove", null, "Removed");
    },
  },
];
