/** Reads the path and the destination of a sentence, in which `*` stands for any text. */
import { parseQuery } from "@/lib/protocol/http/url-text";
import type { Draft, DraftCondition } from "@/lib/protocol/routing/draft";
import { Unclear } from "./words";

const REGEX = /^\^|\$$|[/(]\.[*+]|\\|\||\][*+{]/;
/** A `:name` with its own pattern and modifier, a run of stars, or a sign that a pattern would not take as it is. */
const PIECE = /((?<![a-z\d]):[a-z_]\w*(?:\([^)]*\))?[*+?]?)|(\*+)|[(){}+:]/gi;
const PARAMETER = /(?<!\(\?|[a-z\d]):[a-z_]/i;

interface Target {
  /** As written, or `/*` for the whole site. */
  path: string;
  /** The sentence said "under", so what lies below the path counts too. */
  isUnder: boolean;
  dest?: string;
  isRewrite: boolean;
}

export interface ReadPath {
  pathCondition: Draft["pathCondition"];
  /** What a query in the path asks for. */
  conditions: DraftCondition[];
  dest?: string;
}

function readQuery(query: string): DraftCondition[] {
  return parseQuery(query).map(({ name, value, raw }) => {
    const exists = value === "*" || !raw.includes("=");
    if (!name || name.includes("*") || (!exists && /^[:$]|\*/.test(value)))
      throw new Unclear(
        `In a query, "${raw}" can only be an exact value or *. Say "when query ${name || "NAME"} contains …" for anything else.`,
      );
    const test = exists ? { operator: "exists" as const } : { operator: "eq" as const, value };
    return { field: "query", key: name, ...test, missing: false };
  });
}

/** Refuses to send many paths to the root of a site, or to proxy them to a folder, without the part that varies. */
function checkRestIsKept(path: string, { dest = "", isRewrite }: Target): void {
  const base = dest.replace(/^\$\w+/, "https://host");
  const isSite = /^https?:\/\/[^/]+$/i.test(base);
  const isFolder = isRewrite && /^https?:/i.test(base) && !/\/\/.+\/.*\.\w+(\?|$)/.test(base);
  if (!(isSite || isFolder) || /\*|\$|[/=]:[a-z_]/i.test(base)) return;
  const site = dest.replace(/\/$/, "");
  const whole = isSite && path !== "/*" ? `, or ${site}${path} to keep all of it` : "";
  const cure = /^[^:^]*\/\*$/.test(path)
    ? `Write ${site}/* to pass on what * matched${whole}.`
    : `Put what the path captures in the destination, as in "/api/* to ${site}/*".`;
  throw new Unclear(`It is unclear what becomes of the rest of the path. ${cure}`);
}

/** `stars` has the character before each star of the path. */
function checkStars(stars: string[], dest: string): void {
  const used = dest.replace(/(:[a-z_]\w*)\*/gi, "$1").match(/.?\*+/g) ?? [];
  if (used.length === 0) return;
  if (used.length !== stars.length)
    throw new Unclear("The destination needs one * for each * in the path, or none.");
  const differ = (before: string, index: number) =>
    !used[index]?.startsWith("=") && used[index]?.startsWith("/") !== (before === "/");
  if (stars.some(differ))
    throw new Unclear(
      "Put a slash before the * in both the path and the destination, or in neither.",
    );
}

function readWildcards(path: string, target: Target): Omit<ReadPath, "conditions"> {
  const { dest, isRewrite } = target;
  if (!`${path}${dest}`.includes("*") && !PARAMETER.test(path))
    return { pathCondition: { value: path, syntax: "equals" }, dest };
  // A rewrite would add a name that its destination does not use to the query.
  const isNamed = !isRewrite || /\*|:path\b/.test(dest ?? "");
  const [stars, names]: [string[], string[]] = [[], []];
  let count = 0;
  const value = path.replace(PIECE, (piece, parameter?: string, run?: string, at = 0) => {
    if (!run) return parameter ?? `\\${piece}`;
    let name: string;
    do name = `:path${++count > 1 ? count : ""}`;
    while (new RegExp(`${name}\\b`).test(path));
    names.push(name);
    stars.push(path.charAt(at - 1));
    const [before, after] = [path.charAt(at - 1), path.charAt(at + run.length)];
    const label = isNamed ? name : "";
    if (before === "/" && after === "/") return run === "*" ? label || "([^/]+)" : `${label}(.*)?`;
    // `:path*` would miss a path that ends with a slash. The ? lets /blog/* match /blog too.
    return `${label}(.*)${before === "/" && after === "" && at > 1 ? "?" : ""}`;
  });
  if (path.includes("*") || PARAMETER.test(path)) checkRestIsKept(path, target);
  checkStars(stars, dest ?? "");
  const filled = dest?.replace(/:[a-z_]\w*\*|\*+(\w?)/gi, (piece, next?: string) => {
    if (next === undefined) return piece;
    const name = names.shift() ?? "";
    return next ? `\${${name.slice(1)}}${next}` : name;
  });
  return { pathCondition: { value, syntax: "path-to-regexp" }, dest: filled };
}

/** Throws `Unclear` for a path that could be meant in two ways. */
export function readPath(target: Target): ReadPath {
  const { path: written, isUnder, dest } = target;
  const isRegex = written.startsWith("^") || (REGEX.test(written) && !PARAMETER.test(written));
  if (isRegex) {
    if (isUnder)
      throw new Unclear('A regex cannot follow "under". Say "on" or "for" in its place.');
    if (/\.[*+]/.test(written)) checkRestIsKept(written, target);
    return { pathCondition: { value: written, syntax: "regex" }, conditions: [], dest };
  }
  const [placeholder, name] = /[[{<]\W*(\w+)[\]}>]+/.exec(`${written} ${dest ?? ""}`) ?? [];
  if (placeholder && !/\(.*\)/.test(written) && !dest?.includes(`$${placeholder}`))
    throw new Unclear(
      `Write :${name} in place of ${placeholder}, for a part of the path that varies.`,
    );
  if (/\w\.\*/.test(written) && !written.includes("("))
    throw new Unclear(
      `${written} could be a regex or a file name. Write ${written.replaceAll(".*", "*")} for any text there, or start a regex with ^.`,
    );
  if (written.includes("#"))
    throw new Unclear(
      "Browsers do not send the part after #, so no rule can match it. Leave it out.",
    );

  // A ? that ends a `:name` or a group makes it optional.
  const queryAt = written.search(/(?<!\()\?(?=[^/])/);
  const path = queryAt === -1 ? written : written.slice(0, queryAt);
  const whole = isUnder && !path.endsWith("*") ? `${path.replace(/\/$/, "")}/*` : path;
  return {
    ...readWildcards(whole, target),
    conditions: queryAt === -1 ? [] : readQuery(written.slice(queryAt + 1)),
  };
}
