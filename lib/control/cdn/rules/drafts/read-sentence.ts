/** Reads ordinary sentences. It understands a whole sentence or none of it, and never guesses at the rest. */
import type { Draft, DraftAction, DraftCondition } from "@/lib/protocol/routing/draft";
import { headerSide } from "@/lib/protocol/routing/header-sides";
import { readPath } from "./read-path";
import { BARE_REST, QUOTATION, Unclear, Words } from "./words";

const UNITS: Record<string, number> = {
  second: 1,
  minute: 60,
  hour: 3600,
  day: 86_400,
  week: 604_800,
  year: 31_536_000,
};

/** Words that are taken as a name or a value only in quotes, since they are likelier to be English. */
const ENGLISH =
  "the|an|any|all|every|each|some|no|not|never|this|that|its|their|is|and|or|but|if|when|unless|only|except|with|without|for|from|to|in|request|response|header|cookies|string|param|parameter|value|exists?|set|unset|present|missing|absent|there|defined|undefined|empty|blank|nothing|anything|something|everything";
const STATES =
  "on|off|enabled|disabled|valid|invalid|expired|null|sent|given|provided|correct|wrong";
const except = (words: string) => `(?!(?:${words})(?: |$))`;

const COMMA = "(?: ,)?";
const EVERYTHING =
  "everything|anything|(?:all|any|every) (?:pages?|paths?|urls?|files?|requests?|responses?|traffic)";
const WHOLE_SITE = `${EVERYTHING}|everywhere|(?:the )?(?:requests?|responses?)|the (?:whole |entire )?site`;
const UNDER = "under|below|beneath|inside|within|in";
const ADDRESS = `[/^]${BARE_REST}|${QUOTATION}`;
const PATH = `(?:(?<site>${WHOLE_SITE})|(?:(?<group>${EVERYTHING}|pages|paths|requests|responses) )?(?:(?<under>${UNDER}) )(?<folder>${ADDRESS})|(?<path>${ADDRESS}))`;
const ON_PATH = `(?:${COMMA}(?: (?:on|for|to|from|in(?! [/^]))|(?= (?:${UNDER}|everywhere)\\b)) ${PATH})?`;
/** Anything with the look of an address. One that lacks its scheme is refused later, with the cure. */
const DEST = `(?<dest>(?=\\S*[/.:$])${BARE_REST}(?<![?)])|${QUOTATION})`;
const value = (refused: string) =>
  `(?<value>${QUOTATION}|${except(refused)}[^\\s"'\`“‘,]${BARE_REST})`;
const VALUE = value(ENGLISH);
const FROM = "(?:(?:all )?(?:requests|traffic) (?:for|from|to) |from )?";
const MANNER = String.raw`(?:permanent(?:ly)?|temporar(?:y|ily)|(?:(?:with|as|using) )?(?:an? )?(?:status )?(?:code )?(?:30[12378]|\(30[12378]\))(?: status| redirect)?)`;
const PART = "(?<part>(?:response |request )?header|query(?: param(?:eter)?)?|param(?:eter)?)";
const KEY = String.raw`(?<key>${QUOTATION}|${except(`${ENGLISH}|valid|invalid|expired`)}\w(?:[\w.-]*\w)?)`;
/** "A cookie" is any cookie, but "cookie a" has a name. */
const KEY_BEFORE = `${except("a|query")}${KEY}`;
const SET = "(?<verb>set|add|append)(?: an?| the)?";
const DELETE = "(?<verb>remove|delete|strip|drop)(?: the)?";
const TO = "(?: to | with (?:the )?value |: ?| ?= ?)";

/** The named groups of a pattern that matched, without their quotes. */
type Parts = Record<string, string | undefined>;

function redirectStatus(manner: string): number {
  const codes = [...new Set(manner.match(/30\d/g))].map(Number);
  const kinds = new Set([
    ...(manner.match(/permanent|temporar/gi) ?? []).map((word) => /^p/i.test(word)),
    ...codes.map((code) => code === 301 || code === 308),
  ]);
  if (codes.length > 1 || kinds.size > 1)
    throw new Unclear(
      "That asks for two kinds of redirect. Say permanently (308 or 301) or temporarily (307 or 302).",
    );
  return codes[0] ?? (kinds.has(true) ? 308 : 307);
}

