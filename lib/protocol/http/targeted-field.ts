import { isInnerList, parseDictionary, serializeBareItem } from "structured-headers";
import type { Directives } from "./cache-control";

const LARGEST_INTEGER = 999_999_999_999_999;

/**
 * The library reads `60.0` as 60, but a decimal is no lifetime (RFC 9213 §2.1). And it refuses a field
 * for one number that is too long, which would lose a `private` beside it.
 */
function normaliseNumbers(text: string): string {
  return text.replace(/(?<==)\d+(\.\d+)?/g, (digits, fraction) =>
    fraction ? "0.5" : String(Math.min(Number(digits), LARGEST_INTEGER)),
  );
}

/**
 * Reads a field such as `CDN-Cache-Control`. One that is empty or malformed counts as absent
 * (RFC 9213 §2.1). A string keeps its quotes, so that it is never taken for a number.
 */
export function parseTargetedField(header = ""): Directives | undefined {
  const text = header.trim();
  if (!text) return undefined;
  try {
    const directives = new Map<string, string>();
    for (const [name, member] of parseDictionary(normaliseNumbers(text))) {
      if (isInnerList(member)) directives.set(name, "()");
      else if (member[0] === true) directives.set(name, "");
      else if (member[0] !== false) directives.set(name, serializeBareItem(member[0]));
    }
    return directives;
  } catch {
    return undefined;
  }
}
