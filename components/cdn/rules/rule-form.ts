/** Converts between a rule and the editor's form. What the editor has no field for is carried through untouched. */
import type { Condition, Route, Rule, Syntax, Transform } from "@/lib/protocol/routing/route";
import {
  type ConditionOperator,
  conditionValue,
  type RouteType,
  readConditionValue,
  routeType,
  withVariables,
} from "@/lib/protocol/routing/syntax";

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
  action: RouteType;
  dest: string;
  status: string;
  modifications: ModifyRow[];
  carried: Pick<Route, "env" | "caseSensitive" | "respectOriginCacheControl">;
}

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

export const NEW_RULE: Omit<Rule, "id"> = {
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
}: Omit<Rule, "id">): RuleForm {
  const {
    src,
    dest,
    status,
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
    action: dest === "" ? "redirect" : routeType(route),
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

/** The input for the operation, and for each row the path at which its errors will be. */
export function fromForm(form: RuleForm): { input: object; paths: Map<number, string> } {
  const paths = new Map<number, string>();
  const lists = {
    has: [] as Condition[],
    missing: [] as Condition[],
    transforms: [] as Transform[],
  };
  const headers: Record<string, string> = {};
  for (const row of form.conditions) {
    const list = row.negated ? "missing" : "has";
    paths.set(row.rowId, `route.route.${list}.${lists[list].push(toCondition(row)) - 1}`);
  }
  for (const row of form.modifications) {
    const key = row.key.trim();
    // `headers` apply before `transforms`, so a row can go there only if no earlier one would be overtaken.
    const isFirst =
      !lists.transforms.some(({ type }) => type === "response.headers") &&
      !Object.hasOwn(headers, key);
    if (row.type === "response.headers" && row.op === "set" && !row.fixed && isFirst) {
      headers[key] = row.value;
      paths.set(row.rowId, `route.route.headers.${key}`);
    } else
      paths.set(row.rowId, `route.route.transforms.${lists.transforms.push(toTransform(row)) - 1}`);
  }

  const { name, description, enabled, syntax, action } = form;
  const route = withVariables({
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
  });
  return { input: { name, description, enabled, srcSyntax: syntax, route }, paths };
}
