/** What a firewall's values stand for. It imports no package, so that the CLI starts fast. */

/** The `hostname` that stands for all of a project's. */
export const ALL_HOSTS = "*";

export const DURATION_SECONDS = { "1m": 60, "5m": 300, "15m": 900, "30m": 1800, "1h": 3600 };

/** A condition's value as a list. `inc` and `ninc` also take one text with commas. */
export function conditionValues({
  op,
  value,
}: {
  op: string;
  value?: string | number | string[];
}): string[] {
  if (value === undefined) return [];
  if (Array.isArray(value)) return value;
  const text = String(value);
  return op === "inc" || op === "ninc" ? text.split(",").map((one) => one.trim()) : [text];
}
