import { SHARE_HEADER } from "../http/app-headers";
import { isDashboardCookie } from "../http/cookies";
import { type HeaderMap, HOP_BY_HOP, headerValue } from "../http/headers";
import { encodeComponent, formatQuery, parseQuery } from "../http/url-text";
import { satisfies } from "./conditions";
import type { Operators, Transform } from "./route";

/** One change to headers or to the query, with its captures filled in. */
export interface Edit {
  op: Transform["op"];
  /** A name, or a test that picks names. */
  key: string | Operators;
  values: string[];
}

/** Headers that frame a message or that the edge needs. No rule changes them. */
export function isReservedHeader(name: string, side: "request" | "response"): boolean {
  if (name === SHARE_HEADER) return side === "request";
  if (HOP_BY_HOP.has(name) || name === "content-length" || name.startsWith("x-selvedge-"))
    return true;
  return side === "request"
    ? name === "expect" || name === "x-vercel-id"
    : name === "server" || name === "x-matched-path";
}

export const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;

/** The names that an edit applies to, among those present. A plain name that is absent is created. */
function targets({ key }: Edit, present: string[]): string[] {
  const picks = (name: string) =>
    typeof key === "string"
      ? name.toLowerCase() === key.toLowerCase()
      : satisfies(name.toLowerCase(), key);
  const found = [...new Set(present.filter(picks))];
  return found.length === 0 && typeof key === "string" ? [key] : found;
}

function editedValues({ op, values }: Edit, current: string[]): string[] {
  if (op === "set") return values;
  if (op === "append") return [...current, ...values];
  return values.length === 0 ? [] : current.filter((value) => !values.includes(value));
}

function currentValues(headers: HeaderMap, name: string, { op }: Edit): string[] {
  if (name === "set-cookie") return [headers[name] ?? []].flat();
  const value = headerValue(headers, name);
  if (value === undefined) return [];
  return op === "delete"
    ? value.split(name === "cookie" ? ";" : ",").map((part) => part.trim())
    : [value];
}

/** Applies the edits in order, in place. */
export function editHeaders(
  headers: HeaderMap,
  edits: readonly Edit[],
  side: "request" | "response",
): void {
  for (const edit of edits) {
    const present = Object.keys(headers).filter((name) => headers[name] !== undefined);
    for (const name of targets(edit, present).map((target) => target.toLowerCase())) {
      if (isReservedHeader(name, side) || !HEADER_NAME.test(name) || name === "__proto__") continue;
      const values = editedValues(edit, currentValues(headers, name, edit));
      if (values.length === 0) headers[name] = undefined;
      else if (name === "set-cookie")
        headers[name] = values.filter((line) => !isDashboardCookie(line));
      else headers[name] = values.join(name === "cookie" ? "; " : ", ");
    }
  }
}

/** Parameters that no edit touches keep their bytes and their order. */
export function editQuery(query: string, edits: readonly Edit[]): string {
  if (edits.length === 0) return query;
  let pairs = parseQuery(query);
  for (const edit of edits) {
    const { op, values } = edit;
    for (const name of targets(
      edit,
      pairs.map((pair) => pair.name),
    )) {
      const goes = (value: string) =>
        op === "set" || (op === "delete" && (values.length === 0 || values.includes(value)));
      pairs = pairs.filter((pair) => pair.name !== name || !goes(pair.value));
      if (op === "delete") continue;
      pairs.push(
        ...values.map((value) => ({
          name,
          value,
          raw: `${encodeComponent(name)}=${encodeComponent(value)}`,
        })),
      );
    }
  }
  return formatQuery(pairs);
}
