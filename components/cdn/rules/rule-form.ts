/** Converts between a rule and the editor's form. What the editor has no field for is carried through untouched. */
import type { Condition, Route, Rule, Syntax, Transform } from "@/lib/protocol/routing/route";
import { withVariables } from "@/lib/protocol/routing/route-texts";
import {
  type ConditionOperator,
  conditionValue,
  type RouteType,
  readConditionValue,
  routeType,
} from "@/lib/protocol/routing/syntax";
import { isSame } from "@/lib/protocol/text/same-json";

export interface ConditionRow {
  rowId: number;
  type: Condition["type"];
  key: string;
  operator: ConditionOperator;
  value: string;
  negated: boolean;
  /** A condition with operators that only the API can write. */
  fixed?: Condition;
}

export interface ModifyRow {
  rowId: number;
  type: Transform["type"];
  op: Transform["op"];
  key: string;
  value: string;
  fixed?: Transform;
}

export interface RuleForm {
  name: string;
  description: string;
  enabled: boolean;
  syntax: Syntax;
  src: string;
  conditions: ConditionRow[];
  action: RouteType | "deny";
  dest: string;
  status: string;
  modifications: ModifyRow[];
  carried: Pick<Route, "env" | "caseSensitive" | "respectOriginCacheControl">;
}

export type RuleValues = Omit<Rule, "id">;

let rows = 0;

export function conditionRow(
  condition: Condition = { type: "header", value: "^$" },
  negated = false,
): ConditionRow {
  const { type, key = "", value } = condition;
  const { operator, text } = readConditionValue(typeof value === "object" ? undefined : value);
  return {
    rowId: ++rows,
    type,
    key,
    operator,
    value: text,
    negated,
    fixed: typeof value === "object" ? condition : undefined,
  };
}

export function modifyRow(
  transform: Transform = { type: "response.headers", op: "set", target: { key: "" } },
): ModifyRow {
  const { type, op, target, args = "", env } = transform;
  const row = { rowId: ++rows, type, op, key: "", value: "" };
  const isPlain = typeof target?.key === "string" && typeof args === "string" && !env?.length;
  return isPlain ? { ...row, key: String(target.key), value: args } : { ...row, fixed: transform };
}

export const NEW_RULE: RuleValues = {
  name: "",
  enabled: true,
  srcSyntax: "path-to-regexp",
  route: { src: "", dest: "", status: 307 },
};

export function toForm({
  name,
  description = "",
  enabled,
  srcSyntax,
  route,
}: RuleValues): RuleForm {
  const {
    src,
    dest,
    status,
    mitigate,
    has = [],
    missing = [],
    headers = {},
    transforms = [],
    ...carried
  } = route;
  const sets = Object.entries(headers).map(([key, args]) =>
    modifyRow({ type: "response.headers", op: "set", target: { key }, args }),
  );
  return {
    name,
    description,
    enabled,
    syntax: srcSyntax,
    src,
    conditions: [
      ...has.map((one) => conditionRow(one)),
      ...missing.map((one) => conditionRow(one, true)),
    ],
    action: mitigate ? "deny" : dest === "" ? "redirect" : routeType(route),
    dest: dest ?? "",
    status: String(status ?? ""),
    modifications: [...sets, ...transforms.map((one) => modifyRow(one))],
    carried,
  };
}

function toCondition({ type, key, operator, value, fixed }: ConditionRow): Condition {
  return (
    fixed ?? {
      type,
      key: type === "host" ? undefined : key.trim(),
      value: conditionValue(operator, value),
    }
  );
}

function toTransform({ type, op, key, value, fixed }: ModifyRow): Transform {
  return (
    fixed ?? {
      type,
      op,
      target: { key: key.trim() },
      args: op === "delete" ? value || undefined : value,
    }
  );
}

/** The input for the operation, and for each row the path in the route at which its errors will be. */
export function fromForm(form: RuleForm): { input: RuleValues; paths: Map<number, string> } {
  const paths = new Map<number, string>();
  const lists = {
    has: [] as Condition[],
    missing: [] as Condition[],
    transforms: [] as Transform[],
  };
  const headers: Record<string, string> = {};
  for (const row of form.conditions) {
    const list = row.negated ? "missing" : "has";
    paths.set(row.rowId, `${list}.${lists[list].push(toCondition(row)) - 1}`);
  }
  for (const row of form.modifications) {
    const key = row.key.trim();
    // `headers` apply before `transforms`, so a row can go there only if no earlier one would be overtaken.
    const isFirst =
      !lists.transforms.some(({ type }) => type === "response.headers") &&
      !Object.hasOwn(headers, key);
    if (row.type === "response.headers" && row.op === "set" && !row.fixed && isFirst) {
      headers[key] = row.value;
      paths.set(row.rowId, `headers.${key}`);
    } else paths.set(row.rowId, `transforms.${lists.transforms.push(toTransform(row)) - 1}`);
  }

  const { name, description, enabled, syntax, action } = form;
  const route = withVariables(
    {
      ...form.carried,
      ...Object.fromEntries(
        Object.entries({ ...lists, headers }).filter(([, part]) => Object.keys(part).length > 0),
      ),
      src: form.src.trim(),
      dest: action === "redirect" || action === "rewrite" ? form.dest.trim() : undefined,
      status:
        action === "transform" || (action === "rewrite" && !form.status)
          ? undefined
          : Number(form.status) || 0,
      ...(action === "deny" && { mitigate: { action } }),
    },
    { anyCase: true },
  );
  return { input: { name, description, enabled, srcSyntax: syntax, route }, paths };
}

/** The members that differ. A path and its syntax only make sense together. */
export function changesBetween(before: RuleValues, after: RuleValues): Partial<RuleValues> {
  const { name, description, srcSyntax, route } = after;
  const words = {
    ...(name !== before.name && { name }),
    ...(description !== before.description && { description }),
  };
  const isSameRoute = srcSyntax === before.srcSyntax && isSame(route, before.route);
  // Saving an untouched form lists the variables that the stored rule may lack.
  return isSameRoute && Object.keys(words).length > 0 ? words : { ...words, srcSyntax, route };
}
