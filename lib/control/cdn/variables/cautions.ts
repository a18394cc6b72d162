/** The API and the CLI give these as warnings. The dashboard shows them before anything is saved. */
import type { Target } from "./targets";

const NAMES_LISTED = 5;

/** What is amiss with a value. One of several lines, such as a PEM key, may end as it likes. */
export function valueFault(value: string): string | undefined {
  if (value === value.trim() || /[\r\n]/.test(value.trim())) return undefined;
  const end = value === value.trimEnd() ? "starts" : "ends";
  const stray = /[\r\n]/.test(value) ? "a line break" : "a space";
  return `The value ${end} with ${stray}, which routes and apps would get as part of it. Remove that.`;
}

interface Naming {
  key: string;
  target: Target[];
}

/** What routes lose if a variable is renamed, leaves an environment or, with no `after`, is removed. */
export function lossToRoutes(usedBy: string[], before: Naming, after?: Naming): string | undefined {
  const kept = after?.key === before.key ? after.target : [];
  const lost = before.target.filter((target) => target !== "development" && !kept.includes(target));
  if (usedBy.length === 0 || lost.length === 0) return undefined;
  const names = usedBy.slice(0, NAMES_LISTED).map((name) => `“${name}”`);
  if (usedBy.length > NAMES_LISTED) names.push(`${usedBy.length - NAMES_LISTED} more`);
  const list = new Intl.ListFormat("en-GB");
  return `${before.key} is used by ${list.format(names)}. Without it, the text $${before.key} goes out in ${list.format(lost)}.`;
}
