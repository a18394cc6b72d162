/** Reads ordinary sentences. It understands a whole sentence or none of it, and never guesses at the rest. */
import type { Draft, DraftAction, DraftCondition } from "@/lib/protocol/routing/draft";
import { inferSyntax } from "@/lib/protocol/routing/syntax";

const PATH = String.raw`(?<path>[/^]\S*|everything|everywhere|(?:all|every) (?:pages?|paths?|requests?|responses?)|the (?:whole |entire )?site)`;
const ON_PATH = `(?: (?:on|for|to|from|in|under) ${PATH})?`;
const DEST = String.raw`(?<dest>/\S*|https?://\S+)`;
const VALUE = String.raw`(?<value>"[^"]*"|'[^']*'|\S+)`;
const FROM = "(?:(?:all )?(?:requests|traffic) (?:for|from|to) |from )?";
const MANNER = String.raw`(?:permanent(?:ly)?|temporar(?:y|ily)|(?:(?:with|as|using) )?(?:an? )?(?:status )?(?:code )?\(?30[1278]\)?(?: status| redirect)?)`;
const PART = "(?<part>(?:response |request )?header|query(?: param(?:eter)?)?|param(?:eter)?)";
const KEY = String.raw`(?<key>[\w.-]+)`;
const UNITS: Record<string, number> = {
  second: 1,
  minute: 60,
  hour: 3600,
  day: 86_400,
  week: 604_800,
  year: 31_536_000,
};

type Words = Record<string, string | undefined>;

