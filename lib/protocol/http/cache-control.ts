/** Directive names in lower case. A directive with no argument maps to the empty string. */
export type Directives = ReadonlyMap<string, string>;

/** Splits at the commas outside quoted strings. */
function splitDirectives(header: string): string[] {
  const parts: string[] = [];
  let start = 0;
  let quoted = false;
  for (let index = 0; index < header.length; index++) {
    const character = header[index];
    if (quoted && character === "\\") index++;
    else if (character === '"') quoted = !quoted;
    else if (character === "," && !quoted) {
      parts.push(header.slice(start, index));
      start = index + 1;
    }
  }
  // A quote that never closes must not hide a later `private` or `no-store`.
  const rest = header.slice(start);
  parts.push(...(quoted ? rest.split(",") : [rest]));
  return parts.map((part) => part.trim()).filter(Boolean);
}

function readDirective(directive: string): [name: string, argument: string] {
  const equals = directive.indexOf("=");
  if (equals === -1) return [directive.toLowerCase(), ""];
  const name = directive.slice(0, equals).trim().toLowerCase();
  const argument = directive.slice(equals + 1).trim();
  return [name, /^"(.*)"$/.exec(argument)?.[1] ?? argument];
}

/** Of a repeated directive the first counts (RFC 9111 §4.2.1). */
export function parseCacheControl(header: string): Directives {
  return new Map(splitDirectives(header).map(readDirective).reverse());
}

/** The header without the named directives; the others keep their spelling and order. */
export function withoutDirectives(header: string, names: readonly string[]): string {
  const directives = splitDirectives(header);
  const kept = directives.filter((directive) => !names.includes(readDirective(directive)[0]));
  return kept.length === directives.length ? header : kept.join(", ");
}
