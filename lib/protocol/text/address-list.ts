/** The address in `Name <address>`, or else the text as it is. */
export function bareAddress(text: string): string {
  return /^(?:"[^"]*"|[^<>"@])*<([^<>]*)>$/.exec(text.trim())?.[1] ?? text;
}

/**
 * Splits a list of people, as typed or as copied from a mail's header, into their addresses.
 * What is not an address stays in the list, so that it can be refused by name.
 */
export function splitAddresses(text: string): string[] {
  const entries = text.match(/(?:"[^"]*"|[^,;\n])+/g) ?? [];
  return entries.flatMap((entry) => {
    if (!/[@<]/.test(entry)) return entry.trim() || [];
    const parts = entry.match(/(?:"[^"]*"|[^<>"@\s])(?:"[^"]*"|[^<>"@])*<[^<>]*>|\S+/g) ?? [];
    return parts.map(bareAddress);
  });
}