function unquote(text = ""): string {
  return text.replace(/^(["'])(.*)\1$/, "$2");
}

function redirectStatus(manner: string): number {
  return Number(/30\d/.exec(manner)?.[0] ?? (/permanent/i.test(manner) ? 308 : 307));
}

function modify({ part = "header", verb = "set", key = "", value }: Words): DraftAction {
  const op = /append/i.test(verb) ? "append" : /set|add/i.test(verb) ? "set" : "delete";
  const subType = /request h/i.test(part)
    ? "transform-request-header"
    : /header/i.test(part)
      ? "response-headers"
      : "transform-request-query";
  return {
    type: "modify",
    subType,
    headers: [{ op, key, value: op === "delete" ? undefined : unquote(value) }],
  };
}

const redirect = ({ before = "", after = "", dest }: Words): DraftAction => ({
  type: "redirect",
  dest,
  status: redirectStatus(before + after),
});
const rewrite = ({ dest }: Words): DraftAction => ({ type: "rewrite", dest });
const answer = ({ status = "403" }: Words): DraftAction => ({
  type: "set-status",
  status: Number(status),
});

function cache({ count = "1", unit = "" }: Words): DraftAction {
  return modify({
    key: "CDN-Cache-Control",
    value: `max-age=${(Number(count) || 1) * (UNITS[unit.toLowerCase()] ?? 0)}`,
  });
}

const SET = "(?<verb>set|add|append)(?: an?| the)?";
const DELETE = "(?<verb>remove|delete|strip|drop)(?: the)?";
const TO = "(?: to | with (?:the )?value |: ?| ?= ?)";

const SENTENCES: [string, (words: Words) => DraftAction][] = [
  [
    `(?:(?<before>${MANNER}) )?(?:redirect|move|send) ${FROM}${PATH} (?:to|->|→) ${DEST}(?:,? (?<after>${MANNER}(?: ${MANNER})?))?`,
    redirect,
  ],
  [`(?:rewrite|proxy|forward|route) ${FROM}${PATH} (?:to|->|→) ${DEST}`, rewrite],
  [`serve ${PATH} from ${DEST}`, rewrite],
  [
    `(?:block|deny|forbid) (?:access to )?${FROM}${PATH}(?: with (?:an? )?(?:status )?(?<status>[2-5]\\d\\d))?`,
    answer,
  ],
  [
    `(?:return|respond with|answer with|answer|set (?:the )?status(?: to)?) (?:an? )?(?:status )?(?<status>[2-5]\\d\\d)(?: status)? (?:for|on|to|at) ${PATH}`,
    answer,
  ],
  [
    `cache ${PATH} for (?<count>[1-9]\\d*|an?|one) (?<unit>${Object.keys(UNITS).join("|")})s?`,
    cache,
  ],
  [
    `(?:allow|enable|add) cors(?: headers)?${ON_PATH}`,
    () => modify({ key: "Access-Control-Allow-Origin", value: "*" }),
  ],
  [`${SET} ${PART} ${KEY}${TO}${VALUE}${ON_PATH}`, modify],
  [`${SET} ${KEY} ${PART}${TO}${VALUE}${ON_PATH}`, modify],
  [`${SET} (?<key>\\w+(?:-\\w+)+)${TO}${VALUE}(?: header)?${ON_PATH}`, modify],
  [`${DELETE} ${PART} ${KEY}${ON_PATH}`, modify],
  [`${DELETE} ${KEY} ${PART}${ON_PATH}`, modify],
];

const FIELD = "(?<field>header|cookie|query)(?: param(?:eter)?)?";
const TEST = `(?: (?<verb>is missing|is not set|is absent|does not exist|exists|is set|is present)| (?<test>is not|does not equal|does not contain|does not match|is|equals|=|contains|matches) ${VALUE})?`;
const CONDITIONS = [
  `(?:the )?${FIELD} ${KEY}${TEST}`,
  `(?:the )?${KEY} ${FIELD}${TEST}`,
  `(?:the )?(?<field>host)${TEST}`,
];

function read(pattern: string, text: string): Words | undefined {
  const match = new RegExp(`^${pattern}$`, "i").exec(text);
  return match ? (match.groups ?? {}) : undefined;
}

function readCondition(text: string, unless: boolean): DraftCondition | undefined {
  const words = CONDITIONS.map((pattern) => read(pattern, text)).find(Boolean);
  if (!words) return undefined;
  const { field = "", key, verb = "", test, value } = words;
  const operator =
    test === undefined
      ? "exists"
      : /contain/i.test(test)
        ? "contains"
        : /match/i.test(test)
          ? "re"
          : "eq";
  const missing = /not|missing|absent/i.test(test ?? verb) !== unless;
  return {
    field: field.toLowerCase() as DraftCondition["field"],
    key,
    operator,
    value: value && unquote(value),
    missing,
  };
}

/** Turns each `*` into a parameter, and gives the destination's `*`s the same ones in order. */
function readPath(path: string, dest: string | undefined): { value: string; dest?: string } {
  if (path.startsWith("^")) return { value: path, dest };
  const names: string[] = [];
  const value = (path.startsWith("/") ? path : "/*").replace(
    /(?<=\/)\*/g,
    (_star, at: number, whole: string) => {
      const name = `:path${names.length > 0 ? names.length + 1 : ""}`;
      const after = whole.charAt(at + 1);
      names.push(after === "" ? `${name}*` : name);
      return after === "" ? `${name}*` : after === "/" ? name : `${name}(.*)`;
    },
  );
  return { value, dest: dest?.replace(/(?<=\/)\*/g, () => names.shift() ?? "*") };
}

/** Sentences that only make sense about a rule that exists, such as "make it permanent". */
function readAmendment(text: string, current: Draft): Draft | undefined {
  const status = read(
    `(?:make (?:it|this)|change (?:it|the status(?: code)?) to) (?<manner>${MANNER})`,
    text,
  );
  const dest = read(`(?:change|set) the destination to ${DEST}`, text)?.dest;
  const change = status ? { status: redirectStatus(status.manner ?? "") } : dest && { dest };
  const target = current.actions.find(
    ({ type }) => type === "redirect" || (type === "rewrite" && dest),
  );
  if (!change || !target) return undefined;
  return {
    ...current,
    actions: current.actions.map((action) =>
      action === target ? { ...action, ...change } : action,
    ),
  };
}

/** A draft for the sentence, changing `current` if there is one, or nothing if it is not understood. */
export function readSentence(sentence: string, current?: Draft): Draft | undefined {
  const text = sentence
    .trim()
    .replace(/\s+/g, " ")
    .replace(/^please |[.!]$/gi, "")
    .replaceAll("`", "");
  const amended = current && readAmendment(text, current);
  if (amended) return amended;

  const [, main = text, joiner = "", rest] =
    /^(.*?),? (?:only )?(when|if|unless) (.*)$/i.exec(text) ?? [];
  const unless = /unless/i.test(joiner);
  // "Unless a and b" would need an "or", which rules do not have.
  const conditions =
    rest?.split(unless ? / or /i : / and /i).map((part) => readCondition(part, unless)) ?? [];
  if (!conditions.every((condition) => condition !== undefined)) return undefined;

  for (const [pattern, build] of SENTENCES) {
    const words = read(pattern, main);
    if (!words) continue;
    const { value, dest } = readPath(words.path ?? "/*", words.dest);
    if (dest?.includes("/*")) return undefined;
    const action = build({ ...words, dest });
    const kept =
      current?.actions.filter(({ type }) => type === "modify" || action.type === "modify") ?? [];
    return {
      name: current?.name ?? (main.charAt(0).toUpperCase() + main.slice(1)).slice(0, 80),
      description: current?.description ?? "",
      pathCondition:
        current && !words.path ? current.pathCondition : { value, syntax: inferSyntax(value) },
      conditions: [...(current?.conditions ?? []), ...conditions],
      actions: [...kept, action],
    };
  }
  return undefined;
}
