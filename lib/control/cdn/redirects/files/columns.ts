import { SelvedgeError } from "@/lib/protocol/errors";
import {
  type Field,
  isBlank,
  parseRedirect,
  quoted,
  type RawRedirect,
} from "@/lib/protocol/redirects/parse-redirect";
import type { Redirect } from "@/lib/protocol/redirects/redirect";
import type { Note } from "./errors";

const FIELD_NAMES: [Field, RegExp][] = [
  ["source", /^(redirect)?(source|src|from|old|original|request)(url|uri|path|address|page)?$/],
  ["destination", /^(redirect)?(destination|dest|target|to|new)(url|uri|path|address|page)?$/],
  ["statusCode", /^(http|redirect|response)?(status|code|statuscode|type)$/],
  ["permanent", /^(is)?permanent$/],
  ["caseSensitive", /^((is)?casesensitive|matchcase)$/],
  ["preserveQueryParams", /^(preserve|keep)query(params|parameters|string)?$/],
  ["query", /^query$/],
];
/** Columns that keep records, whose numbers could be mistaken for a status. */
const BOOKKEEPING =
  /^(|id|no|row|index|unnamed\d*|hits|count|clicks|visits|views|notes?|comments?)$/;
const LOOKS_LIKE_SETTING = /^(30[12378]|true|false|t|f|yes|no|permanent|temporary)$/i;

function simplify(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
}

/** The field that a column or a JSON key stands for, in any letter case and by its usual other names. */
export function fieldNamed(name: string): Field | undefined {
  const simple = simplify(name);
  return FIELD_NAMES.find(([, pattern]) => pattern.test(simple))?.[0];
}

/** Makes a reader of rows whose values come in the order of `names`. */
export function rowReader(names: string[], note: Note): (values: unknown[]) => Redirect {
  const fields = names.map(fieldNamed);
  const isBookkeeping = names.map((name) => BOOKKEEPING.test(simplify(name)));
  for (const [index, field] of fields.entries()) {
    const name = names[index];
    if (!field && name)
      note(`The column ${quoted(name)} is not a field of a redirect, and was left out.`);
    if (field && fields.indexOf(field) < index) {
      const both = `${quoted(names[fields.indexOf(field)])} and ${quoted(name)}`;
      throw new SelvedgeError("bad_request", `${both} both stand for ${field}. Keep only one.`);
    }
  }

  return (values) => {
    const raw: RawRedirect = {};
    for (let index = 0; index < values.length; index++) {
      const field = fields[index];
      const value = values[index];
      if (field) raw[field] = value;
      else if (!isBookkeeping[index] && !isBlank(value)) refuseSetting(names[index], value);
    }
    return parseRedirect(raw);
  };
}

/** Refuses an unknown column that holds a status or a condition, since ignoring it would change the redirect. */
function refuseSetting(name: string | undefined, value: unknown): void {
  const isCondition = name === "has" || name === "missing";
  if (!isCondition && (typeof value === "object" || !LOOKS_LIKE_SETTING.test(`${value}`.trim())))
    return;
  throw new SelvedgeError(
    "bad_request",
    `${quoted(name)} holds ${quoted(value)}, but is not a field of a bulk redirect. Remove it, or rename it to statusCode, permanent, caseSensitive or preserveQueryParams.`,
  );
}

/** Makes a reader of redirects given as objects. It reuses the last one's columns, which are nearly always the same. */
export function objectReader(note: Note): (value: unknown) => Redirect {
  let last: { keys: string; read: ReturnType<typeof rowReader> } | undefined;
  return (value) => {
    if (typeof value !== "object" || value === null || Array.isArray(value)) {
      throw new SelvedgeError(
        "bad_request",
        `A redirect must be an object with a source and a destination, not ${quoted(value ?? null)}.`,
      );
    }
    const names = Object.keys(value);
    const keys = names.join("\0");
    if (last?.keys !== keys) last = { keys, read: rowReader(names, note) };
    return last.read(Object.values(value));
  };
}
