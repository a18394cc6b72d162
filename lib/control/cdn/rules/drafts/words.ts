/** Splits a sentence into words, so that punctuation and quoted text cannot pass for anything else. */

/** A sentence that is understood, but could mean two things or cannot be a rule. The message has the cure. */
export class Unclear extends Error {}

const QUOTED = /(?<=^|[\s=:])(?:"([^"]*)"|'([^']*)'|`([^`]*)`|“([^”]*)”|‘([^’]*)’)(?=$|[\s,;.!])/g;
/** A quotation's number stands between two of these, which no keyboard types. */
const MARK = "\uE000";
const STAND_IN = new RegExp(`${MARK}(\\d+)${MARK}`, "g");

/** A pattern for a quotation. */
export const QUOTATION = `${MARK}\\d+${MARK}`;
/** A pattern for the rest of a word that is not in quotes. It cannot end in punctuation. */
export const BARE_REST = `[^\\s${MARK}"\`“”‘’]*(?<![,;:.!'])`;

export class Words {
  /** Commas are words of their own, and each quotation is one word. */
  readonly list: string[];
  private readonly quotations: { written: string; text: string }[] = [];

  constructor(sentence: string) {
    this.list = sentence
      .replaceAll(MARK, "\uFFFD")
      .replace(/\s/g, " ")
      .replace(QUOTED, (written, ...groups: unknown[]) => {
        const text = String(groups.find((group) => group !== undefined));
        return `${MARK}${this.quotations.push({ written, text }) - 1}${MARK}`;
      })
      .replace(/[.!] *$/, "")
      .replace(/,(?= |$)/g, " ,")
      // In an address, a comma outside brackets is likelier to be a missing space.
      .replace(/(?<!\S)(?:\/|https?:)[^\s({[]*(?!\S)/gi, (word) => word.replaceAll(",", " , "))
      .split(" ")
      .filter(Boolean);
  }

  /** A word's text, without its quotes. */
  unquote(word: string): string {
    return word.replace(STAND_IN, (_all, index) => this.quotations[Number(index)]?.text ?? "");
  }

  /** Words as they were typed. */
  written(words: string): string {
    return words
      .replaceAll(" ,", ",")
      .replace(STAND_IN, (_all, index) => this.quotations[Number(index)]?.written ?? "");
  }
}
