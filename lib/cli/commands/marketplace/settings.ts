import { readSetting } from "@/lib/protocol/text/read-setting";
import { quote } from "../../command-line";
import type { Invocation, OptionSpec } from "../../invocation";
import { CliError, invalidArguments } from "../../outcome";
import type { SettingsSchema } from "./shapes";

export const METADATA_OPTION: OptionSpec = [
  "-m, --metadata <key=value>",
  "a setting; a list has commas between its items",
  { repeats: true },
];

/** The `key=value` pairs of an option that repeats. */
export function readPairs(invocation: Invocation, option = "metadata"): Record<string, string> {
  return Object.fromEntries(
    invocation.list(option).map((pair) => {
      const [, key, value] = /^([^=]+)=(.*)$/s.exec(pair) ?? [];
      if (key) return [key, value ?? ""];
      throw invalidArguments(`--${option} must be key=value, not "${pair}".`);
    }),
  );
}

/** Refuses a key that no schema has. It would otherwise be passed on, and leave its setting at the default. */
export function requireKnown(pairs: Record<string, string>, schemas: (SettingsSchema | null)[]) {
  const known = schemas.flatMap((schema) => Object.keys(schema?.properties ?? {}));
  const unknown = Object.keys(pairs).find((key) => !known.includes(key));
  if (unknown === undefined) return;
  const has = known.length > 0 ? `The settings are: ${known.join(", ")}.` : "There are none.";
  throw invalidArguments(`There is no setting "${unknown}". ${has}`);
}

/** Those of the pairs that the schema has, in its types. */
export function typedSettings(schema: SettingsSchema | null, pairs: Record<string, string>) {
  const properties = new Map(Object.entries(schema?.properties ?? {}));
  return Object.fromEntries(
    Object.entries(pairs)
      .filter(([key]) => properties.has(key))
      .map(([key, text]) => [key, readSetting(properties.get(key), text)]),
  );
}

/** The pairs, and a value for each required setting that has neither one nor a default. */
export async function completeSettings(
  invocation: Invocation,
  pairs: Record<string, string>,
  schemas: (SettingsSchema | null)[],
): Promise<Record<string, string>> {
  const required = schemas.flatMap((schema) =>
    (schema?.required ?? []).filter((key) => schema?.properties[key]?.default === undefined),
  );
  const missing = [...new Set(required)].filter((key) => !Object.hasOwn(pairs, key));
  const usages = missing.map((key) => `--metadata ${quote(key)}=<value>`);
  if (missing.length > 0 && !invocation.interactive) {
    // An added flag replaces the user's own of that name, so theirs are added too.
    const typed = invocation.list("metadata").map((pair) => `--metadata ${quote(pair)}`);
    throw new CliError("missing_arguments", `Missing ${usages.join(" and ")}.`, {
      next: [invocation.retry([...typed, ...usages], "Fill in the placeholders and run it again")],
    });
  }
  const complete = { ...pairs };
  for (const key of missing)
    complete[key] = await (await import("../../prompts")).ask(`What is its ${key}?`);
  return complete;
}
