import {
  COLUMN_OPTIONS,
  type Column,
  type ColumnOption,
  type FileFormat,
  NO_COLUMN,
  type ReadOptions,
  usualStatus,
} from "@/lib/protocol/redirects/import-report";
import { type Field, isBlank, quoted } from "@/lib/protocol/redirects/parse-redirect";
import { badInput } from "./errors";
import {
  BARE_URL,
  type Cells,
  type Mark,
  readCloudflare,
  readPlain,
  readShopify,
  readWordPress,
} from "./formats";
import { attempt, type Meaning, type Reading } from "./row";
import { isWordPressItem, readWordPressItem } from "./wordpress-json";

type Role = Field | Mark;
type Names = [Role, RegExp][];

const FIELD_NAMES: Names = [
  ["source", /^(redirect)?(source|src|from|old|original|request)(url|uri|path|address|page)?$/],
  ["destination", /^(redirect)?(destination|dest|target|to|new)(url|uri|path|address|page)?$/],
  ["statusCode", /^(http|redirect|response)?(status|code|statuscode|type)$/],
  ["permanent", /^(is)?permanent$/],
  ["caseSensitive", /^((is)?casesensitive|matchcase)$/],
  ["preserveQueryParams", /^(preserve|keep)query(params|parameters|string)?$/],
  ["query", /^query$/],
];
const MARK_NAMES: Names = [
  ["regex", /^(is)?regexp?$/],
  ["enabled", /^(is)?(enabled|active)$/],
];
/** Columns that keep records, whose numbers could be mistaken for a status. */
const BOOKKEEPING =
  /^(|id|no|row|line|problem|index|unnamed\d*|hits|count|clicks|visits|views|notes?|comments?)$/;
const STATUS = /^(30[12378]|permanent|temporary)$/i;
const SETTING = /^(30[12378]|true|false|t|f|yes|no|permanent|temporary)$/i;
const MOST_COLUMNS_OFFERED = 100;

interface Dialect {
  format: FileFormat;
  /** Names that mean something else here, or more. */
  names?: Names;
  /** Names of columns that are left out with no note. */
  quiet?: RegExp;
  note?: string;
  read(cells: Cells): Meaning;
}

const WORDPRESS: Dialect = {
  format: "wordpress-csv",
  names: [
    ["action", /^type$/],
    ["enabled", /^status$/],
  ],
  quiet: /^(title|group|hits|line|problem)$/,
  note: "Redirection's CSV does not say how it treats letter case, trailing slashes and queries. Its JSON export does.",
  read: readWordPress,
};
const CLOUDFLARE: Dialect = {
  format: "cloudflare",
  names: [
    ["subdomains", /^includesubdomains$/],
    ["subpaths", /^subpathmatching$/],
    ["pathSuffix", /^preservepathsuffix$/],
  ],
  note: "Each row applies only on its own host, so add that host to the project's domains.",
  read: readCloudflare,
};
const SHOPIFY: Dialect = { format: "shopify", read: readShopify };

export function simplify(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
}

function roleNamed(name: string, names: Names): Role | undefined {
  const simple = simplify(name);
  return names.find(([, pattern]) => pattern.test(simple))?.[0];
}

/** The field that a column or a JSON key stands for, in any letter case and by its usual other names. */
export function fieldNamed(name: string): Role | undefined {
  return roleNamed(name, FIELD_NAMES);
}

/** The product whose table has this header and first row. */
export function dialectOf(names: string[], first: string[]): Dialect | undefined {
  const simple = names.map(simplify);
  const has = (...wanted: string[]) => wanted.every((name) => simple.includes(name));
  if (has("source", "target", "regex", "code")) return WORDPRESS;
  if (has("redirectfrom", "redirectto")) return SHOPIFY;
  const isBare = BARE_URL.test(first[simple.indexOf("sourceurl")] ?? "");
  return has("sourceurl", "targeturl") && (isBare || has("subpathmatching"))
    ? CLOUDFLARE
    : undefined;
}

function choices(options: ReadOptions): [Field, string][] {
  return Object.entries(COLUMN_OPTIONS).flatMap(([option, field]) => {
    const choice = options[option as ColumnOption];
    return choice ? [[field, choice]] : [];
  });
}

function columnChosen(names: string[], choice: string): number {
  if (/^\d+$/.test(choice)) return Number(choice) <= names.length ? Number(choice) - 1 : -1;
  const written = names.indexOf(choice);
  return written >= 0 ? written : names.map(simplify).indexOf(simplify(choice) || choice);
}

/** What each column stands for: what was chosen for it, or else what its name says. */
function rolesOf(names: string[], options: ReadOptions, dialect?: Dialect): (Role | undefined)[] {
  const chosen = choices(options);
  const known = [...(dialect?.names ?? []), ...FIELD_NAMES, ...MARK_NAMES];
  const roles = names
    .map((name) => roleNamed(name, known))
    .map((role) => (chosen.some(([field]) => field === role) ? undefined : role));
  for (const [field, choice] of chosen) {
    const index = columnChosen(names, choice);
    if (index >= 0) roles[index] = field;
  }
  return roles;
}

