import type { ChosenSettings } from "@/lib/protocol/cache/settings";
import type { Invocation } from "../invocation";

/** The flags of `project update` that tune the cache. */
export const SETTING_OPTIONS: [string, string][] = [
  ["--tag-headers <names>", "more response headers that carry tags, with commas between, or none"],
];

function names(invocation: Invocation, flag: string): string[] | undefined {
  const text = invocation.text(flag);
  return text === "none" ? [] : text?.split(",").map((name) => name.trim());
}

/** A member is undefined if its flag was not given. */
export function readSettingFlags(invocation: Invocation): ChosenSettings {
  return {
    tagHeaders: names(invocation, "tagHeaders"),
  };
}