/** A header is changed on the side that is named, or else where it belongs, or else on the response. */
function modify({
  part = "header",
  verb = "set",
  key = "",
  value,
  site,
  group,
}: Parts): DraftAction {
  const sideIn = (text = "") => /request|response/i.exec(text)?.[0].toLowerCase();
  const side = sideIn(part) ?? headerSide(key) ?? sideIn(site ?? group);
  const subType = !/header/i.test(part)
    ? "transform-request-query"
    : side === "request"
      ? "transform-request-header"
      : "response-headers";
  // Adding to a list must not drop what the origin put there.
  const appends =
    /append/i.test(verb) || (/add/i.test(verb) && /^(set-cookie|cookie|vary|link)$/i.test(key));
  const op = appends ? "append" : /set|add/i.test(verb) ? "set" : "delete";
  return { type: "modify", subType, headers: [{ op, key, value }] };
}

const redirect = ({ before = "", after = "", dest }: Parts): DraftAction => ({
  type: "redirect",
  dest,
  status: redirectStatus(`${before} ${after}`),
});
const rewrite = ({ dest }: Parts): DraftAction => ({ type: "rewrite", dest });
const answer = ({ status = "403" }: Parts): DraftAction => ({
  type: "set-status",
  status: Number(status),
});

function cache({ count = "1", unit = "" }: Parts): DraftAction {
  return modify({
    key: "CDN-Cache-Control",
    value: `max-age=${(Number(count) || 1) * (UNITS[unit.toLowerCase()] ?? 0)}`,
  });
}

const whole = (pattern: string) => new RegExp(`^${pattern}$`, "i");

const FORMS: [string, (parts: Parts) => DraftAction][] = [
  [
    `(?:(?<before>${MANNER}) )?(?:redirect|move|send) ${FROM}${PATH} (?:to|->|→) ${DEST}(?<after>(?:${COMMA} ${MANNER}){0,2})`,
    redirect,
  ],
  [`(?:rewrite|proxy|forward|route) ${FROM}${PATH} (?:to|->|→) ${DEST}`, rewrite],
  [`serve ${PATH} from ${DEST}`, rewrite],
  [
    `(?:block|deny|forbid) (?:access to )?${FROM}${PATH}(?:${COMMA} with (?:an? )?(?:status )?(?<status>[45]\\d\\d))?`,
    answer,
  ],
  [
    `(?:return|respond with|answer with|answer|set (?:the )?status(?: to)?) (?:an? )?(?:status )?(?<status>[2-5]\\d\\d)(?: status)?(?: (?:for|on|to|at)|(?= (?:${UNDER}) )) ${PATH}`,
    answer,
  ],
  [
    `cache ${PATH} for (?<count>[1-9]\\d{0,8}|an?|one) (?<unit>${Object.keys(UNITS).join("|")})s?`,
    cache,
  ],
  [
    `(?:allow|enable|add) cors(?: headers)?${ON_PATH}`,
    () => modify({ key: "Access-Control-Allow-Origin", value: "*" }),
  ],
  [`${SET} ${PART} ${KEY}${TO}${VALUE}${ON_PATH}`, modify],
  [`${SET} ${KEY_BEFORE} ${PART}${TO}${VALUE}${ON_PATH}`, modify],
  [`${SET} (?<key>\\w+(?:-\\w+)+)${TO}${VALUE}(?: header)?${ON_PATH}`, modify],
  [`${DELETE} ${PART} ${KEY}${ON_PATH}`, modify],
  [`${DELETE} ${KEY_BEFORE} ${PART}${ON_PATH}`, modify],
];
const SENTENCES = FORMS.map(([pattern, build]) => ({ pattern: whole(pattern), build }));

