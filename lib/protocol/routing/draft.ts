/** A rule as Vercel's `/generate` call spells it. A draft is only a proposal, and stages nothing. */
import type { Condition, Route, Syntax, Transform } from "./route";
import { type ConditionOperator, conditionValue } from "./syntax";

const MODIFY_TYPES = {
  "response-headers": "response.headers",
  "transform-request-header": "request.headers",
  "transform-request-query": "request.query",
} as const;

export interface DraftCondition {
  field: Condition["type"];
  operator: ConditionOperator;
  key?: string;
  value?: string;
  missing: boolean;
}

export interface DraftAction {
  type: "rewrite" | "redirect" | "set-status" | "modify";
  subType?: keyof typeof MODIFY_TYPES;
  dest?: string;
  status?: number;
  headers?: { key: string; value?: string; op: Transform["op"] }[];
}

export interface Draft {
  name: string;
  description: string;
  pathCondition: { value: string; syntax: Syntax };
  conditions?: DraftCondition[];
  actions: DraftAction[];
}

function unlessEmpty<Item>(items: Item[]): Item[] | undefined {
  return items.length > 0 ? items : undefined;
}

export function draftRoute({ pathCondition, conditions = [], actions }: Draft): Route {
  const listed = (missing: boolean) =>
    conditions
      .filter((condition) => condition.missing === missing)
      .map(
        ({ field, key, operator, value = "" }): Condition => ({
          type: field,
          key: field === "host" ? undefined : key,
          value: conditionValue(operator, value),
        }),
      );
  const transforms = actions.flatMap(({ subType = "response-headers", headers = [] }) =>
    headers.map(
      ({ op, key, value }): Transform => ({
        type: MODIFY_TYPES[subType],
        op,
        target: { key },
        args: op === "delete" ? undefined : value,
      }),
    ),
  );
  const primary = actions.find(({ type }) => type !== "modify");
  return {
    src: pathCondition.value,
    dest: primary?.type === "set-status" ? undefined : primary?.dest,
    status: primary?.type === "rewrite" ? undefined : primary?.status,
    has: unlessEmpty(listed(false)),
    missing: unlessEmpty(listed(true)),
    transforms: unlessEmpty(transforms),
  };
}