/** The columns as a person is offered them. Those of a table go by number, since its names may repeat. */
export function listColumns(
  names: string[],
  first: unknown[],
  options: ReadOptions,
  table?: { dialect?: Dialect },
): Column[] {
  const roles = rolesOf(names, options, table?.dialect);
  return names.slice(0, MOST_COLUMNS_OFFERED).map((name, index) => {
    const value = first[index] ?? "";
    const role = roles[index];
    return {
      id: table ? `${index + 1}` : name,
      name: name.slice(0, 80).toWellFormed() || `Column ${index + 1}`,
      example: typeof value === "string" ? value.slice(0, 80).toWellFormed() : quoted(value),
      field: roles.indexOf(role) === roles.lastIndexOf(role) ? role : undefined,
    };
  });
}

/** Refuses a choice that names no column, or the column of another. */
export function checkChoices(names: string[], options: ReadOptions): void {
  const taken = new Set<number>();
  for (const [field, choice] of choices(options)) {
    if (field === "statusCode" && choice === NO_COLUMN) continue;
    const index = columnChosen(names, choice);
    if (index < 0) throw badInput(`The file has no column ${quoted(choice)}.`);
    if (taken.has(index)) throw badInput("One column is chosen twice. Choose another.");
    taken.add(index);
  }
}

/** Makes a reader of rows whose values come in the order of `names`. */
export function rowReader(
  names: string[],
  { options, note }: Reading,
  dialect?: Dialect,
): (values: unknown[]) => Meaning {
  const roles = rolesOf(names, options, dialect);
  const isBookkeeping = names
    .map(simplify)
    .map((name) => BOOKKEEPING.test(name) || dialect?.quiet?.test(name));
  // Whoever has chosen columns has seen the others, but may still have missed the statuses.
  const suspect = options.statusColumn ? undefined : choices(options).length > 0 ? STATUS : SETTING;
  if (dialect?.note) note(dialect.note);
  for (const [index, role] of roles.entries()) {
    const name = names[index];
    if (!role && name && !dialect?.quiet?.test(simplify(name)))
      note(`The column ${quoted(name)} is not a field of a redirect, and was left out.`);
    if (roles.indexOf(role) < index && FIELD_NAMES.some(([field]) => field === role)) {
      const both = `${quoted(names[roles.indexOf(role)])} and ${quoted(name)}`;
      const what = role === "statusCode" ? "the status" : role;
      throw badInput(`${both} both stand for ${what}. Choose one, or remove the other.`);
    }
  }
  const status = options.defaultStatus ?? (dialect && usualStatus(dialect.format));
  const read = dialect?.read ?? readPlain;

  return (values) => {
    const cells: Cells = {};
    for (let index = 0; index < values.length; index++) {
      const role = roles[index];
      const value = values[index];
      if (role) cells[role] = value;
      else if (!isBookkeeping[index] && !isBlank(value))
        refuseSetting(names[index], value, suspect);
    }
    if (status && isBlank(cells.statusCode) && isBlank(cells.permanent)) cells.statusCode = status;
    return read(cells);
  };
}

/** Refuses an unknown column that holds a status or a condition, since ignoring it would change the redirect. */
function refuseSetting(name: string | undefined, value: unknown, suspect?: RegExp): void {
  if (name === "has" || name === "missing")
    throw badInput(`${quoted(name)} holds a condition, which only a routing rule can test.`);
  if (typeof value === "object" || !suspect?.test(`${value}`.trim())) return;
  throw badInput(
    `${name ? quoted(name) : "A column with no name"} holds ${quoted(value)}, but is not a field of a bulk redirect. Remove or rename it, or choose a status column or none.`,
  );
}

/** Makes a reader of redirects given as objects. It reuses the last one's columns, which are nearly always the same. */
export function objectReader(
  reading: Reading,
  disabledGroups: ReadonlySet<string> = new Set(),
): (value: unknown) => Meaning {
  const { options } = reading;
  let last: { keys: string; read: ReturnType<typeof rowReader> } | undefined;
  function read(value: unknown): Meaning {
    if (typeof value !== "object" || value === null || Array.isArray(value)) {
      throw badInput(
        `A redirect must be an object with a source and a destination, not ${quoted(value ?? null)}.`,
      );
    }
    if (isWordPressItem(value)) {
      reading.format = "wordpress-json";
      return readWordPressItem(value, disabledGroups, options.defaultStatus);
    }
    const names = Object.keys(value);
    const keys = names.join("\0");
    if (last?.keys !== keys) {
      // Objects may each have other keys.
      const known = reading.columns ?? [];
      if (known.length < MOST_COLUMNS_OFFERED) {
        const found = listColumns(names, Object.values(value), options);
        reading.columns = [
          ...known,
          ...found.filter(({ id }) => !known.some((one) => one.id === id)),
        ];
      }
      last = { keys, read: rowReader(names, reading) };
    }
    return last.read(Object.values(value));
  }
  return (value) => attempt(() => read(value));
}
