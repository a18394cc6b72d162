import type { CacheKey, CacheKeyChange } from "@/lib/protocol/cache/key-settings";
import type { ChosenSettings } from "@/lib/protocol/cache/settings";
import { COMPRESS_UNSTORED } from "@/lib/protocol/http/compression";
import { parseDurationMs } from "@/lib/protocol/text/units";
import { quote } from "../command-line";
import type { Invocation } from "../invocation";
import { readErrorPages } from "./error-page-files";

export const KEY_OPTIONS: [string, string][] = [
  ["--ignore-query <names>", "query parameters to leave out of the key, such as utm_*, or none"],
  ["--only-query <names>", "the only query parameters in the key, or none to lift that"],
  ["--sort-query <state>", "on or off: whether the key leaves out the parameters' order"],
  ["--share-across-clients <state>", "on or off: leave Accept and Accept-Encoding to Vary"],
];

/** The flags of `project update` that tune the cache. */
export const SETTING_OPTIONS: [string, string][] = [
  ...KEY_OPTIONS,
  ["--cache-large-bodies <state>", "on or off: whether ranges and bodies over 10 MB are stored"],
  ["--stale-if-error <time>", "how long an expired copy stands in for a failing origin, or off"],
  ["--error-pages <pages>", "HTML for the edge's errors, as 5xx=down.html,404=gone.html, or none"],
  ["--compress-unstored <when>", "off, on, or always, which includes cookies and Authorization"],
  ["--tag-headers <names>", "more response headers that carry tags, with commas between, or none"],
];

function names(invocation: Invocation, flag: string): string[] | undefined {
  const text = invocation.text(flag);
  return text === "none" ? [] : text?.split(",").map((name) => name.trim());
}

function wholeSeconds(text: string): number | undefined {
  const seconds = text === "off" || text === "0" ? 0 : Number(parseDurationMs(text)) / 1000;
  return Number.isInteger(seconds) ? seconds : undefined;
}

export function readKeyFlags(invocation: Invocation): CacheKeyChange | undefined {
  const isOn = (flag: string) => {
    const state = invocation.choice(flag, ["on", "off"]);
    return state === undefined ? undefined : state === "on";
  };
  const change = {
    ignoreQuery: names(invocation, "ignoreQuery"),
    onlyQuery: names(invocation, "onlyQuery"),
    sortQuery: isOn("sortQuery"),
    shareAcrossClients: isOn("shareAcrossClients"),
  };
  return Object.values(change).some((value) => value !== undefined) ? change : undefined;
}

/** The flag that makes the change which a finding offers. */
export function keyFlags(from: CacheKey, to: CacheKey): string {
  return to.shareAcrossClients === from.shareAcrossClients
    ? `--ignore-query ${quote(to.ignoreQuery.join())}`
    : "--share-across-clients on";
}

/** A member is undefined if its flag was not given. */
export function readSettingFlags(
  invocation: Invocation,
): Omit<ChosenSettings, "cacheKey"> & { cacheKey?: CacheKeyChange } {
  const large = invocation.choice("cacheLargeBodies", ["on", "off"]);
  return {
    cacheKey: readKeyFlags(invocation),
    cacheLargeBodies: large && large === "on",
    staleIfErrorSeconds: invocation.parsed(
      "staleIfError",
      "off, or a time such as 90s, 12h or 7d",
      wholeSeconds,
    ),
    errorPages: readErrorPages(invocation, names(invocation, "errorPages")),
    compressUnstored: invocation.choice("compressUnstored", COMPRESS_UNSTORED),
    tagHeaders: names(invocation, "tagHeaders"),
  };
}
