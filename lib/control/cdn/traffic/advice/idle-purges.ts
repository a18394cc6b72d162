import type { Services } from "@/lib/control/base/context";
import { EVERY_TAG } from "@/lib/protocol/cache/tags";
import { layerSchema } from "@/lib/protocol/log/changes";
import type { Environment } from "@/lib/protocol/log/sites";
import type { LoggedRequest } from "@/lib/protocol/traffic/logged-request";
import { purgeReach } from "../../cache/preview-purge";
import { type Finding, someOf } from "./evidence";

const RECENT_PURGES = 50;
const RECENT_MS = 3_600_000;

/** A tag, and each spelling of it with one letter dropped. Two tags that share a spelling differ by a typo. */
function spellings(tag: string): string[] {
  const word = tag.toLowerCase().replace(/[-_:./ ]/g, "");
  return [
    word,
    ...[...word.matchAll(/\D/g)].map(({ index }) => word.slice(0, index) + word.slice(index + 1)),
  ];
}

function likelyMeant(tags: string[], known: Set<string>): string | undefined {
  const typed = new Set(tags.flatMap(spellings));
  return [...known].find((tag) => spellings(tag).some((one) => one.length > 2 && typed.has(one)));
}

/** Purges of tags that no copy has. A purge removes nothing by itself, so the copies that it reached can still be counted. */
export async function idlePurges(
  services: Services,
  { projectId, environment }: { projectId: string; environment: Environment },
  requests: LoggedRequest[],
): Promise<Finding[]> {
  const known = new Set(requests.flatMap(({ tags }) => tags));
  const recent = await services.db.purge.findMany({
    where: { projectId },
    orderBy: { sequence: "desc" },
    take: RECENT_PURGES,
  });
  // The purges whose tags nothing in the log has. An app's are left out, since it also purges caches of its own.
  const purges = recent.filter(
    (purge) =>
      purge.selector === "tags" &&
      purge.via !== "app" &&
      (purge.environment ?? environment) === environment &&
      Date.now() - purge.createdAt.getTime() < RECENT_MS &&
      !purge.values.some((tag) => tag === EVERY_TAG || known.has(tag)),
  );
  if (purges.length === 0) return [];
  const { values, isComplete } = await purgeReach(services, {
    projectId,
    environment: null,
    layers: layerSchema.options,
    selector: "tags",
    values: [...new Set(purges.flatMap((purge) => purge.values))],
    includeDeleted: true,
  });
  if (!isComplete) return [];
  const unused = new Set(values.filter(({ entries }) => entries === 0).map(({ value }) => value));
  const idle = purges.filter((purge) => purge.values.every((tag) => unused.has(tag)));
  return idle
    .filter((purge) => purge === idle.find((one) => one.values.join() === purge.values.join()))
    .map(({ values: tags, actorName }): Finding => {
      const meant = likelyMeant(tags, known);
      return {
        kind: "idle-purge",
        title: `A purge of ${someOf(tags)} matched nothing`,
        evidence: `${actorName} sent it within the last hour. No copy in the CDN or the Runtime Cache has ${tags.length > 1 ? "any of those tags" : "that tag"}, and no logged response does.`,
        fix: meant
          ? `Did you mean ${meant}? A tag must match exactly, in case too.`
          : "Check that the origin sends the tag in `Vercel-Cache-Tag`, spelt the same. If its pages had not been cached yet, nothing is wrong.",
        requests: requests.filter((one) => meant && one.tags.includes(meant)),
      };
    });
}
