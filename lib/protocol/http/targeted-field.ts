import type { Directives } from "./cache-control";

// The grammar of a dictionary in RFC 8941 §3.2.
const KEY = "[a-z*][a-z0-9_.*-]*";
const ITEM = String.raw`(?:-?\d+(?:\.\d+)?|"(?:[ !#-\[\]-~]|\\["\\])*"|[A-Za-z*][\w!#$%&'*+.^\x60|~:/-]*|:[A-Za-z0-9+/=]*:|\?[01])`;
const PARAMETERS = `(?:; *${KEY}(?:=${ITEM})?)*`;
const INNER_LIST = String.raw`\( *(?:${ITEM}${PARAMETERS}(?: +|(?=\))))*\)`;
const MEMBER = new RegExp(
  String.raw`(${KEY})(?:=(${ITEM}|${INNER_LIST}))?${PARAMETERS}(?:[ \t]*,[ \t]*(?=.)|$)`,
  "gy",
);

/**
 * Reads a field such as `CDN-Cache-Control`. One that is empty or malformed counts as absent
 * (RFC 9213 §2.1). A string keeps its quotes, so that it is never taken for a number.
 */
export function parseTargetedField(header = ""): Directives | undefined {
  const text = header.trim();
  const directives = new Map<string, string>();
  let length = 0;
  for (const [member, name = "", value = "?1"] of text.matchAll(MEMBER)) {
    length += member.length;
    if (value === "?0") directives.delete(name);
    else directives.set(name, value === "?1" ? "" : value);
  }
  return length > 0 && length === text.length ? directives : undefined;
}
