import type { Deployment } from "@/lib/control/base/db/generated/client";
import { plural } from "@/lib/protocol/text/counts";
import { parseConfig } from "@/lib/protocol/vercel-json/parse-json";
import type { Config } from "@/lib/protocol/vercel-json/schema";

const SOURCES_NAMED = 3;
const SOURCE_CHARACTERS = 60;

function nameEntries(noun: string, entries: { source?: string; src?: string }[] = []) {
  const sources = entries.flatMap(({ source, src }) => source ?? src ?? []);
  if (sources.length === 0) return undefined;
  const named = sources
    .slice(0, SOURCES_NAMED)
    .map((source) => source.slice(0, SOURCE_CHARACTERS).toWellFormed());
  if (sources.length > SOURCES_NAMED) named.push("…");
  return `${plural(sources.length, noun)} (${named.join(", ")})`;
}

/** What production loses when a deployment with no `vercel.json` replaces `live`, if it loses anything. */
export function droppedConfigWarning(
  live: Pick<Deployment, "id" | "config" | "redirectCount">,
): string | undefined {
  if (live.config === null) return undefined;
  // It was checked when it was deployed, and must not be refused by a later version's rules.
  const config = parseConfig(live.config).value as Config;
  const dropped = [
    nameEntries("redirect", config.redirects),
    nameEntries("rewrite", config.rewrites),
    nameEntries("header rule", config.headers),
    nameEntries("route", config.routes),
    live.redirectCount > 0 && plural(live.redirectCount, "bulk redirect"),
    config.cleanUrls && "cleanUrls",
    config.trailingSlash !== undefined && "trailingSlash",
    config.images && "images",
  ].filter(Boolean);
  if (dropped.length === 0) return undefined;
  return `This deployment has no vercel.json, so production dropped ${dropped.join(", ")}. To keep them, roll back to ${live.id}, or deploy again with its file (--config vercel.json).`;
}
