/** Reads a pasted list: addresses apart by lines, commas or spaces, and comments as block lists write them. It checks none. */
export function readAddressList(text: string): { ip: string; note: string; line: number }[] {
  return text.split(/\r\n?|\n/).flatMap((whole, index) => {
    const [, listed = "", note = ""] = /^([^#;]*)[#;]?(.*)$/s.exec(whole) ?? [];
    const ips = listed.split(/[\s,]+/).filter(Boolean);
    return ips.map((ip) => ({ ip, note: note.trim(), line: index + 1 }));
  });
}
