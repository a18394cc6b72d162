import { isSame } from "../text/same-json";

/** `base`, with each member that was changed from `before` to `after` as it is in `after`. */
export function mergeMembers<Value extends object>(
  base: Value,
  before: Value,
  after: Value,
): Value {
  const names = Object.keys({ ...base, ...after }) as (keyof Value)[];
  const members = names.map((name) => [
    name,
    isSame(before[name], after[name]) ? base[name] : after[name],
  ]);
  return Object.fromEntries(members.filter(([, member]) => member !== undefined));
}
