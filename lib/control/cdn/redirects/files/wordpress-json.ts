import { z } from "zod";
import { quoted } from "@/lib/protocol/redirects/parse-redirect";
import { conditionValue } from "@/lib/protocol/routing/syntax";
import { badInput } from "./errors";
import { readWordPress } from "./formats";
import type { Meaning } from "./row";

const text = z.string().optional().catch(undefined);
const loose = z.unknown().optional();

/** PHP writes an empty object as a list, and older releases wrote a destination as bare text. */
const itemSchema = z.object({
  url: loose,
  regex: loose,
  enabled: loose,
  status: loose,
  group_id: loose,
  action_code: loose,
  action_type: text,
  match_type: text,
  action_data: z
    .union([
      z.string().transform((url) => ({ url, server: undefined, url_from: "", url_notfrom: "" })),
      z.object({ url: text, server: text, url_from: text, url_notfrom: text }),
    ])
    .optional()
    .catch(undefined),
  match_data: z
    .object({
      source: z.object({
        flag_query: text,
        flag_case: loose,
        flag_trailing: loose,
        flag_regex: loose,
      }),
    })
    .optional()
    .catch(undefined),
});

export function isWordPressItem(value: object): boolean {
  return (
    "url" in value && ("action_data" in value || "action_type" in value) && !("source" in value)
  );
}

/** One of the `redirects` in Redirection's JSON. Those of a disabled group are disabled too. */
export function readWordPressItem(
  value: object,
  disabledGroups: ReadonlySet<string>,
  defaultStatus = 301,
): Meaning {
  const item = itemSchema.parse(value);
  const { action_data: data, match_type: match = "url" } = item;
  const flags = item.match_data?.source;
  const host =
    match === "server" && !data?.url_notfrom && data?.server?.replace(/^.*\/\/|\/$/g, "");
  const meaning = (destination: unknown) =>
    readWordPress(
      {
        source: item.url,
        destination,
        statusCode: item.action_code || defaultStatus,
        action: item.action_type,
        regex: flags?.flag_regex || item.regex,
        enabled: disabledGroups.has(JSON.stringify(item.group_id))
          ? false
          : (item.enabled ?? item.status),
        // The flags say what to ignore.
        caseSensitive: flags?.flag_case === false,
        preserveQueryParams: flags?.flag_query === "pass",
      },
      flags?.flag_trailing === true,
      host ? [{ type: "host", value: conditionValue("eq", host) }] : undefined,
    );
  if (match === "url") return meaning(data?.url);
  if (host) return meaning(data?.url_from);
  const disabled = meaning("/");
  if (disabled.kind === "omitted") return disabled;
  throw badInput(
    `${quoted(item.url ?? "")} applies only under Redirection's condition ${quoted(match)}. Write it as a routing rule.`,
  );
}
