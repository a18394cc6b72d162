import { type Draft, draftRoute } from "@/lib/protocol/routing/draft";
import type { RuleExample } from "@/lib/protocol/routing/example";
import type { Mistake } from "@/lib/protocol/routing/find-mistakes";
import type { Rule } from "@/lib/protocol/routing/route";
import type { CommandSpec, Invocation } from "../../invocation";
import { CliError } from "../../outcome";
import { table } from "../../output";
import { RULE_OPTIONS, readRouteFlags, readSyntax } from "./rule-flags";
import { type Rules, RulesApi, ruleLines, type Version } from "./rules-api";

type Written = { route: Rule; version: Version; warnings?: Mistake[] };

function warningLines({ warnings = [] }: { warnings?: Mistake[] }): string[] {
  return warnings.map(({ message }) => `  Warning: ${message}`);
}

function exampleLines(example: RuleExample): string[] {
  return table([
    ["Example", example.request.join(", ")],
    ...example.outcome.map((line, index) => [index === 0 ? "Outcome" : "", line]),
  ]);
}

function needRule(invocation: Invocation): Promise<string> {
  return invocation.needOperand("<name-or-id>", "Which rule?");
}

function readPosition(text: string): { placement: string; referenceId?: string } | undefined {
  const [, placement = text, referenceId] = /^(before|after):(.+)$/.exec(text) ?? [];
  return referenceId || text === "start" || text === "end" ? { placement, referenceId } : undefined;
}

const POSITIONS = "start, end, before:<id> or after:<id>";

async function draft(rules: RulesApi, prompt: string) {
  const answer = await rules.call<{ route: Draft } | { error: string }>("POST", "/generate", {
    prompt,
  });
  if ("error" in answer) throw new CliError("route_generation_failed", answer.error);
  const { name, description, pathCondition } = answer.route;
  return { name, description, srcSyntax: pathCondition.syntax, route: draftRoute(answer.route) };
}

/** Opens the named rule. Its `patch` fails if anyone else has edited the rules meanwhile. */
export async function openRule(invocation: Invocation) {
  const name = await needRule(invocation);
  const rules = await RulesApi.open(invocation);
  const all: Rules = await rules.list();
  const rule = rules.pick(all, name);
  const patch = async (message: string, json: object) => {
    const written = await rules.call<Written>("PATCH", `/${encodeURIComponent(rule.id)}`, {
      ...json,
      versionId: all.version.id,
    });
    return { ...rules.staged(message, written), lines: warningLines(written) };
  };
  return { rules, all, rule, patch };
}

function switchCommand(word: "enable" | "disable"): CommandSpec {
  return {
    path: `routes ${word}`,
    summary: `Stage turning a rule ${word === "enable" ? "on" : "off"}`,
    operands: ["[name-or-id]"],
    examples: [`routes ${word} 'Old blog'`],
    async run(invocation) {
      const { rule, patch } = await openRule(invocation);
      return patch(`"${rule.name}" is ${word}d.`, { enabled: word === "enable" });
    },
  };
}

