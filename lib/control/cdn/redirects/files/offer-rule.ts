/** Turns the patterns of other products into routing rules that match the same requests. */
import { parseAddress, quoted } from "@/lib/protocol/redirects/parse-redirect";
import type { Condition, Route } from "@/lib/protocol/routing/route";
import { conditionValue } from "@/lib/protocol/routing/syntax";
import { escapeRegex } from "@/lib/protocol/text/plain-text";
import { badInput } from "./errors";
import type { Offer } from "./row";

export type Action = Pick<Route, "dest" | "status" | "caseSensitive" | "has">;

export interface Matching {
  /** `*` and `:name` are wildcards. */
  wildcards?: boolean;
  eitherSlash?: boolean;
  /** Paths below the source match too, and with `kept` their rest is added to the destination. */
  subpaths?: "kept" | "dropped";
  subdomains?: boolean;
}

const SOURCE_PARTS = /^(?:https?:\/\/([^/?]*))?([^?]*)\??(.*)$/is;
const PLACEHOLDER = /^:([a-z_]\w*)$/i;

function hostCondition(host: string, subdomains?: boolean): Condition {
  const { hostname } = new URL(`http://${host}`);
  const name = escapeRegex(hostname).replaceAll("\\*", ".+");
  return { type: "host", value: `^${subdomains ? "(?:.+\\.)?" : ""}${name}$` };
}

/** Adds to a destination's path, before its query and fragment. */
function withRest(dest: string | undefined, extend: (path: string) => string) {
  return dest?.replace(/^[^?#]*/, extend);
}

/** A path with wildcards as a regular expression. The name of each is added to `names`. */
function wildcardRegex(path: string, names: string[]): string {
  const capture = (name: string, body: string) => {
    const unique = names.includes(name) ? `${name}${names.length + 1}` : name;
    names.push(unique);
    return `(?<${unique}>${body})`;
  };
  return path.replace(
    /\/\*$|\*|\/:([a-z_]\w*)(\*$)?|./gis,
    (token, name?: string, all?: string) => {
      if (token === "/*" || all) return `(?:/${capture(name ?? "splat", ".*")})?`;
      if (token === "*") return capture("splat", ".*");
      return name ? `/${capture(name, "[^/]+")}` : escapeRegex(token);
    },
  );
}

/** A rule for a path or a URL, with a condition for its host and for each parameter of its query. */
export function offerForAddress(source: string, action: Action, matching: Matching = {}): Offer {
  const { wildcards, eitherSlash, subpaths, subdomains } = matching;
  if (parseAddress("source", source).includes("#"))
    throw badInput(`The source ${quoted(source)} has a fragment, which browsers never send.`);
  const [, host, written, query] = SOURCE_PARTS.exec(source) ?? [];
  const path = written || "/";
  const names: string[] = [];
  const stem = eitherSlash || subpaths ? path.replace(/\/$/, "") : path;
  let regex = wildcards ? wildcardRegex(stem, names) : escapeRegex(stem);
  const isOnePath = names.length === 0 && !subpaths;
  const splats = names.filter((name) => name.startsWith("splat"));
  if (subpaths) regex += "(?<rest>/.*)?";
  else if (eitherSlash && !path.endsWith("*")) regex += "/?";

  const parameters = [...new URLSearchParams(query)].map(([key, value]): Condition => {
    const name = wildcards ? PLACEHOLDER.exec(value)?.[1] : undefined;
    if (name) names.push(name);
    const pattern = name ? `(?<${name}>.*)` : value ? conditionValue("eq", value) : undefined;
    return { type: "query", key, value: pattern };
  });
  const has = [
    ...(host ? [hostCondition(host, subdomains)] : []),
    ...parameters,
    ...(action.has ?? []),
  ];

  let dest = action.dest?.replace(/\*|:([a-z_]\w*)\*?/gi, (token, name?: string) => {
    const captured = name ?? splats.shift();
    return captured && names.includes(captured) ? `\${${captured}}` : token;
  });
  if (subpaths === "kept") dest = withRest(dest, (start) => `${start.replace(/\/$/, "")}\${rest}`);
  // A rule passes the visitor's query on, and the parameters that chose it belong to the old address.
  const own = new URLSearchParams(dest?.split("?")[1]);
  const transforms = parameters
    .filter(({ key = "" }) => dest && action.status && !own.has(key))
    .map(({ key }) => ({ type: "request.query", op: "delete", target: { key } }) as const);
  const isPlain = isOnePath && !eitherSlash;
  return {
    srcSyntax: isPlain ? "equals" : "regex",
    route: {
      ...action,
      src: isPlain ? path : `^${regex}$`,
      dest,
      has: has.length > 0 ? has : undefined,
      transforms: transforms.length > 0 ? transforms : undefined,
    },
    path: isOnePath ? (host ? `https://${host}${path}` : path) : undefined,
  };
}

/**
 * A rule for a regular expression. With `keepsRest` it need not reach the end of the path, and what
 * follows the match is added to the destination, as a search and replace would leave it.
 */
export function offerForRegex(source: string, action: Action, keepsRest = false): Offer {
  const regex = source.replace(/^(\^?)\(\?i\)/, "$1");
  if (!/^\^?(\\?\/|[.([])/.test(regex))
    throw badInput(`A rule matches a whole path, so start the pattern ${quoted(source)} with ^/.`);
  if (/(?<!\\)\\\?(?![^[]*\])/.test(regex)) {
    throw badInput(
      `The pattern ${quoted(source)} matches a query. Write it as a routing rule with a condition on the query.`,
    );
  }
  const dest = action.dest?.replace(/\\(\d)/g, "$$$1");
  const isOpen = keepsRest && !/(\$\)*|\.[*+]\)?)$/.test(regex);
  return {
    srcSyntax: "regex",
    route: {
      ...action,
      caseSensitive: regex === source ? action.caseSensitive : undefined,
      src: isOpen ? `^(?:${regex.replace(/^\^/, "")})(?<rest>.*)$` : regex,
      dest: isOpen ? withRest(dest, (start) => `${start}\${rest}`) : dest,
    },
  };
}

/** A rule for a source that does not say what kind of pattern it is. */
export function offerForGuess(source: string, action: Action): Offer {
  if (/^\/[^?]*:[a-z_]\w*(\(|[*+](?!$)|[+?]$)/i.test(source))
    return { srcSyntax: "path-to-regexp", route: { ...action, src: source } };
  return /^\^|\(\.[*+]|\/\.\*|\\|\[(\^|0-9)/.test(source)
    ? offerForRegex(source, action)
    : offerForAddress(source, action, { wildcards: true });
}