const FIELD = "(?:request )?(?<field>header|cookie|query)(?: param(?:eter)?)?";
const NOT = "(?: not|n['’]t)";
const PRESENCE = `is${NOT}? (?:set|present|there|defined|sent|missing|absent|unset)|exists|does${NOT} exist`;
const COMPARISON = `is${NOT}?|equals|!?=|contains|matches|does${NOT} (?:equal|contain|match)`;
const TEST = `(?: (?<presence>${PRESENCE})| (?<test>is${NOT}?) empty| (?<comparison>${COMPARISON}) ${value(`${ENGLISH}|${STATES}`)})`;
const CONDITION_FORMS = [
  `(?:the )?${FIELD} ${KEY}${TEST}?`,
  `(?:the )?${KEY_BEFORE} ${FIELD}${TEST}?`,
  `there is (?:(?<none>no)|an?) ${FIELD} ${KEY}`,
  `there is (?:(?<none>no)|an?) ${KEY_BEFORE} ${FIELD}`,
  `(?:the )?(?<field>host)${TEST}`,
];
const CONDITIONS = CONDITION_FORMS.map(whole);
const NEW_STATUS = whole(
  `(?:make (?:it|this)|change (?:it|the status(?: code)?) to) (?<manner>${MANNER})`,
);
const NEW_DESTINATION = whole(`(?:change|set) the destination to ${DEST}`);

