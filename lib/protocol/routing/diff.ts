import { diffList, type ItemChange, type Row } from "../staging/diff-list";
import type { Rule } from "./route";

export type RuleChange = ItemChange<Rule>;
export type DiffRow = Row<Rule>;

/** The rule alone, without what a diff or a list adds to it. */
export function bareRule({ id, name, description, enabled, srcSyntax, route }: Rule): Rule {
  return {
    id,
    name,
    ...(description === undefined ? {} : { description }),
    enabled,
    srcSyntax,
    route,
  };
}

export const diffRules = diffList<Rule>;
