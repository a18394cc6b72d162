import { isOriginsTag } from "@/lib/protocol/cache/tags";
import { decodeLeniently } from "@/lib/protocol/http/url-text";
import { splitAddress } from "@/lib/protocol/purge/urls";
import type { Answer } from "@/lib/protocol/rpc/edge-queries";
import {
  addStoredUrl,
  type BrowseQuestion,
  firstUrls,
  type StoredCopy,
  type StoredUrl,
} from "@/lib/protocol/rpc/stored-urls";
import { redactHeaders, redactTarget } from "@/lib/protocol/traffic/redact";
import { ageSeconds } from "../../model/entry";
import type { EdgeState } from "../../state/state";
import { type Address, addressOf, type Copy, type ScanServices, walkCopies } from "./walk-copies";

const hostOf = (site: string) => site.replace(/^https?:\/\//i, "").toLowerCase();

/** Both sides are redacted before they are compared, so that no search can spell out a hidden value. */
function addressTest(
  { url, prefix, projectId }: BrowseQuestion,
  { sites }: EdgeState,
): (address: Address) => boolean {
  const text = url ?? prefix;
  if (!text) return () => true;
  const given = splitAddress(text.replace(/#.*/s, ""));
  const host = hostOf(given.site);
  const path = given.target.startsWith("/") ? given.target : `/${given.target}`;
  const spell = (target: string) => decodeLeniently(redactTarget(target));
  const wanted = spell(path);
  // A copy that several links share is listed without what the key leaves out.
  const shared = spell(sites.caching(projectId)?.policy.keyTarget(path) ?? path);
  return ({ site, target }) => {
    if (host && site && hostOf(site) !== host) return false;
    const spelled = decodeLeniently(target);
    return url ? spelled === wanted || spelled === shared : spelled.startsWith(wanted);
  };
}

function describeVariant({ entry, image }: Copy): string {
  if (image) {
    const { width, quality, contentType } = image.variant;
    return `${width} px, quality ${quality}, ${contentType}`;
  }
  const fetch = entry?.provenance?.fetch;
  if (!fetch) return "";
  const fields = Object.entries(redactHeaders(JSON.parse(fetch.fields ?? "{}")));
  return [
    ...(fetch.method === "GET" ? [] : [fetch.method]),
    ...(fetch.fields ? [] : ["Chosen by a cookie or header that is not recorded"]),
    ...fields.map(([name, value]) => `${name}: ${value}`),
  ].join("\n");
}

function describeCopy(copy: Copy, nowMs: number): StoredCopy {
  const { region, state, bytes, entry, image } = copy;
  const ttlSeconds = entry?.terms.lifetime.ttlSeconds ?? Number.POSITIVE_INFINITY;
  return {
    region,
    state,
    ageSeconds: ageSeconds(entry ?? image ?? { bornAtMs: nowMs }, nowMs),
    ttlSeconds: Number.isFinite(ttlSeconds) ? ttlSeconds : null,
    bytes,
    status: entry?.status ?? 200,
    variant: describeVariant(copy),
  };
}

/** One page of a project's stored URLs. It holds no more than two pages at a time. */
export async function listUrls(
  question: BrowseQuestion,
  state: EdgeState,
  edge: ScanServices,
): Promise<Answer<"stored-urls">> {
  const { tag, from = "", limit } = question;
  const fits = addressTest(question, state);
  const matches = { entries: 0, bytes: 0 };
  let known = new Map<string, StoredUrl>();
  let lastId: string | undefined;

  function add(copy: Copy, entries: 0 | 1): void {
    if (copy.state === "deleted" || (tag && !(isOriginsTag(tag) && copy.tags.includes(tag))))
      return;
    const address = addressOf(copy);
    if (!address || !fits(address)) return;
    const { layer } = copy;
    const bytes = entries * copy.bytes;
    matches.entries += entries;
    matches.bytes += bytes;
    const id = `${address.target} ${address.site} ${layer}`;
    if (id < from || id > (lastId ?? id)) return;
    addStoredUrl(known, {
      id,
      ...address,
      layer,
      entries,
      bytes,
      tags: copy.tags.filter(isOriginsTag),
      requestsPerSecond: copy.entry?.demand?.perSecond(state.wallClock()) ?? 0,
      copies: entries > 0 ? [describeCopy(copy, state.nowMs())] : [],
    });
    if (known.size < 2 * limit) return;
    const kept = firstUrls(known, limit);
    known = new Map(kept.map((url) => [url.id, url]));
    lastId = kept.at(-1)?.id;
  }

  const isComplete = await walkCopies(
    state,
    edge,
    { ...question, layers: ["cdn"] },
    (copy) => add(copy, 1),
    (replica) => replica.entry && replica.state === "fresh" && add(replica, 0),
  );
  return { matches, urls: firstUrls(known, limit), isComplete, regions: edge.options.regions };
}
