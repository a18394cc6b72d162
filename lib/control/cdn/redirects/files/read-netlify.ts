import { LIMITS } from "@/lib/protocol/limits";
import { parseAddress, quoted } from "@/lib/protocol/redirects/parse-redirect";
import type { Condition } from "@/lib/protocol/routing/route";
import { escapeRegex } from "@/lib/protocol/text/plain-text";
import { checkChoices } from "./columns";
import { badInput, lineError } from "./errors";
import { exact, onlyAddsHttps, pattern, redirectAction } from "./formats";
import { type Action, offerForAddress } from "./offer-rule";
import { attempt, type Meaning, type Reading, type Row } from "./row";

const RULE = /^(\/|https?:\/\/)\S*(?<![,;|])(\s+[^\s/=]+=\S*)*\s+(\/|https?:\/\/)/i;
const LINES_TO_JUDGE_BY = 20;

/** Whether text starts as a `_redirects` file does. Single tabs alone could as well be a spreadsheet's. */
export function isNetlify(lines: string[], fileName: string): boolean {
  const rows = lines
    .map((line) => line.trim())
    .filter((line) => line && line[0] !== "#")
    .slice(0, LINES_TO_JUDGE_BY);
  const rules = rows.filter((line) => RULE.test(line));
  if (rules.length * 2 < rows.length || !rules.length) return false;
  const mayBeHeader = (line: string) => !line.includes("/") && /[,;|\t]/.test(line);
  if (rows.some(mayBeHeader)) return false;
  return (
    fileName.includes("_redirects") ||
    rules.some((line) => /^\S+( |\t\t)|\s\d{3}!|:splat/.test(line))
  );
}

function condition(word: string): Condition {
  const [name = "", list] = word.split("=");
  const values = list?.split(",").filter(Boolean) ?? [];
  const anyOf = values.map(escapeRegex).join("|");
  const kind = values.length > 0 ? name.toLowerCase() : "";
  if (kind === "country")
    return { type: "header", key: "x-vercel-ip-country", value: anyOf.toUpperCase() };
  if (kind === "language") {
    const tags = anyOf.toLowerCase().replace(/-\w+/g, (end) => `(?:${end}|${end.toUpperCase()})`);
    return { type: "header", key: "accept-language", value: `(?:${tags})(?:[-,;].*)?` };
  }
  if (kind === "cookie" && values.length === 1) return { type: "cookie", key: values[0] };
  throw badInput(
    kind
      ? `No routing rule can test ${quoted(word)}. Country, Language and a single Cookie can be imported.`
      : `${quoted(word)} is neither a status nor a condition. Write a space in a path as %20.`,
  );
}

/** `source [name=value…] destination [status[!]] [Condition=value…]` */
function readRule(words: string[], { options, note }: Reading): Meaning {
  const path = parseAddress("source", words.shift());
  const parameters: string[] = [];
  while (/^[^/=:]+=/.test(words[0] ?? "")) parameters.push(words.shift() ?? "");
  const destination = parseAddress("destination", words.shift());
  const [, code, force] = /^(\d+)(!?)$/.exec(words[0] ?? "") ?? [];
  const has = words.slice(code ? 1 : 0).map(condition);
  const statusCode = Number(code ?? options.defaultStatus ?? 301);
  const source = parameters.length > 0 ? `${path}?${parameters.join("&")}` : path;
  if (onlyAddsHttps(source, destination)) return { kind: "omitted", why: "https", source };

  const cells = { source, destination, statusCode, caseSensitive: true, preserveQueryParams: true };
  const isMany = /\*|\/:[a-z_]/i.test(path);
  let action: Action = { caseSensitive: true, status: statusCode };
  if (statusCode === 200) action = { caseSensitive: true, dest: destination };
  else if (statusCode < 400 || statusCode > 599) action = redirectAction(cells);
  const isRedirect = action.dest && action.status;
  if (!isRedirect && isMany && !force && destination[0] === "/") {
    throw badInput(
      `${quoted(source)} applies only where there is no file, and as a rule it would hide the files. Put it in vercel.json, or use a 404.html.`,
    );
  }
  if (!force)
    note("On Netlify a row without ! gives way to a file at its path. Here it always applies.");
  if (isRedirect && !isMany && has.length === 0 && !source.includes("?")) return exact(cells, true);
  return pattern(source, action, () =>
    offerForAddress(source, { ...action, has }, { wildcards: true, eitherSlash: true }),
  );
}

export async function* readNetlify(
  text: AsyncIterable<string>,
  reading: Reading,
): AsyncGenerator<Row> {
  reading.format = "netlify";
  checkChoices([], reading.options);
  let line = 0;
  function* rows(lines: string[]): Generator<Row> {
    for (const original of lines) {
      line++;
      const words = original.replace(/(^|\s)#.*/s, "").match(/\S+/g);
      if (words) yield { line, original, meaning: attempt(() => readRule(words, reading)) };
    }
  }
  let held = "";
  for await (const piece of text) {
    // A CR at the end is held back, since its LF may come with the next piece.
    const lines = (held + piece).split(/\r\n|\n|\r(?!$)/);
    held = lines.pop() ?? "";
    yield* rows(lines);
    if (held.length > LIMITS.redirectRecordBytes) throw lineError(line + 1, "The row is too long.");
  }
  yield* rows([held]);
}