export const routeEditCommands: CommandSpec[] = [
  {
    path: "routes add",
    summary: "Stage a new rule",
    operands: ["[name]"],
    options: [
      ...RULE_OPTIONS,
      ["--position <position>", `${POSITIONS} (default: end)`],
      ["--disabled", "add it turned off"],
      ["--dry-run", "show an example request and its outcome, and stage nothing"],
    ],
    examples: [
      "routes add 'Old blog' --src '/blog/:path*' --dest '/news/:path*' --status 308",
      "routes add --ai 'redirect /blog/* to /news/* permanently'",
    ],
    async run(invocation) {
      const position = invocation.parsed("position", POSITIONS, readPosition);
      const applyFlags = readRouteFlags(invocation);
      const [srcSyntax, sentence] = [readSyntax(invocation), invocation.text("ai")];
      const [name, src] = sentence
        ? [invocation.operand(0), ""]
        : await invocation.need(
            invocation.operandNeed(0, "<name>", "What is the rule called?"),
            invocation.optionNeed("src", "--src <path>", "Which path does it match?"),
          );
      const typed = sentence ? undefined : applyFlags({ src });
      const rules = await RulesApi.open(invocation);
      const drafted = sentence ? await draft(rules, sentence) : undefined;
      const route = {
        name: name ?? drafted?.name,
        description: invocation.text("description") ?? drafted?.description,
        enabled: !invocation.flag("disabled"),
        srcSyntax: srcSyntax ?? drafted?.srcSyntax,
        route: drafted ? applyFlags(drafted.route) : typed,
      };
      const isDry = invocation.flag("dryRun");
      const example =
        drafted || isDry
          ? await rules.api.post<RuleExample>(`${rules.ownPath}/preview`, { route })
          : undefined;
      const shown = example ? exampleLines(example) : [];
      if (example && isDry) {
        const { warnings } = example;
        return {
          message: `"${route.name}" was not staged.`,
          data: { route, example, warnings },
          lines: [...shown, ...warningLines(example)],
        };
      }
      // A script cannot be asked, and finds the example in the result.
      if (example && invocation.interactive)
        await invocation.confirm(`This stages "${route.name}".`, shown);
      const written = await rules.call<Written>("POST", "", { route, position });
      return {
        ...rules.staged(`Added "${written.route.name}".`, {
          ...written,
          ...(example && { example }),
        }),
        lines: [...ruleLines([written.route]), ...shown, ...warningLines(written)],
      };
    },
  },
  {
    path: "routes edit",
    summary: "Stage a change to a rule",
    operands: ["[name-or-id]"],
    options: [
      ["--name <name>", "a new name"],
      ...RULE_OPTIONS.filter(([flags]) => !flags.startsWith("--ai")),
      ["--clear-conditions", "remove its conditions first"],
      ["--clear-transforms", "remove its header and query changes first"],
    ],
    examples: ["routes edit 'Old blog' --dest '/articles/:path*'"],
    async run(invocation) {
      const [applyFlags, syntax] = [readRouteFlags(invocation), readSyntax(invocation)];
      const { rule, patch } = await openRule(invocation);
      const route = {
        name: invocation.text("name") ?? rule.name,
        description: invocation.text("description") ?? rule.description,
        enabled: rule.enabled,
        srcSyntax: syntax,
        route: applyFlags(rule.route),
      };
      return patch(`Changed "${route.name}".`, { route });
    },
  },
  switchCommand("enable"),
  switchCommand("disable"),
  {
    path: "routes reorder",
    summary: "Stage moving a rule",
    operands: ["[name-or-id]"],
    options: [
      ["--position <position>", `a number from 1, or ${POSITIONS}`],
      ["--first", "move it to the start"],
      ["--last", "move it to the end"],
    ],
    examples: ["routes reorder 'Old blog' --first", "routes reorder 'Old blog' --position 3"],
    async run(invocation) {
      invocation.parsed(
        "position",
        `a number from 1, or ${POSITIONS}`,
        (text) => /^[1-9]\d*$/.test(text) || readPosition(text),
      );
      const value = invocation.flag("first")
        ? "start"
        : invocation.flag("last")
          ? "end"
          : invocation.text("position");
      const [where] = await invocation.need({
        usage: "--position <position>",
        question: "To which position?",
        value,
      });
      const { all, rule, patch } = await openRule(invocation);
      const displaced = all.routes.filter(({ id }) => id !== rule.id)[Number(where) - 1];
      const position =
        readPosition(where) ?? readPosition(displaced ? `before:${displaced.id}` : "end");
      return patch(`Moved "${rule.name}".`, { position });
    },
  },
  {
    path: "routes delete",
    aliases: ["rm"],
    summary: "Stage removing a rule",
    operands: ["[name-or-id]"],
    examples: ["routes delete 'Old blog' --yes"],
    async run(invocation) {
      const name = await needRule(invocation);
      await invocation.confirm(`This removes the rule "${name}" from the staged version.`);
      const rules = await RulesApi.open(invocation);
      const rule = rules.pick(await rules.list(), name);
      return rules.staged(
        `Removed "${rule.name}".`,
        await rules.call<Written>("DELETE", "", { routeIds: [rule.id], expected: rule }),
      );
    },
  },
];
