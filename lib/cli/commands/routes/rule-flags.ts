import type { Condition, Route, Transform } from "@/lib/protocol/routing/route";
import { withVariables } from "@/lib/protocol/routing/route-texts";
import {
  type ConditionOperator,
  conditionValue,
  REDIRECT_STATUSES,
} from "@/lib/protocol/routing/syntax";
import type { Invocation, OptionSpec } from "../../invocation";
import { CliError, invalidArguments } from "../../outcome";

const PARTS = {
  "response-header": "response.headers",
  "request-header": "request.headers",
  "request-query": "request.query",
} as const;

const MODIFIERS = (["set", "append", "delete"] as const).flatMap((op) =>
  Object.entries(PARTS).map(([part, type]) => ({
    op,
    type,
    flag: `--${op}-${part}`,
    name: `${op}-${part}`.replace(/-(.)/g, (_dash, letter: string) => letter.toUpperCase()),
  })),
);

export const RULE_OPTIONS: OptionSpec[] = [
  ["--ai <sentence>", "describe the rule in a sentence"],
  ["--src <path>", "the path to match"],
  ["--src-syntax <syntax>", "equals, path-to-regexp or regex (default: inferred)"],
  ["--action <action>", "rewrite, redirect or set-status (default: inferred)"],
  ["--dest <destination>", "a path or a URL"],
  ["--status <code>", "the status (default for a redirect: 307)"],
  [
    "--has <condition>",
    "such as cookie:beta, header:x-plan:eq=pro or host:eq=example.com",
    { repeats: true },
  ],
  ["--missing <condition>", "a condition that must not hold", { repeats: true }],
  ...MODIFIERS.map(
    ({ flag, op }): OptionSpec => [
      `${flag} ${op === "delete" ? "<name>" : "<name=value>"}`,
      "",
      { repeats: true },
    ],
  ),
  ["--env <name>", "expand this variable too; names in upper case always are", { repeats: true }],
  ["--description <text>", "a note for colleagues"],
];

/** `type:key`, `type:key:operator=value` or `type:key:regex`. A host has no key. */
function readCondition(text: string): Condition {
  const [, host, type, key, test = ""] =
    /^(?:(host)|(header|cookie|query):([^:]+))(?::(.*))?$/.exec(text) ?? [];
  if (!host && !type)
    throw invalidArguments(
      `"${text}" is not a condition. Write one such as cookie:beta or header:x-plan:eq=pro.`,
    );
  const [, operator = test && test !== "exists" ? "re" : "exists", value = test] =
    /^(eq|contains|re)=(.*)$/.exec(test) ?? [];
  return {
    type: (host ?? type) as Condition["type"],
    key,
    value: conditionValue(operator as ConditionOperator, value),
  };
}

function readTransforms(invocation: Invocation): Transform[] {
  return MODIFIERS.flatMap(({ op, type, flag, name }) =>
    invocation.list(name).map((text): Transform => {
      const [key = "", ...value] = text.split("=");
      if (op !== "delete" && value.length === 0)
        throw invalidArguments(`${flag} takes name=value, not "${text}".`);
      return { type, op, target: { key }, args: value.length > 0 ? value.join("=") : undefined };
    }),
  );
}

/** Checks the flags at once, and returns what they do to a route. */
export function readRouteFlags(invocation: Invocation): (base: Route) => Route {
  const action = invocation.choice("action", ["rewrite", "redirect", "set-status"]);
  const given = invocation.parsed("status", "a status code", (text) =>
    /^\d{3}$/.test(text) ? Number(text) : undefined,
  );
  if (action === "redirect" && given && !REDIRECT_STATUSES.includes(given))
    throw invalidArguments(`A redirect's status is one of ${REDIRECT_STATUSES.join(", ")}.`);
  const [has, missing] = [
    invocation.list("has").map(readCondition),
    invocation.list("missing").map(readCondition),
  ];
  const transforms = readTransforms(invocation);
  const joined = <Item>(cleared: string, old: Item[] = [], added: Item[]) => {
    const all = [...(invocation.flag(cleared) ? [] : old), ...added];
    return all.length > 0 ? all : undefined;
  };

  return (base) => {
    const redirectStatus = REDIRECT_STATUSES.includes(base.status ?? 0) ? base.status : 307;
    const status =
      given ??
      {
        rewrite: undefined,
        redirect: redirectStatus,
        "set-status": base.dest ? undefined : base.status,
        none: base.status,
      }[action ?? "none"];
    const dest = action === "set-status" ? undefined : (invocation.text("dest") ?? base.dest);
    if (action === "set-status" ? !status : action && !dest) {
      const usage = action === "set-status" ? "--status <code>" : "--dest <destination>";
      throw new CliError("missing_arguments", `Missing ${usage}.`, {
        next: [invocation.retry([usage], "Fill in the placeholder and run it again")],
      });
    }
    const route = withVariables({
      ...base,
      env: [...(base.env ?? []), ...invocation.list("env")],
      src: invocation.text("src") ?? base.src,
      dest,
      status,
      mitigate: action ? undefined : base.mitigate,
      has: joined("clearConditions", base.has, has),
      missing: joined("clearConditions", base.missing, missing),
      headers: invocation.flag("clearTransforms") ? undefined : base.headers,
      transforms: joined("clearTransforms", base.transforms, transforms),
    });
    const unused = invocation.list("env").find((name) => !route.env?.includes(name));
    if (unused) throw invalidArguments(`--env names ${unused}, but the rule has no $${unused}.`);
    return route;
  };
}

export function readSyntax(invocation: Invocation) {
  return invocation.choice("srcSyntax", ["equals", "path-to-regexp", "regex"]);
}
