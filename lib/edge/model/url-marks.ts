import type { KeyTarget } from "@/lib/protocol/cache/key-settings";
import { hostnameOf } from "@/lib/protocol/http/url-text";
import { variantSource } from "@/lib/protocol/images/source";
import { spellPurged, spellTarget, type UrlSelector } from "@/lib/protocol/purge/urls";
import { type Mark, mergeMarks } from "./mark";
import { PrefixTrie } from "./prefix-trie";

/** Room for about 100,000 URLs and 10,000 prefixes of a usual length. */
const MAX_CHARACTERS = { urls: 16_000_000, prefixes: 1_600_000 };
const CHARACTERS_PER_MARK = 100;

/** A URL that leads to a copy, in any spelling. */
export interface AskedUrl {
  host: string;
  target: string;
}

/** Marks by host name and target, from the least to the most recently purged. */
class MarkTable {
  readonly marks = new Map<string, Mark>();
  private characters = 0;

  constructor(private readonly maxCharacters: number) {}

  add(name: string, mark: Mark): Mark {
    const merged = mergeMarks(this.marks.get(name), mark);
    if (!this.marks.delete(name)) this.characters += name.length + CHARACTERS_PER_MARK;
    this.marks.set(name, merged);
    return merged;
  }

  /** Forgets the older half if it is over its budget, and gives the highest number that it forgot, or zero. */
  trim(): number {
    let forgotten = 0;
    if (this.characters <= this.maxCharacters) return forgotten;
    for (const [name, { sequence }] of this.marks) {
      if (this.characters <= this.maxCharacters / 2) break;
      forgotten = Math.max(forgotten, sequence);
      this.characters -= name.length + CHARACTERS_PER_MARK;
      this.marks.delete(name);
    }
    return forgotten;
  }
}

/** The purges by URL and by prefix of one project and environment. */
export class UrlMarks {
  /** Purges up to this number may have been forgotten, so a copy that is older counts as never stored. */
  floor = 0;
  private readonly urls: MarkTable;
  private readonly prefixes: MarkTable;
  private trie = new PrefixTrie<Mark>();

  constructor(
    private keyTarget: KeyTarget,
    maxCharacters = MAX_CHARACTERS,
  ) {
    this.urls = new MarkTable(maxCharacters.urls);
    this.prefixes = new MarkTable(maxCharacters.prefixes);
  }

  add(selector: UrlSelector, values: readonly string[], mark: Mark): void {
    for (const value of values) {
      const { hostname, target } = spellPurged(selector, value);
      const name = hostname + target;
      if (selector === "urls") for (const one of this.spellings(name)) this.urls.add(one, mark);
      else this.trie.set(name, this.prefixes.add(name, mark));
    }
    const forgotten = this[selector].trim();
    this.floor = Math.max(this.floor, forgotten);
    if (selector === "urls" || forgotten === 0) return;
    this.trie = new PrefixTrie();
    for (const [name, kept] of this.prefixes.marks) this.trie.set(name, kept);
  }

  /** Takes new key settings. Copies that were stored under them before may still be there, so earlier purges follow them too. */
  rekey(keyTarget: KeyTarget): void {
    this.keyTarget = keyTarget;
    for (const [name, mark] of [...this.urls.marks]) {
      const keyed = keyTarget(name);
      if (keyed !== name) this.urls.add(keyed, mark);
    }
    this.floor = Math.max(this.floor, this.urls.trim());
  }

  /** The marks that name any of these URLs. An optimised image goes by its source's URL too. */
  find(urls: readonly AskedUrl[]): Mark[] {
    const found: Mark[] = [];
    for (const { host, target } of urls) {
      const hostname = hostnameOf(host);
      this.collect(hostname, target, found);
      const source = target.includes("/image") ? variantSource(target) : undefined;
      if (!source) continue;
      const { isLocal, url } = source;
      this.collect(isLocal ? hostname : url.hostname, url.pathname + url.search, found);
    }
    return found;
  }

  /** A URL as it was given, and as the key has it, where it stands for all that share its copy. */
  private spellings(url: string): string[] {
    const keyed = this.keyTarget(url);
    return keyed === url ? [url] : [url, keyed];
  }

  private collect(hostname: string, asked: string, found: Mark[]): void {
    for (const target of this.spellings(spellTarget(asked)))
      for (const name of [target, hostname + target]) {
        const mark = this.urls.marks.get(name);
        if (mark) found.push(mark);
        this.trie.collect(name, found);
      }
  }
}
