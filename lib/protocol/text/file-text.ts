/** The text of a small file, as editors and shells save it. */

/** Makes the error for a fault, naming the file as its reader knows it. */
export type Complain = (message: string, line?: number) => Error;

export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split(/\r\n?|\n/).length;
}

/** These files start with an ASCII character, so a zero byte gives UTF-16 away even with no byte order mark. */
export function detectEncoding([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return "utf-16le";
  return (first === 0xfe && second === 0xff) || first === 0 ? "utf-16be" : "utf-8";
}

/** The text of a file in UTF-8 or UTF-16. A code page cannot be told from its bytes, so is not guessed. */
export function decodeFileText(bytes: Uint8Array, complain: Complain): string {
  const encoding = detectEncoding(bytes);
  try {
    const text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
    if (!text.includes("\0")) return text;
  } catch {
    // Reported below, with the line.
  }
  const garbled = new TextDecoder(encoding).decode(bytes).replaceAll("\0", "\uFFFD");
  const line = lineAt(garbled, garbled.indexOf("\uFFFD"));
  throw complain("This is not UTF-8 text. Save the file as UTF-8.", line);
}