/** Beyond this, no search is made for the fewest words that are in the way. */
const MAX_WORDS_SEARCHED = 40;
/** Addresses, whole numbers, commas and quotations, which are not to blame when a sentence cannot be read. */
const OPERAND = whole(`(?:(?:[/^]|https?:)${BARE_REST}(?<![?)])|\\d+|,|${QUOTATION})`);
const KNOWN_WORDS = new Set(
  [
    ...FORMS.map(([pattern]) => pattern),
    ...CONDITION_FORMS,
    "please permanently temporarily",
    ...Object.keys(UNITS).map((unit) => `${unit}s`),
  ]
    .join(" ")
    .replace(/\(\?<\w+>|\\\w/g, " ")
    .match(/[a-z]+/g),
);

function toCondition(parts: Parts, unless: boolean): DraftCondition {
  const { field = "", key, none, presence = "", test, comparison = test, value = "" } = parts;
  const operator = !comparison
    ? "exists"
    : /contain/i.test(comparison)
      ? "contains"
      : /match/i.test(comparison)
        ? "re"
        : "eq";
  if (parts.isBare && (operator === "re" ? /(^|\w)\*/ : /\*/).test(value))
    throw new Unclear(
      `A * in "${value}" does not stand for any text. Say "contains" with a part of it, "matches" with a regex that has .*, or put it in quotes.`,
    );
  if (parts.isBare && operator === "re" && /^[\w-]+$/.test(value))
    throw new Unclear(
      `A regex must match the whole value. Say "is ${value}" or "contains ${value}".`,
    );
  const negations = [
    none,
    /not|n['’]t|!/i.test(comparison ?? presence),
    /missing|absent|unset/i.test(presence),
    unless,
  ];
  return {
    field: field.toLowerCase() as DraftCondition["field"],
    key,
    operator,
    value: comparison && value,
    missing: negations.filter(Boolean).length % 2 === 1,
  };
}

class Reader {
  constructor(
    private readonly words: Words,
    private readonly current?: Draft,
  ) {}

  private match(pattern: RegExp, text: string): Parts | undefined {
    const match = pattern.exec(text);
    if (!match) return undefined;
    const { value } = match.groups ?? {};
    const parts: Parts = {
      isBare: value && value === this.words.unquote(value) ? value : undefined,
    };
    for (const [name, word] of Object.entries(match.groups ?? {}))
      parts[name] = word && this.words.unquote(word);
    return parts;
  }

  /** Sentences that only make sense about a rule that exists, such as "make it permanent". */
  private amendment(text: string): (() => Draft) | undefined {
    const { current } = this;
    const manner = this.match(NEW_STATUS, text)?.manner;
    const dest = this.match(NEW_DESTINATION, text)?.dest;
    const target = current?.actions.find(
      ({ type }) => type === "redirect" || (type === "rewrite" && dest),
    );
    if (!current || !target || !(manner || dest)) return undefined;
    return () => {
      const change = manner ? { status: redirectStatus(manner) } : { dest };
      const actions = current.actions.map((one) => (one === target ? { ...one, ...change } : one));
      return { ...current, actions };
    };
  }

  private draft(
    main: string,
    parts: Parts,
    build: (parts: Parts) => DraftAction,
    conditions: DraftCondition[],
  ): Draft {
    const { current } = this;
    const path = parts.folder ?? parts.path;
    if (path !== undefined && !/^[/^]/.test(path))
      throw new Unclear(`A path starts with a slash. Write /${path}`);
    const read = readPath({
      path: path ?? "/*",
      isUnder: parts.under !== undefined,
      dest: parts.dest,
      isRewrite: build === rewrite,
    });
    const action = build({ ...parts, dest: read.dest });
    const kept =
      current?.actions.filter(({ type }) => type === "modify" || action.type === "modify") ?? [];
    const name = this.words.written(main);
    return {
      name: current?.name ?? (name.charAt(0).toUpperCase() + name.slice(1)).slice(0, 80),
      description: current?.description ?? "",
      pathCondition: current && !path && !parts.site ? current.pathCondition : read.pathCondition,
      conditions: [...(current?.conditions ?? []), ...read.conditions, ...conditions],
      actions: [...kept, action],
    };
  }

  /** How to make the draft, if every one of the words has a place in a known form. */
  parse(list: string[]): (() => Draft) | undefined {
    const text = list.join(" ").replace(/^please(?: ,)? | , please$/gi, "");
    const amended = this.amendment(text);
    if (amended) return amended;

    const [, main = text, joiner = "", rest] =
      /^(.*?)(?: ,)? (?:(?:but )?only (?=when|if))?(when|if|unless) (.*)$/i.exec(text) ?? [];
    const unless = /unless/i.test(joiner);
    // "Unless a and b" would need an "or", which rules do not have.
    const clauses = rest?.split(unless ? /(?: ,)? or /i : /(?: ,)? and /i) ?? [];
    const conditions = clauses.map((clause) =>
      CONDITIONS.map((pattern) => this.match(pattern, clause)).find(Boolean),
    );
    if (!conditions.every((parts) => parts !== undefined)) return undefined;
    for (const { pattern, build } of SENTENCES) {
      const parts = this.match(pattern, main);
      if (parts)
        return () =>
          this.draft(
            main,
            parts,
            build,
            conditions.map((one) => toCondition(one, unless)),
          );
    }
    return undefined;
  }

  /** The shortest run of words without which it could be read, or else the words that no form has. */
  unread(): string[] {
    const { list } = this.words;
    const strange = (run: string[]) =>
      run.filter((word) => !OPERAND.test(word) && !KNOWN_WORDS.has(word.toLowerCase()));
    const longest = list.length > MAX_WORDS_SEARCHED ? 0 : list.length - 1;
    for (let length = 1; length <= longest; length++) {
      const runs: string[][] = [];
      for (let from = list.length - length; from >= 0; from--)
        if (this.parse(list.toSpliced(from, length))) runs.push(list.slice(from, from + length));
      const best = runs.sort((a, b) => strange(b).length - strange(a).length)[0];
      if (best) return [this.words.written(best.join(" "))];
    }
    return [...new Set(strange(list))].map((word) => this.words.written(word));
  }
}

export type Reading =
  | { draft: Draft }
  /** It was understood, and makes no one rule. */
  | { unclear: string }
  /** The words that are in the way. There are none if the sentence only lacks some. */
  | { unread: string[] };

/** Reads a sentence as a draft, changing `current` if there is one. */
export function readSentence(sentence: string, current?: Draft): Reading {
  const words = new Words(sentence);
  const reader = new Reader(words, current);
  const build = reader.parse(words.list);
  if (!build) return { unread: reader.unread() };
  try {
    return { draft: build() };
  } catch (error) {
    if (error instanceof Unclear) return { unclear: error.message };
    throw error;
  }
}
