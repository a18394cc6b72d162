/**
 * Finds what the edge can run, but will not do as its author meant. The editor refuses these, the API and
 * the CLI warn of them, and a draft from a sentence may have none. What cannot run is a `RouteError`.
 */
import { type CompiledRoute, compileStoredRoute } from "./compile-route";
import { NO_QUERY } from "./compile-source";
import { HEADER_NAME } from "./edits";
import { headerSide } from "./header-sides";
import type { Condition, Route, Rule, Syntax } from "./route";
import { mentionedNames, type RouteText, routeTexts } from "./route-texts";
import { readConditionValue } from "./syntax";
import { parseTemplate, type Template } from "./template";
import { leadingHost } from "./typed-address";

export interface Mistake {
  /** A path into the route, such as `has.0.value`. */
  field: string;
  /** What will happen, and what to write instead. It never holds a variable's value. */
  message: string;
  /** It may be meant, so even the editor only warns. */
  isMinor?: boolean;
}

export type Variables = Record<"production" | "preview", ReadonlyMap<string, string>>;

type Finding = string | Omit<Mistake, "field"> | undefined;

function sourceMistake(
  { src, status = 0, dest }: Route,
  syntax: Syntax,
  compiled: CompiledRoute,
): Finding {
  if (syntax === "equals") {
    return /\*|\/:[a-z_]/i.test(src)
      ? "An exact path takes * and :name as they are. Match it as a pattern, such as /blog/:path(.*), or as a regex."
      : undefined;
  }
  const { prefix, needle } = compiled.program;
  if (/^https?/.test(prefix))
    return "A rule matches the path alone, so this never matches. Start at the slash, and add a condition on the host.";
  if (/^[^/]/.test(prefix))
    return "Every path starts with a slash, so this never matches. Put / first.";
  if (/[?#]/.test(needle) || /[\w/]\?[\w.-]+=/.test(src)) return NO_QUERY;
  if (syntax === "regex" && /^[\w/.%~*-]*[\w/-]\*[\w/.%~*-]*$/.test(src)) {
    const mended = src.replace(/(?<![.*])\*+/g, ".*");
    return `In a regex, * only repeats the character before it. For any text, write ${mended}`;
  }
  const repeated = syntax === "path-to-regexp" && /\/(:\w+)[*+]$/.exec(src);
  if (!repeated || dest || status < 400) return undefined;
  return {
    message: `A path that ends with a slash gets past ${repeated[0].slice(1)}. To stop those too, write ${repeated[1]}(.*)? in its place.`,
    isMinor: true,
  };
}

function hostMistake(text: string, isRegex: boolean, hasPort: boolean): Finding {
  const plain = isRegex ? text.replace(/\[[^\]]*\]|\\(?=\W)|^\^|\$$/g, "") : text;
  const bare = plain.replace(/^.*?\/\//, "").replace(hasPort ? /\/.*/ : /(:\d+)?(\/.*)?$/, "");
  const cure = isRegex || !bare ? "Leave the rest out." : `Write ${bare}`;
  if (bare !== plain)
    return `A host name has no ${hasPort ? "scheme or path" : "scheme, port or path"}, so no request has this one. ${cure}`;
  if (/\s/.test(plain))
    return "A host name has no spaces. For either of two hosts, match a regex such as a\\.test|b\\.test";
  if (!isRegex && plain.includes("*"))
    return `The * is compared as it is. Match the regex ${plain.replaceAll(".", "\\.").replaceAll("*", ".*")} instead.`;
  if (/[^\0-\x7f]/.test(plain))
    return `Browsers send this host name in its xn-- form. Write ${URL.parse(`http://${plain}`)?.hostname ?? "that"} instead.`;
  return undefined;
}

function conditionValueMistake({ type, key = "", value }: Condition): Finding {
  const isHeader = type === "header" && key.toLowerCase() === "host";
  const variable = /\$\\*\{?([A-Z][A-Z\d_]+)\b/.exec(JSON.stringify(value ?? ""))?.[1];
  if (variable)
    return `A condition does not expand variables, so it looks for the text $${variable}. Write the value itself, or if that text is meant, a regex with [$].`;
  if (type !== "host" && !isHeader) return undefined;
  if (typeof value !== "object") {
    const { operator, text } = readConditionValue(value);
    return hostMistake(text, operator === "re", isHeader);
  }
  const { re = "", eq, neq, pre, suf, inc = [], ninc = [] } = value;
  return [eq, neq, pre, suf, ...inc, ...ninc]
    .map((text = "") => hostMistake(String(text), false, isHeader))
    .concat(hostMistake(re, true, isHeader))
    .find(Boolean);
}

function conditionKeyMistake({ type, key = "" }: Condition): Finding {
  if (type === "header" && headerSide(key) === "response")
    return `A condition looks at the request, and ${key} is a response header. Test a header that visitors send.`;
  const isName = {
    host: true,
    header: HEADER_NAME.test(key),
    cookie: !/[=;\s]/.test(key),
    query: !/^[?&]|=/.test(key),
  }[type];
  return isName
    ? undefined
    : "No request has this name. Give the name alone, with no value, spaces or signs around it.";
}

function sideMistake(type: string, key: unknown): Finding {
  const side = typeof key === "string" && type.endsWith(".headers") && headerSide(key);
  if (!side || type.startsWith(side)) return undefined;
  const other = side === "request" ? "response" : "request";
  return `${key} is a ${side} header, and this changes the ${other}. Make it a change to a ${side} header.`;
}

/** How to write the first capture of a route's path, if it has one. */
function firstCapture({ names, vocabulary }: CompiledRoute): string | undefined {
  if (names.length === 0) return undefined;
  return names[0] ? `${vocabulary.colons ? ":" : "$"}${names[0]}` : "$1";
}

function literalText(template: Template): string {
  return template.map((part) => (typeof part === "string" ? part : "\0")).join("");
}

function droppedPath(dest: string, compiled: CompiledRoute): Finding {
  const capture = firstCapture(compiled);
  if (!capture || compiled.type !== "rewrite" || !/^https?:\/\/[^/\0]+\/?$/i.test(dest))
    return undefined;
  return {
    message: `Every path that matches fetches that site's front page. To pass the path on, write ${dest.replace(/\/$/, "")}/${capture}`,
    isMinor: true,
  };
}

function destinationMistake(dest: string, compiled: CompiledRoute): Finding {
  const text = literalText(compiled.dest ?? []);
  if (dest !== dest.trim()) return "The space around the destination is sent with it. Remove it.";
  const host = leadingHost(text.replaceAll("\0", "x"));
  if (host && !text.startsWith("\0")) {
    const scheme = /^(localhost|[\d.]+|\[.*\])(:|$)/.test(host) ? "http" : "https";
    return `Without ${scheme}://, this does not lead to that host. Write ${scheme}://${dest}, or start with / for a path on this site.`;
  }
  if (/^h?t{1,3}p{1,2}s?(:|\/\/)/i.test(text) && !/^https?:\/\/[^/]/i.test(text))
    return "The start of this URL is mistyped. Begin it with https:// or http://.";
  if (compiled.type === "redirect" && /^[\w%-]/.test(text) && !/^[a-z][a-z\d+.-]*:/i.test(text))
    return `Browsers add this to the folder that they asked for. Write /${dest}`;

  const [path = ""] = text.split(/[?#]/, 1);
  const capture = firstCapture(compiled);
  if (path.includes("*")) {
    return capture
      ? `A * in a destination is sent as it is. Write ${capture} for what the path captured, or %2A for a star.`
      : "A * in a destination is sent as it is. Capture that part in the path, as in /old/:path(.*), and write :path here.";
  }
  const name = /\/(:[a-z_]\w*)/i.exec(path)?.[1];
  if (!name) return droppedPath(text, compiled);
  return `${name} is sent as it is, since only a pattern fills it in. ${capture ? `Write ${capture} for what the regex captured.` : `Match the path as a pattern that has ${name}.`}`;
}

/** How to send a dollar sign that names nothing. */
function dollarCure(field: string): string {
  return field === "dest"
    ? "For a dollar sign, write %24."
    : "For a dollar sign, keep the text in a variable.";
}

function valueMistake(
  name: string,
  variables: Variables,
  field: string,
  leadsUrl: boolean,
): Finding {
  if (!variables.production.has(name)) {
    const similar = [...variables.production.keys()].find(
      (key) => key.toLowerCase() === name.toLowerCase(),
    );
    const cause = variables.preview.has(name)
      ? `${name} has no value for production`
      : `The project has no variable ${name}`;
    const cure = similar
      ? `Write $${similar} instead.`
      : `Add it under Environment Variables, or correct the name. ${dollarCure(field)}`;
    return `${cause}, so $${name} is sent as text. ${cure}`;
  }
  for (const [environment, values] of Object.entries(variables)) {
    const value = values.get(name);
    if (value === undefined) continue;
    const subject = `The ${environment} value of ${name}`;
    if (/[^\t\P{Cc}]/u.test(value))
      return `${subject} has a line break or control character, which is sent as an escape such as %0A. Save the value again without it.`;
    if (value !== value.trim())
      return `${subject} starts or ends with a space. Save the value again without it.`;
    if (leadsUrl && leadingHost(value))
      return `${subject} has no scheme, so it does not lead to that host. Write https://$${name}, or add the scheme to the value.`;
  }
  if (variables.preview.has(name)) return undefined;
  return {
    message: `${name} has no value for preview, so previews send $${name} as text. Give it one under Environment Variables.`,
    isMinor: true,
  };
}

function referenceMistakes(
  { field, text, env }: RouteText,
  { vocabulary }: CompiledRoute,
  variables?: Variables,
): Finding[] {
  const template = parseTemplate(text, { ...vocabulary, variables: env });
  const unknown = mentionedNames(literalText(template)).map((name) => {
    if (/^\d/.test(name))
      return `The path has no group ${name[0]}, so $${name} is sent as text. Put that part of a pattern or regex in brackets. ${dollarCure(field)}`;
    return `$${name} is sent as text, since it is neither a capture nor a variable that the rule lists. List it in the route's env, or with --env ${name}. ${dollarCure(field)}`;
  });
  const faulty = template.map((part, index) =>
    variables && typeof part === "object" && "variable" in part
      ? valueMistake(part.variable, variables, field, field === "dest" && index === 0)
      : undefined,
  );
  return [...unknown, ...faulty];
}

/** The mistakes in a rule that compiles, the serious ones first. Without `variables`, their values are not judged. */
export function findMistakes(
  { route, srcSyntax }: Pick<Rule, "route" | "srcSyntax">,
  variables?: Variables,
): Mistake[] {
  const compiled = compileStoredRoute(route, srcSyntax);
  const found: Mistake[] = [];
  const add = (field: string, finding: Finding) => {
    const mistake = typeof finding === "string" ? { message: finding } : finding;
    if (mistake && !found.some((one) => one.field === field && one.message === mistake.message))
      found.push({ field, ...mistake });
  };

  add("src", sourceMistake(route, srcSyntax, compiled));
  for (const list of ["has", "missing"] as const) {
    for (const [index, condition] of (route[list] ?? []).entries()) {
      add(`${list}.${index}.key`, conditionKeyMistake(condition));
      add(`${list}.${index}.value`, conditionValueMistake(condition));
    }
  }
  if (route.dest) add("dest", destinationMistake(route.dest, compiled));
  for (const name of Object.keys(route.headers ?? {}))
    add(`headers.${name}`, sideMistake("response.headers", name));
  for (const [index, { type, target }] of (route.transforms ?? []).entries())
    add(`transforms.${index}.target`, sideMistake(type, target?.key));
  for (const text of routeTexts(route))
    for (const finding of referenceMistakes(text, compiled, variables)) add(text.field, finding);
  return found.sort((a, b) => Number(a.isMinor ?? false) - Number(b.isMinor ?? false));
}
